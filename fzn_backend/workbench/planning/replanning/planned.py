"""What each result has of its plan: values by label, saving, and the cells that changed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.shapes import Label
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.files import plan_of_solution, save_plan
from fzn_backend.workbench.planning.plans.plan import Plan, PlanCell

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class ChangedCell:
    """A cell that differs from the plan of `--from`. A set's value is a list."""

    cell: str  # roster[Ann, 5]
    name: str
    index: list[Label]
    before: Any
    after: Any

    @property
    def text_before(self) -> str:
        return _text(self.before)

    def describe(self) -> str:
        return f"{self.cell}: {self.text_before} -> {_text(self.after)}"


def changed_cells(before: Plan, after: Plan) -> list[ChangedCell]:
    return [
        ChangedCell(old.name, old.shape.name, list(old.labels), _value(old), _value(new))
        for old, new in before.changes_to(after)
    ]


def count_changes(changes: Sequence[ChangedCell]) -> str:
    if len(changes) > 1:
        return f"{len(changes)} cells have changed"
    return "1 cell has changed" if changes else "No cell has changed"


def _value(cell: PlanCell) -> Any:
    return cell.shape.in_order(cell.value) if isinstance(cell.value, frozenset) else cell.value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "{" + ", ".join(map(_text, value)) + "}"
    return "<>" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


class Planned:
    """A result with a solution, which is read by label when it is first asked for."""

    _decisions: Callable[[], Decisions] | None = None
    _solution: str | Mapping[str, Any] = ""  # as MiniZinc prints it, in dzn or JSON
    _values: Plan | None = None
    _save: Callable[[Plan, Path], None] | None = None

    def take_solution(
        self, decisions: Callable[[], Decisions], solution: str | Mapping[str, Any]
    ) -> None:
        self._decisions, self._solution, self._values = decisions, solution, None

    def saves_by(self, save: Callable[[Plan, Path], None]) -> None:
        self._save = save

    @property
    def has_plan(self) -> bool:
        return self._decisions is not None

    @property
    def plan(self) -> Plan:
        """The decisions alone."""
        decisions, values = self._known_decisions(), self._all_values().values
        if lost := [name for name, each in decisions.items() if len(values[name]) < each.size]:
            raise UserError(f"MiniZinc did not print the solution's {', '.join(lost)}")
        return Plan(decisions, {name: values[name] for name in decisions})

    def changes_from(self, start: Plan | None) -> list[ChangedCell] | None:
        return changed_cells(start, self.plan) if start is not None and self.has_plan else None

    def __getitem__(self, name: str) -> Any:
        """A single value, or nested dicts by label, in which `x["Ann", 5]` is `x["Ann"][5]`."""
        return self._all_values()[name]

    def frame(self, name: str) -> "pandas.DataFrame":
        """An array for pandas. The last index of a grid gives the columns."""
        return self._all_values().frame(name)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan as .xlsx, .csv, .json or .dzn."""
        (self._save or save_plan)(self.plan, Path(path))

    def _known_decisions(self) -> Decisions:
        if self._decisions is None:
            raise UserError("there is no plan, as the run found no solution")
        return self._decisions()

    def _all_values(self) -> Plan:
        if self._values is None:
            variables = self._known_decisions().with_worked_out()
            self._values = plan_of_solution(variables, self._solution)
        return self._values
