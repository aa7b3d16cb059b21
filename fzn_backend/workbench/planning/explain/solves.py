"""All that `explain` asks of the solver: the best solution, and answers about parts of a model."""

import contextlib
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import FlatModel, Variable
from fzn_backend.solving import stopping
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import IS_COMPILED, Run
from fzn_backend.workbench.driver.messages import last_line
from fzn_backend.workbench.driver.process import ProcessTree, StopEvent
from fzn_backend.workbench.driver.run import Status
from fzn_backend.workbench.driver.solver import launch_command
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.flatten import MARK

WANTED = "fzn_backend_wanted"
_SEPARATOR = "----------"
_WANTED_LINE = re.compile(rf"^{WANTED}\w* = [^\[]*\[(.*)\]\);$", re.MULTILINE)
_STATISTIC = re.compile(r"^%%%mzn-stat: ((?:objective|level)\w*)=(.*)$", re.MULTILINE)
_BOOLEANS = {"false": 0, "true": 1}


@dataclass(frozen=True)
class Answer:
    """The outcome of one call of the solver."""

    status: Status
    objective: Fraction | None = None
    bound: Fraction | None = None
    values: dict[Variable, int | Fraction] = field(default_factory=dict)
    printed: str = ""  # the model's own output variables, as the solver wrote them
    statistics: dict[str, str] = field(default_factory=dict)  # those on the objective

    @property
    def has_solution(self) -> bool:
        return self.status in ("optimal", "solution")

    def value(self, term: object) -> int | Fraction:
        if isinstance(term, Variable):
            return self.values[term]
        return int(term) if isinstance(term, int) else Fraction(str(term))


def find_best(
    flatzinc: str, wanted: Sequence[Variable], flags: Sequence[str], scratch: Path, stop: StopEvent
) -> Answer:
    """Solve marked FlatZinc in a child process, and also get the values of `wanted`."""
    by_type: dict[str, list[Variable]] = {}
    for variable in dict.fromkeys(wanted):
        by_type.setdefault(_type_of(variable), []).append(variable)
    path = scratch / "model.fzn"
    path.write_text(_printing(flatzinc, by_type), encoding="utf-8")
    lines: list[str] = []
    with ProcessTree([*launch_command(), "-s", *flags, str(path)]) as tree:
        for new_lines in tree.output():
            lines += new_lines
            if stop.is_set():
                tree.terminate()
    if tree.exit_code != 0 and not stop.is_set():
        cause = last_line(tree.errors) or "the solver failed without a message"
        raise UserError(cause.removeprefix("fzn-backend: ").replace(str(path), "the flat model"))
    return _read_answer("\n".join(lines), [each for group in by_type.values() for each in group])


def solve_part(model: FlatModel, budget: Budget, any_will_do: bool) -> Answer:
    """Solve in this process, as a check often takes less time than starting another."""
    options = Options(free=True, statistics=True, solution_limit=1 if any_will_do else None)
    out = io.StringIO()
    # An uncompiled solver would warn at each check that it is uncompiled. Hide stderr only then,
    # since that also silences the other threads of a program that calls `explain`.
    quiet = contextlib.nullcontext() if IS_COMPILED else contextlib.redirect_stderr(io.StringIO())
    try:
        with quiet:
            Run(options, out, _Stopper(budget)).solve(lambda: model)
    except UserError:  # without some rule, a variable may be unbounded
        return Answer("unknown")
    return _read_answer(out.getvalue(), [])


class _Stopper(stopping.Stopper):
    def __init__(self, budget: Budget) -> None:
        super().__init__(None)
        self._budget = budget

    def poll(self) -> None:
        if self._budget.is_spent():
            raise stopping.Stop


def _type_of(variable: Variable) -> str:
    return "float" if variable.is_float else "bool" if variable.is_bool else "int"


def _printing(flatzinc: str, wanted: dict[str, list[Variable]]) -> str:
    """The FlatZinc without its marks, and with the wanted variables as more outputs."""
    arrays = "".join(
        f"array [1..{len(variables)}] of var {kind}: {WANTED}_{kind} "
        f":: output_array([1..{len(variables)}]) = [{','.join(v.name for v in variables)}];\n"
        for kind, variables in wanted.items()
    )
    unmarked = re.sub(rf"^constraint {MARK}.*\n", "", flatzinc, flags=re.MULTILINE)
    return re.sub(r"^(?=constraint |solve )", arrays, unmarked, count=1, flags=re.MULTILINE)


def _read_answer(output: str, wanted: Sequence[Variable]) -> Answer:
    if "=====UNSATISFIABLE=====" in output:
        return Answer("unsatisfiable")
    statistics = dict(_STATISTIC.findall(output))
    objective, bound = (
        Fraction(statistics[name]) if name in statistics else None
        for name in ("objective", "objectiveBound")
    )
    if _SEPARATOR not in output:
        return Answer("unknown", bound=bound, statistics=statistics)
    last = re.sub(r"^%.*\n", "", output.split(_SEPARATOR)[-2], flags=re.MULTILINE)
    words = [word for line in _WANTED_LINE.findall(last) for word in line.split(", ")]
    values = dict(zip(wanted, map(_number, words)))
    printed = _WANTED_LINE.sub("", last)
    if "==========" in output and (objective is not None or "levelObjectives" in statistics):
        return Answer("optimal", objective, objective, values, printed, statistics)
    return Answer("solution", objective, bound, values, printed, statistics)


def _number(word: str) -> int | Fraction:
    if word in _BOOLEANS:
        return _BOOLEANS[word]
    return int(word) if word.lstrip("-").isdecimal() else Fraction(word)
