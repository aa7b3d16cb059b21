"""The terms of a run: the plan that it starts from, the cells to keep, and further constraints."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.labels import restored
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    groups,
    pieces,
    read_nodes,
    spelled,
    split,
)
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.files import read_plan
from fzn_backend.workbench.planning.plans.plan import Plan, PlanCell
from fzn_backend.workbench.planning.replanning.keeping import as_constraints, kept_cells
from fzn_backend.workbench.planning.replanning.planned import Planned
from fzn_backend.workbench.planning.softening.options import weight_of

if TYPE_CHECKING:
    import pandas

GivenPlan: TypeAlias = "str | PathLike[str] | Planned | Mapping[str, object] | pandas.DataFrame"

REQUIRED = "required"  # the name of those rules
CHANGES = "'changed cells'"  # reports show this variable's name
_START = "fzn_backend_start"
_REQUIRE_FILE = "option --require.mzn"
_NO_SYMMETRY_BREAKING = "mzn_ignore_symmetry_breaking_constraints"


@dataclass(frozen=True)
class Terms:
    decisions: Decisions | None = None  # if known, each solution gives a plan
    start: Plan | None = None
    kept: Sequence[PlanCell] = ()
    change_cost: str | None = None  # a MiniZinc number
    required: Sequence[str] = ()  # each is an expression on one line

    @classmethod
    def read(
        cls,
        problem: Problem,
        decisions: Decisions | None = None,
        start: "GivenPlan | None" = None,
        keep: Sequence[str] = (),
        change_cost: str | float | None = None,
        require: Sequence[str] = (),
    ) -> "Terms":
        """Read and check the options. The caller must show the `warnings` of the result."""
        if start is None and (keep or change_cost is not None):
            option = "--keep" if keep else "--change-cost"
            raise UserError(f"{option} compares with an earlier plan: give one with --from")
        try:
            weight = None if change_cost is None else weight_of(str(change_cost).strip())
        except ValueError:
            raise UserError(
                f"--change-cost {change_cost}: give a number of at least 0, and below 2^62"
            ) from None
        if start is None and not require:
            return cls(decisions)
        if decisions is None:
            decisions = Decisions.if_possible(problem) if start is None else Decisions(problem)
        required = [_requirement(text, decisions) for text in require]
        if start is None or decisions is None:
            return cls(decisions, required=required)
        plan = given_plan(start, decisions, problem.encoding)
        kept = kept_cells(plan, keep)
        if odd := next((cell for cell in kept if not cell.is_allowed), None):
            raise UserError(f"--keep: {odd.name} is {odd.text}, outside {odd.shape.domain}")
        return cls(decisions, plan, kept, weight, required)

    @property
    def warnings(self) -> Sequence[str]:
        return self.start.warnings if self.start else ()

    def keeping_all(self) -> "Terms":
        assert self.start is not None
        return dataclasses.replace(self, kept=list(self.start.cells()))

    @property
    def has_whole_start(self) -> bool:
        start = self.start
        return bool(start and not start.open_count and all(x.is_allowed for x in start.cells()))

    def with_rules(self, problem: Problem) -> Problem:
        """The problem with the kept cells and the requirements as constraints."""
        if self.start is not None and self.kept:
            text = as_constraints(self.kept, self.start.decisions)
            problem = problem.with_file("option --keep.mzn", text)
        if self.required:
            lines = (f'constraint :: "{REQUIRED}" ({each});\n' for each in self.required)
            problem = problem.with_file(_REQUIRE_FILE, "".join(lines))
        return problem

    def with_start(self, problem: Problem) -> Problem:
        """The problem with the plan as its warm start, and the count of the cells that change."""
        if self.start is None and not self.required:
            return problem
        texts = problem.model_files()
        # A plan or a requirement tells apart what the model took to be interchangeable.
        is_set = any(_NO_SYMMETRY_BREAKING in text for text in problem.files.values())
        text = "" if is_set else f"{_NO_SYMMETRY_BREAKING} = true;\n"
        if self.start is not None:
            text += f"ann: {_START} = {_warm_start(self.start)};\n"
            if item := Outline(texts).solve:
                edits = Edits(texts[item.file])
                edits.wrap(item.expression[:1], "", f" :: {_START}")
                problem = problem.edited({item.file: edits})
            else:
                text += f"solve :: {_START} satisfy;\n"
        problem = problem.with_file("option --from.mzn", text)
        if self.start is None or self.change_cost is None:
            return problem
        changes = ", ".join(cell.differs for cell in self.start.cells()) or "0"
        text = f"var int: {CHANGES} = sum([{changes}]);\n"
        return problem.with_file("option --change-cost.mzn", text)

    def blame(self, error: str) -> UserError | None:
        """The error in the user's words, if a requirement caused it."""
        found = re.search(rf"{re.escape(_REQUIRE_FILE)}:(\d+):\d+: (.*)", error)
        if found is None:
            return None
        text = restored(self.required[min(int(found[1]), len(self.required)) - 1])
        hint = ". A label that is no identifier goes in double quotes" * ("identifier" in found[2])
        return UserError(f"--require '{text}': {found[2]}{hint}")


def given_plan(given: GivenPlan, decisions: Decisions, encoding: str | None) -> Plan:
    """Read a plan from a file, from an earlier result, or from a dict of values."""
    if isinstance(given, str | PathLike):
        return read_plan(Path(given), decisions, encoding)
    if isinstance(given, Planned):  # by label, as its data may have been another
        earlier = given.plan
        return Plan.of_python(decisions, {name: earlier[name] for name in earlier.decisions})
    if hasattr(given, "columns") and len(decisions) == 1:  # a frame needs no name then
        return Plan.of_python(decisions, dict.fromkeys(decisions, given))
    if not isinstance(given, Mapping):
        raise UserError(
            "a plan is a file's path, a result, or a dict such as {'roster': frame}, "
            f"and not a {type(given).__name__}"
        )
    return Plan.of_python(decisions, given)


def _warm_start(plan: Plan) -> str:
    by_type: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for cell in plan.cells():
        if cell.shape.kind != "float" and cell.is_allowed:  # floats follow from the integers
            pair = (cell.holds, "true") if cell.shape.is_optional else (cell.access, cell.literal)
            by_type[cell.shape.name].append(pair)
    starts = (
        f"warm_start([{', '.join(variables)}], [{', '.join(values)}])"
        for variables, values in (zip(*pairs) for pairs in by_type.values())
    )
    return f"warm_start_array([{', '.join(starts)}])"


def _requirement(text: str, decisions: Decisions | None) -> str:
    nodes: Expression = read_nodes(decisions.with_identifiers(text) if decisions else text)
    items = pieces(nodes, ";")
    if len(items) != 1:
        raise UserError(f"--require '{text}': give one constraint, such as roster[Ann, 5] = Off")
    nodes = items[0][1:] if items[0][0].text == "constraint" else items[0]
    if any(text.count(opener) > text.count(closer) for opener, closer in ("()", "[]", "{}")):
        raise UserError(f"--require '{text}': a bracket is not closed")
    # To MiniZinc an index out of range only makes the rule false, which would read as a refusal.
    for group in groups(nodes):
        for name, access in pairwise(group):
            if decisions and name.text in decisions and access.text == "[":
                for index, axis in zip(split(access.inner, ","), decisions[name.text].axes):
                    number = spelled(index)
                    if re.fullmatch(r"-?\d+", number) and axis.ranges and int(number) not in axis:
                        raise UserError(f"--require '{text}': {number} is not within {axis}")
    return spelled(nodes)
