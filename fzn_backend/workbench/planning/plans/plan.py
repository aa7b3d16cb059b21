"""A plan, its cells, and how it differs from another."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock, arrange, describe_missing
from fzn_backend.workbench.driver.data.labels import suggestion
from fzn_backend.workbench.driver.data.python import block_of
from fzn_backend.workbench.driver.data.shapes import Index, Label, Shape, Value
from fzn_backend.workbench.driver.data.values import read_value, text_of
from fzn_backend.workbench.planning.plans.decisions import Decisions

if TYPE_CHECKING:
    import pandas


class PlanCell(NamedTuple):
    """One value of a plan."""

    shape: Shape
    labels: Index
    value: Value

    @property
    def name(self) -> str:
        """The cell as a report names it, such as roster[Anna-Lena Öz, 5]."""
        return self.shape.cell_name(self.labels)

    @property
    def text(self) -> str:
        """The value, for people."""
        return text_of(self.value, self.shape)

    @property
    def access(self) -> str:
        """The variable, for MiniZinc: roster['Anna-Lena Öz', 5]."""
        return self.shape.access(self.labels)

    @property
    def literal(self) -> str:
        """The value, for MiniZinc."""
        return self.shape.literal(self.value)

    @property
    def holds(self) -> str:
        """A Boolean expression of MiniZinc, true if the variable has this value."""
        return (
            f"absent({self.access})" if self.value is None else f"({self.access} = {self.literal})"
        )

    @property
    def differs(self) -> str:
        """The opposite of `holds`."""
        return f"not {self.holds}" if self.shape.is_optional else f"{self.access} != {self.literal}"

    @property
    def is_allowed(self) -> bool:
        """Whether the number lies in the variable's declared domain. A label always does."""
        return self.shape.allows(self.value)


class PlanChange(NamedTuple):
    before: PlanCell
    after: PlanCell


class Labelled(dict[Label, Any]):
    """Nested dicts, in which `x["Ann", 5]` is `x["Ann"][5]`."""

    def __getitem__(self, key: Label | Index) -> Any:
        if not isinstance(key, tuple):
            return super().__getitem__(key)
        return self[key[0]][key[1:]] if len(key) > 1 else self[key[0]]


@dataclass(frozen=True)
class Plan:
    decisions: Decisions = field(compare=False, repr=False)
    values: Mapping[str, Mapping[Index, Value]]  # for every decision; an open cell is left out
    warnings: tuple[str, ...] = field(default=(), compare=False)  # from reading it

    @classmethod
    def of_blocks(
        cls, decisions: Decisions, blocks: Iterable[CellBlock], warnings: Iterable[str] = ()
    ) -> "Plan":
        values: dict[str, dict[Index, Value]] = {name: {} for name in decisions}
        places: dict[str, str] = {}
        notes = list(warnings)
        for block in sorted(blocks, key=lambda block: block.is_fallback):
            name, shape = block.name, decisions[block.name]
            if name in places and block.is_fallback:
                continue
            if name in places:
                raise UserError(f"{block.place}: {name} is given twice, here and at {places[name]}")
            places[name] = block.place
            cells = arrange(block, shape)
            if block.is_sheet and (missing := describe_missing(cells, shape)):
                notes.append(f"{block.place}: {missing}, which is left open")
            filled = {index: cell for index, cell in cells.items() if cell.value is not None}
            values[name] = {i: read_value(filled[i], shape) for i in shape.indices() if i in filled}
        return cls(decisions, values, tuple(notes))

    @classmethod
    def of_python(cls, decisions: Decisions, values: Mapping[str, object]) -> "Plan":
        """Make a plan from values such as `plan[name]` and `plan.frame(name)` give.

        None is the absent value where a decision is optional. Elsewhere it leaves the cell open.
        """
        blocks = []
        stale = [name for name in values if name in decisions.with_worked_out()]
        stale = [name for name in stale if name not in decisions]
        for name, value in values.items():
            place = f"plan[{name!r}]"
            if name in stale:
                continue
            if name not in decisions:
                raise UserError(f"{place}: {no_such_decision(name, decisions)}")
            block = block_of(name, value, len(decisions[name].axes), place)
            if decisions[name].is_optional:
                block.entries = [
                    (keys, cell.holding("<>") if cell.value is None else cell)
                    for keys, cell in block.entries
                ]
            blocks.append(block)
        return cls.of_blocks(decisions, blocks, [ignoring(stale)] if stale else [])

    def cells(self) -> Iterator[PlanCell]:
        """The cells that are not open, in the model's order."""
        for name, values in self.values.items():
            shape = self.decisions[name]
            yield from (PlanCell(shape, labels, value) for labels, value in values.items())

    @property
    def open_count(self) -> int:
        return sum(shape.size - len(self.values[name]) for name, shape in self.decisions.items())

    def changes_to(self, other: "Plan") -> list[PlanChange]:
        """The cells that both plans fill, and that differ."""
        changes = []
        for cell in self.cells():
            value = other.values[cell.shape.name].get(cell.labels, cell.value)
            if value != cell.value:
                changes.append(PlanChange(cell, cell._replace(value=value)))
        return changes

    def __getitem__(self, name: str) -> Any:
        """A single value, or nested dicts by label without the open cells."""
        if name not in self.decisions:
            raise KeyError(no_such_decision(name, self.decisions))
        if not self.decisions[name].axes:
            return self.values[name].get(())
        nested = Labelled()
        for (*outer, last), value in self.values[name].items():
            inner = nested
            for label in outer:
                inner = inner.setdefault(label, Labelled())
            inner[last] = value
        return nested

    def frame(self, name: str) -> "pandas.DataFrame":
        """An array for pandas. A grid's last index gives the columns. Open cells are missing."""
        try:
            import pandas
        except ImportError:
            raise UserError("a frame needs pandas: install it with `pip install pandas`") from None
        if name not in self.decisions:
            raise KeyError(no_such_decision(name, self.decisions))
        shape = self.decisions[name]
        axes = [pandas.Index(list(axis.labels), name=axis.name) for axis in shape.axes]
        columns = axes.pop() if len(axes) > 1 else pandas.Index([name])
        index = pandas.MultiIndex.from_product(axes) if len(axes) > 1 else next(iter(axes), None)
        cells = [self.values[name].get(each) for each in shape.indices()]
        width = len(columns) or 1
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        # As objects, whole numbers beside a missing value do not turn into floats.
        frame = pandas.DataFrame(rows or None, index, columns, dtype=object)
        return frame if None in cells else frame.infer_objects()


def ignoring(names: Iterable[str]) -> str:
    return f"{', '.join(names)} is worked out from the decisions, so the plan's values are not used"


def no_such_decision(name: str, decisions: Decisions) -> str:
    return f"{name} is not one of the model's decisions{suggestion(str(name), decisions)}"
