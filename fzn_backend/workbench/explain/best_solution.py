"""Solving marked FlatZinc, for the values of variables that the model itself need not print."""

import re
import subprocess
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Variable
from fzn_backend.workbench.driver import find_driver
from fzn_backend.workbench.explain.flatten import MARKER
from fzn_backend.workbench.messages import last_line, parse_message, solution_text
from fzn_backend.workbench.process import ProcessTree
from fzn_backend.workbench.solver import launch_command

_WANTED = "fzn_backend_wanted"
_SEPARATOR = "----------"


@dataclass(frozen=True)
class BestSolution:
    values: dict[Variable, int]
    printed: str  # the model's own output variables, as the solver wrote them
    is_proved: bool


def find_best_solution(
    flatzinc: str,
    wanted: Sequence[Variable],
    flags: Sequence[str],
    scratch: Path,
    stop: threading.Event,
) -> BestSolution:
    path = scratch / "model.fzn"
    path.write_text(_printing(flatzinc, wanted), encoding="utf-8")
    lines: list[str] = []
    with ProcessTree([*launch_command(), *flags, str(path)]) as tree:
        for new_lines in tree.output():
            lines += [line for line in new_lines if not line.startswith("%")]
            if stop.is_set():
                tree.terminate()

    if "=====UNSATISFIABLE=====" in lines:
        raise UserError("the model has no solution, so there is nothing to explain")
    if _SEPARATOR not in lines:
        if tree.exit_code != 0 and not stop.is_set():
            raise UserError(last_line(tree.errors) or "the solver failed without a message")
        raise UserError("found no solution in the time: allow more with -t, or try -f")

    last = "\n".join(lines).split(_SEPARATOR)[-2]
    found = re.search(rf"^{_WANTED} = [^\[]*\[(.*)\]\);$", last, re.MULTILINE)
    assert found is not None
    values = map(int, re.findall(r"-?\d+", found[1]))
    return BestSolution(
        dict(zip(wanted, values, strict=True)), last.replace(found[0], ""), "==========" in lines
    )


def model_output(solution: BestSolution, output_model: Path) -> str:
    """The solution as the model's output item shows it."""
    result = subprocess.run(
        [str(find_driver().executable), "--json-stream", "--ozn-file", str(output_model)],
        input=f"{solution.printed}\n{_SEPARATOR}\n",
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    messages = filter(None, map(parse_message, result.stdout.splitlines()))
    texts = (solution_text(message) for message in messages if message["type"] == "solution")
    # An output item that fails is no reason to withhold the explanation.
    return next(texts, solution.printed).strip("\n")


def _printing(flatzinc: str, wanted: Sequence[Variable]) -> str:
    """The FlatZinc without its markers, and with the wanted variables as one more output."""
    indices, names = f"1..{len(wanted)}", ",".join(variable.name for variable in wanted)
    array = f"array [{indices}] of var int: {_WANTED} :: output_array([{indices}]) = [{names}];\n"
    unmarked = re.sub(rf"^constraint {MARKER}\(.*\n", "", flatzinc, flags=re.MULTILINE)
    return re.sub(r"^(?=constraint |solve )", array, unmarked, count=1, flags=re.MULTILINE)
