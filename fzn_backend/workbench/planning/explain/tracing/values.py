"""MiniZinc's values in Python. An absent value is None, and a set is a range or a frozenset."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Value: TypeAlias = Any  # the source is evaluated without its types
# So a value may not be of the kind that its use expects, and Python then raises one of these.
MISMATCHES = (TypeError, ValueError, ArithmeticError, LookupError, AttributeError, RecursionError)


class Unknown(Exception):
    """The expression is undefined here, or uses something that is not evaluated."""


class EnumValue(int):
    """A value of an enum."""

    label: str
    enum: list["EnumValue"]


def new_enum(labels: Sequence[str]) -> list[EnumValue]:
    members = [EnumValue(number) for number in range(1, len(labels) + 1)]
    for member, label in zip(members, labels):
        member.label, member.enum = label, members
    return members


@dataclass(eq=False)
class ArrayValue:
    axes: list[Sequence[int]]  # the indices of each dimension, which have no gaps
    items: list[Value]  # row by row; an item may be a `Slot`

    @classmethod
    def of(cls, items: list[Value]) -> "ArrayValue":
        return cls([range(1, len(items) + 1)], items)

    def position(self, indices: Sequence[int]) -> int:
        position = 0
        for index, axis in zip(indices, self.axes, strict=True):
            if not axis or not axis[0] <= index <= axis[-1]:
                raise Unknown
            position = position * len(axis) + index - axis[0]
        return position

    def sliced(self, indices: Sequence[Value]) -> "ArrayValue":
        """Each index is a number, a set, or `...` for the whole axis."""
        taken = [
            axis if index is ... else [index] if isinstance(index, int) else in_order(index)
            for index, axis in zip(indices, self.axes, strict=True)
        ]
        axes = [axis for axis, index in zip(taken, indices) if not isinstance(index, int)]
        return ArrayValue(axes, [self.items[self.position(at)] for at in itertools.product(*taken)])


@dataclass(eq=False)
class Symbol:
    """A top-level parameter or variable. A single one has no axes."""

    name: str
    is_variable: bool
    axes: list[Sequence[int]]
    values: list[Value] = field(repr=False)


class Slot(NamedTuple):
    """One entry of a symbol. It stands for its value until that is needed, and keeps its name."""

    symbol: Symbol
    position: int

    @property
    def indices(self) -> tuple[int, ...]:
        found, position = [], self.position
        for axis in reversed(self.symbol.axes):
            position, at = divmod(position, len(axis))
            found.append(axis[at])
        return tuple(found[::-1])

    @property
    def label(self) -> str:
        return self.symbol.name + f"[{', '.join(map(shown, self.indices))}]" * bool(
            self.symbol.axes
        )

    @property
    def value(self) -> Value:
        return self.symbol.values[self.position]


def is_set(value: Value) -> bool:
    return isinstance(value, range | frozenset)


def in_order(members: Iterable[int]) -> Sequence[int]:
    return members if isinstance(members, range) else sorted(members)


def interval(low: int, high: int) -> Value:
    if isinstance(low, EnumValue):
        return frozenset(low.enum[low - 1 : high])
    return range(low, high + 1)


def shown(value: Value) -> str:
    if isinstance(value, EnumValue):
        return value.label
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, range) and value[2:]:
        return f"{value[0]}..{value[-1]}"
    if is_set(value):
        return f"{{{', '.join(map(shown, in_order(value)))}}}"
    if isinstance(value, int | float | str):
        return f"{value:.12g}" if isinstance(value, float) else str(value)
    if value is None:
        return "<>"
    raise Unknown
