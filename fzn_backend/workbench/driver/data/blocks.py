"""The cells that a source has for one name, and matching their labels to its index sets."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.shapes import Domain, Index, Label, Shape
from fzn_backend.workbench.driver.data.values import Cell, read_label

TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|σ)\b[:.]?", re.IGNORECASE)


class Position(NamedTuple):
    """The place of a value in a list that has no labels."""

    number: int  # from 0
    length: int
    place: str  # of the list
    is_default_index: bool = False  # pandas' own 0, 1, 2, which may hide labels in another order
    lacks_labels: bool = False  # a column of a sheet, which an enum's order must not decide


Key: TypeAlias = Cell | Position


@dataclass
class CellBlock:
    name: str
    place: str
    entries: list[tuple[tuple[Key, ...], Cell]]  # with a key for each dimension
    is_sheet: bool = False  # only a sheet may have rows and columns of totals
    asides: set[str] = field(default_factory=set)  # the places of labels that may only be notes
    other_readings: list["CellBlock"] = field(
        default_factory=list
    )  # tried if the labels do not fit
    is_transposed: bool = False
    is_fallback: bool = False  # it counts only if nothing else gives the name

    def keys(self, dimension: int) -> list[Key]:
        """The distinct keys of one dimension, in the order of the source."""
        keys = (keys[dimension] for keys, _ in self.entries)
        return list({key if isinstance(key, Position) else key.place: key for key in keys}.values())

    def is_total(self, key: Key) -> bool:
        """Whether the label starts as that of a total does."""
        return self.is_sheet and isinstance(key, Cell) and bool(TOTAL.match(key.text))

    def is_surely_total(self, key: Cell) -> bool:
        return self.is_sheet and bool(TOTAL.fullmatch(key.text))

    def fits(self, axes: Sequence[Domain | None]) -> bool:
        """Whether the labels belong to those index sets that are known."""
        try:
            for dimension, axis in enumerate(axes):
                for key in self.keys(dimension):
                    if axis is not None and isinstance(key, Cell):
                        _label(self, key, axis)
        except UserError:
            return False
        return True

    def readings(self, axes: Sequence[Domain | None]) -> list["CellBlock"]:
        """The readings to try. Only labels that are names can show that a grid is transposed."""
        has_names = any(axis is not None and axis.members for axis in axes)
        return [self, *(x for x in self.other_readings if has_names or not x.is_transposed)]


def arrange(block: CellBlock, shape: Shape) -> dict[Index, Cell]:
    """The cells by their index. Some may be missing."""
    try:
        return _arrange(block, shape)
    except UserError:
        for other in block.readings(shape.axes)[1:]:
            with contextlib.suppress(UserError):
                return _arrange(other, shape)
        raise


def describe_missing(cells: dict[Index, Cell], shape: Shape) -> str | None:
    """The first label, or else the first cell, that is missing."""
    if len(cells) == shape.size:
        return None
    for dimension, axis in enumerate(shape.axes):
        found = {index[dimension] for index in cells}
        if missing := [label for label in axis.labels if label not in found]:
            more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            return f"{shape.name} has nothing for {missing[0]}{more} of {axis.name}"
    return f"there is no {shape.cell_name(next(i for i in shape.indices() if i not in cells))}"


def _arrange(block: CellBlock, shape: Shape) -> dict[Index, Cell]:
    cells: dict[Index, Cell] = {}
    labels: dict[tuple[int, str], Label | None] = {}
    for keys, cell in block.entries:
        index: list[Label] = []
        for dimension, (key, axis) in enumerate(zip(keys, shape.axes)):
            if isinstance(key, Position):
                index.append(_label_at(key, axis))
                continue
            if (dimension, key.place) not in labels:
                labels[dimension, key.place] = _label(block, key, axis)
            if (label := labels[dimension, key.place]) is None:
                break
            index.append(label)
        else:
            first = cells.setdefault(tuple(index), cell)
            if first is not cell and not any(map(block.is_total, keys)):
                name = shape.cell_name(tuple(index))
                raise cell.error(f"{name} is given twice, here and at {first.place}")
    return cells


def _label(block: CellBlock, key: Cell, axis: Domain) -> Label | None:
    """The label in the cell, or None if the cell heads a total or holds a note."""
    try:
        return read_label(key, axis)
    except UserError:
        if key.place in block.asides or block.is_total(key):
            return None
        raise


def _label_at(key: Position, axis: Domain) -> Label:
    if key.is_default_index and axis.name != "int" and axis.labels[:1] != [0]:
        raise UserError(
            f"{key.place}: is labelled 0, 1, 2…, and not by {axis}: "
            "use set_index, or pass .to_numpy() to go by position"
        )
    if key.lacks_labels and axis.members:
        raise UserError(f"{key.place}: needs a column of labels before it, from {axis}")
    if key.length != axis.size:
        raise UserError(f"{key.place}: has {key.length} values, but {axis} has {axis.size}")
    return axis.labels[key.number]
