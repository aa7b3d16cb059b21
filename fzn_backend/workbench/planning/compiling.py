"""Running MiniZinc without the solver, and finding whose fault it is when a changed model fails."""

import re
import signal
from collections.abc import Callable, Sequence
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import (
    describe_error,
    last_line,
    messages_in,
)
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import ProcessTree, StopEvent, scratch_folder
from fzn_backend.workbench.planning.counts import with_counts_as_loops
from fzn_backend.workbench.planning.task import Task


def run_minizinc(
    problem: Problem, scratch: Path, flags: Sequence[str], poll: Callable[[], None]
) -> list[str]:
    """Returns the lines that MiniZinc prints. `poll` is called often, and may raise to stop it."""
    command = Entrant.ours().command(scratch)
    lines: list[str] = []
    with ProcessTree([*command, "--json-stream", *flags, *problem.unpack(scratch)]) as tree:
        for new_lines in tree.output():
            lines += new_lines
            poll()
    if tree.exit_code == 0:
        return lines
    if cured := with_counts_as_loops(problem, tree.errors):
        return run_minizinc(cured, scratch, flags, poll)
    # The optimiser of MiniZinc 2.6 aborts on some models that have no solution.
    if tree.exit_code == -signal.SIGABRT and "-O0" not in flags:
        return run_minizinc(problem, scratch, [*flags, "-O0"], poll)
    errors = (describe_error(each) for each in messages_in(lines) if each["type"] == "error")
    raise UserError(problem.with_own_paths(next(errors, last_line(tree.errors)), scratch))


def flatten(problem: Problem, poll: Callable[[], None] = lambda: None) -> list[str]:
    """Flatten the problem and discard the FlatZinc. Returns the lines that MiniZinc prints."""
    with scratch_folder() as scratch:
        flags = ("-c", "-O-", "--fzn", str(scratch / "model.fzn"))
        return run_minizinc(problem, scratch, flags, poll)


def check_types(task: Task) -> None:
    with scratch_folder() as scratch:
        try:
            run_minizinc(task.problem, scratch, ["--instance-check-only"], lambda: None)
        except UserError as error:
            raise blame(task, str(error), None) from None


def blame(task: Task, error: str, stop: StopEvent | None) -> UserError:
    """The error to show when a task cannot be flattened: the model's own, if it has one."""
    if in_requirement := task.terms.blame(error):
        return in_requirement
    if not task.is_rewritten:
        return UserError(error)

    def poll() -> None:
        if stop is not None and stop.is_set():
            raise UserError(error)

    try:
        flatten(task.original, poll)
    except UserError as own:
        return own
    if not task.options:
        return UserError(error)
    unreifiable = re.search(r"Reified (\w+)", error)
    if unreifiable and (place := task.sites.place_of_word(unreifiable[1])):
        return UserError(
            f"--soften: the rule at {place} cannot give way, as MiniZinc cannot reify its "
            f"{unreifiable[1]}: soften other rules by their names or lines"
        )
    cause = re.sub(r"^(.*?:\d+):\d+: ", r"\1: ", error)  # the column is that of the rewritten line
    return UserError(f"--soften: MiniZinc cannot flatten a rule so that it may be broken: {cause}")
