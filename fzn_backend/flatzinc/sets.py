"""Making and comparing `IntSet`s."""

from bisect import bisect_right
from typing import Final, final

from fzn_backend.flatzinc.items import IntSet
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.support.ranges import merge


@final
class SetPool:
    """Hands out one object for equal sets: a large model has few distinct domains."""

    def __init__(self) -> None:
        self._sets: Final[dict[object, IntSet]] = {}

    def interval(self, low: int, high: int) -> IntSet:
        known = self._sets.get(((low, high),))
        return self.union([(low, high)]) if known is None else known

    def of_values(self, values: list[int]) -> IntSet:
        return self.union([(value, value) for value in values])

    def union(self, ranges: list[tuple[int, int]]) -> IntSet:
        merged = merge(ranges)
        return self._sets.setdefault(tuple(merged), IntSet(merged))


def covers(outer: IntSet, low: int, high: int) -> bool:
    """Whether all of the non-empty range `low..high` is in `outer`."""
    starting_by_low = bisect_right(outer.ranges, (low, INFINITY))
    return starting_by_low > 0 and high <= outer.ranges[starting_by_low - 1][1]


def is_subset(inner: IntSet, outer: IntSet) -> bool:
    return inner is outer or all(covers(outer, low, high) for low, high in inner.ranges)
