"""The columns of a constant table: as stored once, and as each constraint sees them."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.engine.values import RootDomain, ValueTable
from fzn_backend.support.ranges import ranges_of
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, first_at_least, packed

NO_ROW: Final = -1
# The slots of a variable without Booleans. One with Booleans has a slot for each value.
LOWEST: Final = 0
HIGHEST: Final = 1

_MOST_BOOLEANS_BLAMED: Final = 4


@final
class SortedCells:
    """The cells of one column. The rows of a range of values are a slice of `rows`."""

    def __init__(self, cells: list[int]) -> None:
        rows = sorted(range(len(cells)), key=cells.__getitem__)
        self.by_row: Final = packed(cells)
        self.rows: Final = packed(rows)
        self.rising: Final = packed([cells[row] for row in rows])
        self.ranges: Final = ranges_of(list(set(cells)))


@final
class TableColumn:
    """A column with its variable, which has a Boolean in `booleans` for every value or for none."""

    def __init__(self, cells: SortedCells, domain: RootDomain, booleans: ValueTable) -> None:
        self.cells: Final = cells
        self.by_row: Final = cells.by_row
        self.view: Final[View] = domain.view
        self.domain: Final = domain
        self.booleans: Final = booleans
        self.is_listed: Final = len(booleans.values) > 0
        slots = len(booleans.values) if self.is_listed else 2
        self.supports: Final[vec[i64]] = filled(slots, NO_ROW)  # the row last found, by slot
        # The variable's bounds, as of the run or the reason at hand.
        self.low: i64 = 0
        self.high: i64 = 0
        # What the reason at hand needs of the variable so far.
        self.needed_low: i64 = 0
        self.needed_high: i64 = 0
        self._blamed: Final = IndexSet(slots)

    def start_of(self, value: i64) -> i64:
        return first_at_least(self.cells.rising, value)

    def rows_within_bounds(self) -> i64:
        return self.start_of(self.high + 1) - self.start_of(self.low)

    def admits(self, domains: Domains, row: i64) -> bool:
        value = self.by_row[row]
        if not self.low <= value <= self.high:
            return False
        if self.is_listed:
            return domains.max(self.booleans.literal(value)) == 1
        return self.domain.has(value)

    def forget_supports(self) -> None:
        supports = self.supports
        for slot in range(len(supports)):
            supports[slot] = NO_ROW

    def offer_support(self, row: i64) -> None:
        supports, value = self.supports, self.by_row[row]
        if self.is_listed:
            supports[self.booleans.index_from(value)] = row
            return
        if supports[LOWEST] == NO_ROW or value < self.by_row[supports[LOWEST]]:
            supports[LOWEST] = row
        if supports[HIGHEST] == NO_ROW or value > self.by_row[supports[HIGHEST]]:
            supports[HIGHEST] = row

    # Reasons

    def start_reason(self, why: ReasonBuilder) -> None:
        self.low, self.high = why.min(self.view), why.max(self.view)
        self.needed_low = why.free_min(self.view)
        self.needed_high = 1 - why.free_min(opposite(self.view))
        self._blamed.clear()

    def rules_out_already(self, why: ReasonBuilder, row: i64) -> bool:
        value = self.by_row[row]
        if not self.needed_low <= value <= self.needed_high:
            return True
        if not self.is_listed:
            return not self.domain.has(value)
        if why.free_min(opposite(self.booleans.literal(value))) == 1:
            return True
        return self._blamed.has(self.booleans.index_from(value))

    def blame(self, why: ReasonBuilder, row: i64) -> bool:
        """Rule out the row by this variable. False if it could still take the row's value."""
        value = self.by_row[row]
        if self.is_listed and why.max(self.booleans.literal(value)) == 0:
            self._blamed.add(self.booleans.index_from(value))
            return True
        return self._blame_bound(value)

    def _blame_bound(self, value: i64) -> bool:
        if value < self.low:
            self.needed_low = max(self.needed_low, value + 1)
        elif value > self.high:
            self.needed_high = min(self.needed_high, value - 1)
        return not self.low <= value <= self.high

    def finish_reason(self, why: ReasonBuilder) -> None:
        """Add this column's premises. If many values were blamed, bounds replace those outside."""
        blamed, booleans = self._blamed, self.booleans
        for index in range(blamed.size):
            slot = blamed.at(index)
            if blamed.size <= _MOST_BOOLEANS_BLAMED or not self._blame_bound(booleans.values[slot]):
                why.add(opposite(booleans.literals[slot]))
        why.add_min(self.view, self.needed_low)
        why.add_max(self.view, self.needed_high)
