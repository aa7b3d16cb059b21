"""Holes in domains, and the equality literals: Booleans that say x = v, made on demand."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import FALSE, INFINITE_INT, TRUE, View, negate, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.engine import Engine
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.ranges import (
    Ranges,
    first_range_reaching,
    intersection,
    members,
    size_of,
)
from fzn_backend.support.vectors import first_at_least, packed


@final
class ValueTable:
    """Values of one view in rising order, each with the Boolean that says the view takes it."""

    def __init__(self, view: View, values: list[int], literals: list[int]) -> None:
        self.view: Final = view
        self.values: Final[vec[i64]] = packed(values)
        self.literals: Final[vec[i64]] = packed(literals)

    def index_from(self, value: i64) -> i64:
        """The index of the first value that is at least `value`."""
        values = self.values
        end: i64 = len(values)
        if end == 0 or value <= values[0]:
            return 0
        guess = value - values[0] if value < values[0] + end else end - 1
        return guess if values[guess] == value else first_at_least(values, value)

    def literal(self, value: i64) -> View:
        """The Boolean for the value, or FALSE if the value is not in the table."""
        index = self.index_from(value)
        if index < len(self.values) and self.values[index] == value:
            return self.literals[index]
        return FALSE

    def possible(self, domains: Domains) -> list[int]:
        low, high, found = domains.min(self.view), domains.max(self.view), list[int]()
        for index in range(self.index_from(low), self.index_from(high + 1)):
            if not domains.is_false(self.literals[index]):
                found.append(self.values[index])
        return found

    def blame_value(self, domains: Domains) -> None:
        """Add the view's fixed value to the next reason: its Boolean, or else both bounds."""
        value = domains.min(self.view)
        if domains.is_true(self.literal(value)):
            domains.blame(self.literal(value))
        else:
            domains.blame_min(self.view, value)
            domains.blame_max(self.view, value)

    def explain_value(self, why: ReasonBuilder) -> None:
        """As `blame_value`, for a lazy reason."""
        value = why.min(self.view)
        if why.is_true(self.literal(value)):
            why.add(self.literal(value))
        else:
            why.add_min(self.view, value)
            why.add_max(self.view, value)


@final
class RootDomain:
    """The holes that a view had when it was posted, for propagators that see no Booleans."""

    def __init__(self, values: "Values", view: View) -> None:
        ranges = values.ranges(view)
        self.view: Final = view
        self._hole_starts: Final = packed([high + 1 for _, high in ranges[:-1]])
        self._hole_ends: Final = packed([low - 1 for low, _ in ranges[1:]])

    def has(self, value: i64) -> bool:
        """Whether the value is in no hole. The bounds are the caller's to check."""
        hole = first_at_least(self._hole_ends, value)
        return hole == len(self._hole_starts) or value < self._hole_starts[hole]


@final
class Values:
    """Makes x = v only where it is asked for, and ties it to x's bounds with three clauses.

    All of this happens at the root.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine: Final = engine
        self.domains: Final[Domains] = engine.domains
        self._sparse: Final[dict[int, Ranges]] = {}
        self._literals: Final[dict[int, dict[int, int]]] = {}
        self._tables: Final[dict[int, ValueTable]] = {}
        self.meanings: Final[dict[int, tuple[int, int]]] = {}  # Boolean -> x and v

    def ranges(self, view: View) -> Ranges:
        """The domain, without regard to values whose Boolean is false."""
        low, high = int(self.domains.min(view)), int(self.domains.max(view))
        sparse = self._sparse.get(view)
        if sparse is None:
            return [(low, high)]
        is_whole = low == sparse[0][0] and high == sparse[-1][1]
        return sparse if is_whole else intersection([(low, high)], sparse)

    def count(self, view: View) -> int:
        if not self.domains.is_bounded(view):
            return INFINITE_INT
        if view in self._sparse:
            return size_of(self.ranges(view))
        return int(self.domains.max(view)) - int(self.domains.min(view)) + 1

    def possible(self, view: View) -> list[int]:
        table = self._tables.get(view)
        if table is not None:
            return table.possible(self.domains)
        known = self._literals.get(view, {})
        return [
            value
            for value in members(self.ranges(view))
            if not self.domains.is_false(known.get(value, TRUE))
        ]

    def restrict(self, view: View, allowed: Ranges) -> None:
        engine, domains = self.engine, self.domains
        before = self.ranges(view)
        ranges = intersection(before, allowed)
        if not ranges:
            engine.require(FALSE)
            return
        engine.require(domains.at_least(view, ranges[0][0]))
        engine.require(domains.at_most(view, ranges[-1][1]))
        if len(ranges) == 1 or ranges == self.ranges(view):
            return
        self._sparse[view] = ranges
        old_holes = set(_holes(before))
        for below, above in _holes(ranges):
            if (below, above) not in old_holes:
                engine.add_clause([domains.at_most(view, below), domains.at_least(view, above)])
        for value, literal in self._literals.get(view, {}).items():
            if not self._allows(view, value):
                engine.require(opposite(literal))

    def _allows(self, view: View, value: int) -> bool:
        if not int(self.domains.min(view)) <= value <= int(self.domains.max(view)):
            return False
        sparse = self._sparse.get(view)
        return sparse is None or sparse[first_range_reaching(sparse, value)][0] <= value

    def equals(self, view: View, value: int, candidate: View = TRUE) -> View:
        """The Boolean for view = value. If there is none yet, `candidate` becomes it, if given."""
        domains = self.domains
        if not self._allows(view, value):
            return FALSE
        if domains.is_fixed(view):
            return TRUE
        if domains.min(view) == 0 and domains.max(view) == 1:
            return view if value else opposite(view)
        known = self._literals.setdefault(view, {})
        if value not in known:
            literal = self.engine.new_variable(0, 1) if candidate == TRUE else candidate
            known[value] = literal
            self.meanings.setdefault(literal, (view, value))
            self._channel(view, value, literal)
        return known[value]

    def _channel(self, view: View, value: i64, literal: View) -> None:
        below, above = value - 1, value + 1
        sparse = self._sparse.get(view)
        if sparse is not None:
            index = first_range_reaching(sparse, value)
            if index > 0 and sparse[index][0] == value:
                below = sparse[index - 1][1]
            if index + 1 < len(sparse) and sparse[index][1] == value:
                above = sparse[index + 1][0]
        engine, domains = self.engine, self.domains
        engine.imply(literal, domains.at_least(view, value))
        engine.imply(literal, negate(domains.at_least(view, value + 1)))
        engine.add_clause([literal, domains.at_most(view, below), domains.at_least(view, above)])

    def table(self, view: View) -> ValueTable:
        """Every value of the view. The caller sees to it that they are not too many."""
        table = self._tables.get(view)
        if table is None:
            values = self.possible(view)
            table = ValueTable(view, values, [self.equals(view, value) for value in values])
            self._tables[view] = table
        return table

    def known(self, view: View) -> ValueTable:
        """The values of the domain that have a Boolean so far."""
        literals = self._literals.get(view, {})
        values = sorted([value for value in literals if self._allows(view, value)])
        return ValueTable(view, values, [literals[value] for value in values])

    def is_fully_listed(self, view: View) -> bool:
        """Whether a Boolean has been made for every possible value."""
        known = self._literals.get(view, {})
        return self.count(view) <= len(known) and all(v in known for v in self.possible(view))

    def listed(self, view: View) -> ValueTable:
        """The full table if that needs no new Boolean, and otherwise an empty table."""
        if self.unlisted(view) == 0:
            return self.table(view)
        return ValueTable(view, [], [])

    def unlisted(self, view: View) -> int:
        """About how many values have no Boolean yet."""
        if view in self._tables or self._needs_no_booleans(view):
            return 0
        return max(0, self.count(view) - len(self._literals.get(view, {})))

    def _needs_no_booleans(self, view: View) -> bool:
        low, high = self.domains.min(view), self.domains.max(view)
        return low == high or (low == 0 and high == 1)

    def has_booleans(self, view: View) -> bool:
        return view in self._literals


def _holes(ranges: Ranges) -> list[tuple[int, int]]:
    """For each hole, the values just below and just above it."""
    return [(ranges[index - 1][1], ranges[index][0]) for index in range(1, len(ranges))]
