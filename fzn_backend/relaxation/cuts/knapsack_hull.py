"""The face of a small knapsack's convex hull that a fractional point is furthest beyond.

This is exact separation (Boyd's Fenchel cuts, 1994), which finds covers and all other facets. The
point is written as a least combination of packings, by the revised simplex method with a knapsack
problem for pricing. If that takes more than one whole packing, the multipliers are the face.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import packed

_NOISE: Final = 1e-7
_LEAST_EXCESS: Final = 1e-3
_PIVOTS_PER_ITEM: Final = 12
_MOST_NODES: Final = 3_000


@final
class _Packer:
    """Depth-first branch and bound for a packing that is worth more than 1."""

    def __init__(self, weights: list[int], profits: vec[float], capacity: i64) -> None:
        ranked = sorted(
            [(-profits[n] / w, n) for n, w in enumerate(weights) if profits[n] > _NOISE]
        )
        self._items: Final = packed([item for _, item in ranked])
        self._weights: Final = packed([weights[item] for _, item in ranked])
        self._profits: Final = vec[float]([profits[item] for _, item in ranked])
        self._best = 1.0 + _NOISE
        self._best_set: i64 = 0  # a bit for each place in the ranking
        self.nodes: i64 = 0
        self._search(0, capacity, 0.0, 0)

    def packing(self) -> list[int]:
        items = self._items
        return [items[place] for place in range(len(items)) if self._best_set >> place & 1]

    def _search(self, place: i64, room: i64, profit: float, taken: i64) -> None:
        self.nodes += 1
        if profit > self._best:
            self._best, self._best_set = profit, taken
        if place == len(self._weights) or self.nodes > _MOST_NODES:
            return
        if profit + self._most_to_come(place, room) <= self._best + _NOISE:
            return
        if self._weights[place] <= room:
            bit = i64(1) << place
            gain = self._profits[place]
            self._search(place + 1, room - self._weights[place], profit + gain, taken | bit)
        self._search(place + 1, room, profit, taken)

    def _most_to_come(self, first: i64, room: i64) -> float:
        total = 0.0
        for place in range(first, len(self._weights)):
            weight = self._weights[place]
            if weight > room:
                return total + self._profits[place] * float(room) / float(weight)
            total += self._profits[place]
            room -= weight
        return total


def separating_face(
    weights: list[int], capacity: int, point: list[float], clock: Clock
) -> list[float]:
    """Coefficients that add up to about 1 at most on any packing, and to more at the point.

    Empty if there are none. Each item must fit on its own.
    """
    count: i64 = len(weights)
    inverse = vec[float]([0.0] * (count * count))  # of the basis, which starts as single items
    for item in range(count):
        inverse[item * count + item] = 1.0
    amounts, prices = vec[float](point), vec[float]([1.0] * count)
    total = sum(point)
    for _ in range(_PIVOTS_PER_ITEM * len(weights)):
        if total < 1.0 + _LEAST_EXCESS:
            return []
        packer = _Packer(weights, prices, capacity)
        packing = packer.packing()
        clock.spend(500 + count * (60 + count) + 15 * packer.nodes)
        if not packing or not _pivot(inverse, amounts, packed(packing)):
            break
        total = 0.0
        for item in range(count):
            total += amounts[item]
            prices[item] = 0.0
            for row in range(count):
                prices[item] += inverse[row * count + item]
    return [max(prices[item], 0.0) for item in range(count)]


def _pivot(inverse: vec[float], amounts: vec[float], packing: vec[i64]) -> bool:
    """Bring the packing into the basis. False if rounding errors leave no row to pivot on."""
    count: i64 = len(amounts)
    rates = vec[float]([0.0] * count)
    leaving: i64 = -1
    for row in range(count):
        for item in packing:
            rates[row] += inverse[row * count + item]
        if rates[row] > _NOISE and (
            leaving < 0 or amounts[row] * rates[leaving] < amounts[leaving] * rates[row]
        ):
            leaving = row
    if leaving < 0:
        return False
    amounts[leaving] /= rates[leaving]
    for item in range(count):
        inverse[leaving * count + item] /= rates[leaving]
    for row in range(count):
        if row != leaving and rates[row] != 0.0:
            amounts[row] -= rates[row] * amounts[leaving]
            for item in range(count):
                inverse[row * count + item] -= rates[row] * inverse[leaving * count + item]
    return True
