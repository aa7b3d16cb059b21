"""The type and index sets of a parameter or a variable, and its values as MiniZinc text."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from fzn_backend.workbench.driver.data.labels import Spellings, quoted

Label: TypeAlias = int | str  # a member of an enum is its label
Index: TypeAlias = tuple[Label, ...]  # empty for a single value
Scalar: TypeAlias = bool | int | float | str
Value: TypeAlias = Scalar | frozenset[Scalar] | None  # None is MiniZinc's absent value, <>

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": ""})


@dataclass(frozen=True)
class Domain:
    """An index set, or the values that something may take: members of an enum, or numbers."""

    name: str  # as the model writes it
    members: Mapping[str, str] = field(default_factory=dict)  # each label's MiniZinc text, in order
    ranges: tuple[tuple[float, float], ...] = ()

    @cached_property
    def labels(self) -> Sequence[Label]:
        """All its members in order. Check `size` first, unless this is an index set."""
        numbers = (range(int(low), int(high) + 1) for low, high in self.ranges)
        return [*self.members, *itertools.chain.from_iterable(numbers)]

    @property
    def size(self) -> float:
        return len(self.members) + sum(high - low + 1 for low, high in self.ranges)

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings(self.members)

    def __contains__(self, value: Scalar) -> bool:
        if isinstance(value, str):
            return value in self.members
        return any(low <= value <= high for low, high in self.ranges)

    def literal(self, label: Label) -> str:
        return self.members[label] if isinstance(label, str) else str(label)

    def set_literal(self) -> str:
        if self.ranges:
            return " union ".join(f"{low}..{high}" for low, high in self.ranges)
        return "{" + ", ".join(self.members.values()) + "}"

    def __str__(self) -> str:
        shown = [*self.members, *(f"{low}..{high}" for low, high in self.ranges)]
        listed = ", ".join(shown if len(shown) <= 6 else [*shown[:5], "…"]) or "empty"
        return listed if listed == self.name else f"{self.name} ({listed})"


@dataclass(frozen=True)
class Shape:
    """A declaration with its index sets and its domain worked out."""

    name: str
    axes: tuple[Domain, ...]  # the index sets
    kind: str  # of each value, or each member of a set: bool, int, float, string or enum
    domain: Domain | None = None
    is_set: bool = False
    is_optional: bool = False

    @property
    def size(self) -> int:
        return math.prod(int(axis.size) for axis in self.axes)

    def indices(self) -> Iterator[Index]:
        return itertools.product(*(axis.labels for axis in self.axes))

    def allows(self, value: Value) -> bool:
        """Whether a value of the right type lies in the declared domain."""
        if value is None or self.domain is None:
            return True
        parts = value if isinstance(value, frozenset) else [value]
        return all(each in self.domain for each in parts)

    def in_order(self, values: frozenset[Scalar]) -> list[Scalar]:
        if self.kind == "enum" and self.domain is not None:
            return [label for label in self.domain.members if label in values]
        return sorted(values)

    def cell_name(self, index: Index) -> str:
        """The cell as a report names it, such as roster[Anna-Lena Öz, 5]."""
        return f"{self.name}[{', '.join(map(str, index))}]" if index else self.name

    def access(self, index: Index) -> str:
        """The cell as MiniZinc text, such as roster['Anna-Lena Öz', 5]."""
        labels = ", ".join(axis.literal(label) for axis, label in zip(self.axes, index))
        return quoted(self.name) + (f"[{labels}]" if index else "")

    def literal(self, value: Value) -> str:
        if value is None:
            return "<>"
        if isinstance(value, frozenset):
            return "{" + ", ".join(map(self.literal, self.in_order(value))) + "}"
        if not isinstance(value, str):
            return repr(value).lower()
        return self.domain.literal(value) if self.domain else f'"{value.translate(_ESCAPES)}"'

    def assignment(self, values: Mapping[Index, Value]) -> str:
        """An item of a .dzn file. A cell without a value is `_`."""
        cells = [self.literal(values[each]) if each in values else "_" for each in self.indices()]
        if not self.axes:
            return f"{quoted(self.name)} = {cells[0]};\n"
        width = max(1, len(self.axes[-1].labels))
        rows = (", ".join(cells[start : start + width]) for start in range(0, len(cells), width))
        sets = ", ".join(axis.set_literal() if axis.size else axis.name for axis in self.axes)
        body = ",\n  ".join(rows)
        return f"{quoted(self.name)} = array{len(self.axes)}d({sets}, [\n  {body}\n]);\n"
