"""A variable's domain, holes included, as variable and value selection see it."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import FALSE, INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.values import Values
from fzn_backend.support.vectors import packed


@final
class SearchVariable:
    def __init__(self, values: Values, view: View) -> None:
        self.view: Final = view
        self.table: Final = values.known(view)
        ranges = values.ranges(view)
        self.lows: Final = packed([low for low, _ in ranges])
        self.highs: Final = packed([high for _, high in ranges])
        self.is_fully_listed: Final = values.is_fully_listed(view)
        queue = values.engine.queue
        self.degree: Final[i64] = queue.degree(view) + queue.degree(opposite(view))

    def size(self, domains: Domains) -> i64:
        if self.is_fully_listed:
            size: i64 = 0
            for literal in self.table.literals:
                size += domains.max(literal)
            return size
        if not domains.is_bounded(self.view):
            return INFINITY
        return self.count_up_to(domains, domains.max(self.view))

    def count_up_to(self, domains: Domains, high: i64) -> i64:
        low = domains.min(self.view)
        count: i64 = 0
        for index in range(len(self.lows)):
            first, last = max(self.lows[index], low), min(self.highs[index], high)
            if first <= last:
                if (last >> 1) - (first >> 1) + (count >> 1) >= 1 << 61:
                    return INFINITY
                count += last - first + 1
        values, literals = self.table.values, self.table.literals
        for index in range(self.table.index_from(low), len(values)):
            if values[index] > high:
                break
            count -= 1 - domains.max(literals[index])
        domains.clock.work += len(values) + len(self.lows)
        return count

    def value_at(self, domains: Domains, rank: i64) -> i64:
        """The value that has `rank` smaller ones."""
        low, high = domains.min(self.view), domains.max(self.view)
        while low < high:
            middle = midpoint(low, high)
            if self.count_up_to(domains, middle) > rank:
                high = middle
            else:
                low = middle + 1
        return low

    def nearest_to_middle(self, domains: Domains) -> i64:
        """The lower one, if two values are equally near to the mean of the bounds."""
        low, high = domains.min(self.view), domains.max(self.view)
        lower_half = self.count_up_to(domains, midpoint(low, high))
        below, above = self.value_at(domains, lower_half - 1), self.value_at(domains, lower_half)
        return below if high - below <= above - low else above

    def end_of_first_interval(self, domains: Domains) -> i64:
        first = domains.min(self.view)
        low, high = first, domains.max(self.view)
        while low < high:
            middle = midpoint(low, high) + 1
            if self.count_up_to(domains, middle) - 1 == middle - first:
                low = middle
            else:
                high = middle - 1
        return low

    def has_boolean(self, value: i64) -> bool:
        return self.table.literal(value) != FALSE


def midpoint(low: i64, high: i64) -> i64:
    """Rounded down, and safe from overflow."""
    return (low >> 1) + (high >> 1) + (low & high & 1)
