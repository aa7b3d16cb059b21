"""Running the solver on a task, and reading what it found in the terms of the user's model."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import Message, checker_text, solution_text
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import StopEvent
from fzn_backend.workbench.driver.run import Number, Run, Status
from fzn_backend.workbench.driver.runner import Limits, run_solver
from fzn_backend.workbench.driver.source.tokens import spelled, split
from fzn_backend.workbench.planning.compiling import blame
from fzn_backend.workbench.planning.counts import with_counts_as_loops
from fzn_backend.workbench.planning.marking.labels import Axes
from fzn_backend.workbench.planning.marking.variables import axes_as_json
from fzn_backend.workbench.planning.outcome import (
    Broken,
    Level,
    broken_rules,
    objective_of,
    read_levels,
)
from fzn_backend.workbench.planning.replanning.planned import ChangedCell, Planned
from fzn_backend.workbench.planning.softening.rewriting import tags_name, violations_name
from fzn_backend.workbench.planning.task import Task

SECONDS_TO_EVALUATE = 10  # for the variables that follow from a plan
# MiniZinc traces what names the softened rules once, and each solution has their violations.
_TAGS = "fzn_backend_rule_tags"
_AXES = "fzn_backend_axes_of_"
_VIOLATIONS = "fzn_backend_violations"
_VIOLATIONS_LINE = re.compile(rf"^{_VIOLATIONS} = (.*);\n", re.MULTILINE)


@dataclass(frozen=True)
class SolveRequest:
    time_ms: int | None = None
    flags: Sequence[str] = ()  # for `minizinc`
    has_values: bool = True  # the solution comes as values, and not as the text of its data


@dataclass
class Result(Planned):
    """The best that is known so far, or at the end."""

    status: Status = "unknown"
    objective: Number | None = None
    bound: Number | None = None
    levels: list[Level] = field(default_factory=list)
    violation: int | None = None
    broken: list[Broken] = field(default_factory=list)  # known only at the end
    changes: list[ChangedCell] | None = None  # known at the end; None without `--from`
    seconds: float = 0.0
    solution: dict[str, Any] | None = None
    output: str | None = None
    checker: str | None = None
    is_complete: bool = False  # the search has ended by itself
    statistics: dict[str, Number | str] = field(default_factory=dict)


Watch: TypeAlias = Callable[[Result, Message | None], None]


def search(
    task: Task,
    request: SolveRequest,
    stop: StopEvent | None = None,
    watch: Watch = lambda result, message: None,
) -> Result:
    """Run the solver once. `watch` gets the result so far, at the same times as in `run_solver`."""
    reader = _ResultReader(task, request.has_values)

    def read(run: Run, message: Message | None) -> None:
        reader.read(run, message)
        watch(reader.result, message)

    flags = ["--output-output-item", *(["--output-mode", "json"] if request.has_values else [])]
    flags += ["-a"] if task.goals.is_computed else []  # or only the last solution would come
    entrant = Entrant.ours(request.flags)
    problem, limits = _reporting(task), Limits(request.time_ms)
    run = run_solver(entrant, problem, limits, stop, flags, read, trusts_solver=True)
    if cured := with_counts_as_loops(problem, run.error or ""):
        run = run_solver(entrant, cured, limits, stop, flags, read, trusts_solver=True)
    if run.error is not None:
        was_flattened = "flatTime" in run.statistics
        error = run.error.removeprefix("fzn-backend: ")
        raise UserError(error) if was_flattened else blame(task, error, stop)
    return reader.finish(run)


def _reporting(task: Task) -> Problem:
    if not task.options:
        return task.problem
    violations, tags = (
        " ++ ".join(map(name, range(len(task.options)))) for name in (violations_name, tags_name)
    )
    items = [
        f"array[int] of var int: {_VIOLATIONS} :: output = {violations};\n",
        f'constraint trace_to_section("{_TAGS}", showJSON({tags}));\n',
    ]
    for array in task.sites.looped_arrays():
        name, rank = spelled(array.name), len(split(array.kind[1].inner, ","))
        section = _AXES + name.strip("'").encode().hex()
        items.append(f'constraint trace_to_section("{section}", {axes_as_json(name, rank)});\n')
    return task.problem.with_file("broken rules.mzn", "".join(items))


class _ResultReader:
    def __init__(self, task: Task, has_values: bool) -> None:
        self.result = Result()
        self._task = task
        self._has_values = has_values
        self._tags: list[str] = []
        self._arrays: dict[str, Axes] = {}
        self._violations: list[int] = []

    def read(self, run: Run, message: Message | None) -> None:
        message = message or {"type": None}
        match message["type"]:
            case "trace" if message.get("section") == _TAGS:
                self._tags = json.loads(message["message"], strict=False)
            case "trace" if message.get("section", "").startswith(_AXES):
                name = bytes.fromhex(message["section"].removeprefix(_AXES)).decode()
                self._arrays[name] = json.loads(message["message"], strict=False)
            case "solution":
                self._read_solution(message)
            case "checker":
                self.result.checker = checker_text(message)
            case "status":
                self.result.is_complete = message["status"] == "ALL_SOLUTIONS"
        self._read_figures(run)

    def finish(self, run: Run) -> Result:
        self._read_figures(run)
        self.result.is_complete |= run.status in ("optimal", "unsatisfiable")
        if self.result.violation:
            self.result.broken = broken_rules(
                self._task.sites, self._tags, self._violations, self._arrays
            )
        return self.result

    def _read_solution(self, message: Message) -> None:
        result, output = self.result, message["output"]
        if self._has_values:
            result.solution = values = dict(output.get("json", {}))
            values.pop("_objective", None)
            self._violations = values.pop(_VIOLATIONS, [])
            result.output = values.pop("_output", None) or output.get("raw")
            result.checker = values.pop("_checker", result.checker)
        else:
            if line := _VIOLATIONS_LINE.search(output.get("dzn", "")):
                self._violations = json.loads(line[1])
                output["dzn"] = output["dzn"].replace(line[0], "")
            result.output = solution_text(message)
        result.take_solution(self._task.decisions, result.solution or output.get("dzn", ""))
        result.violation = sum(self._violations)

    def _read_figures(self, run: Run) -> None:
        result, goals = self.result, self._task.goals
        # To MiniZinc a hierarchy is a satisfaction problem, whose search has then listed all.
        is_proved = result.is_complete and run.status == "solution" and self._task.optimises
        result.status = "optimal" if is_proved else run.status
        is_optimal = result.status == "optimal"
        bound = run.objective if is_optimal else run.statistic("objectiveBound")
        result.levels = read_levels(goals, run.statistics, run.objective, bound, is_optimal)
        result.objective, result.bound = objective_of(goals, result.levels, run.objective, bound)
        result.seconds = round(run.flatten_seconds + run.seconds, 3)
        result.statistics = run.statistics
