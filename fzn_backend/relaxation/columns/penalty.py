"""Costs in machine words: the scale that makes them fit, and convex costs of a sum."""

from itertools import pairwise
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.relaxation.hull import lower_hull
from fzn_backend.support.ranges import Ranges
from fzn_backend.support.vectors import packed

# With these limits, and those on the numbers of layers, links and resources, no sum can wrap.
STEP_BITS: Final = 22  # no cost changes by more than this many bits from one value to the next
LARGEST_TOTAL: Final = 1 << 22  # of a sum that is a resource or a link
LARGEST_COST: Final = 1 << 40  # of an option or an edge
DEAREST: Final = 1 << 30  # the limit on a multiplier times the largest amount that it is paid on


@final
class CostScale:
    """Costs are rounded down to words, so that a bound on them is one on the true costs."""

    def __init__(self, model: Model) -> None:
        self.constant: Final = model.objective.constant
        unit = model.cost_unit()
        steepest = max([unit, *[_steepest(f) for _, f in model.objective.terms]])
        shift = STEP_BITS - (steepest // unit).bit_length()
        self._numerator: Final = 1 << max(shift, 0)
        self._denominator: Final = unit << max(-shift, 0)
        self.unit: Final = max(self.of(unit), 1)
        self.steepest: Final = self.of(steepest)

    def of(self, cost: int) -> int:
        return cost * self._numerator // self._denominator

    def bound(self, scaled: int) -> int:
        """The model's cost, if its scaled terms add up to at least this."""
        return self.constant - (-scaled // self._numerator) * self._denominator


def _steepest(function: Function) -> int:
    corners = function.corners()
    return max([abs(y - height) // (x - start) for (start, height), (x, y) in pairwise(corners)])


@final
class Penalty:
    """A convex underestimate of the cost of a sum, which must lie from `low` to `high`."""

    def __init__(self, cost: Function | None, allowed: Ranges, scale: CostScale) -> None:
        hull = lower_hull(cost, allowed[0][0], allowed[-1][1])
        slopes = [scale.of(y - h) // (x - start) for (start, h), (x, y) in pairwise(hull)]
        heights = [0]
        for index in range(len(slopes) - 2, -1, -1):
            slopes[index] = min(slopes[index], slopes[index + 1])  # convex despite rounding
        for index, slope in enumerate(slopes):
            heights.append(heights[-1] + slope * (hull[index + 1][0] - hull[index][0]))
        self.least: Final = scale.of(hull[0][1]) + min(heights)  # which the heights leave out
        self.points: Final[vec[i64]] = packed([x for x, _ in hull])
        self.heights: Final[vec[i64]] = packed([height - min(heights) for height in heights])
        self.slopes: Final[vec[i64]] = packed(slopes)
        self.low: Final[i64] = hull[0][0]
        self.high: Final[i64] = hull[-1][0]
        self.is_flat: Final = not any(slopes)
        self.free_low: Final[i64] = self.first_best(0)  # from here to `free_high` it is 0
        self.free_high: Final[i64] = self.last_best(0)

    def at(self, total: i64) -> i64:
        """Return the scaled cost, less `least`, of a total that is in range."""
        if self.is_flat:
            return 0
        points = self.points
        index: i64 = 0
        while total > points[index + 1]:
            index += 1
        return self.heights[index] + self.slopes[index] * (total - points[index])

    def first_best(self, price: i64) -> i64:
        """The lowest total at which the cost minus `price` times the total is least."""
        index: i64 = 0
        while index < len(self.slopes) and self.slopes[index] < price:
            index += 1
        return self.points[index]

    def last_best(self, price: i64) -> i64:
        return self.first_best(price + 1)

    def moved_price(self, price: float, total: float, step: float) -> float:
        """A proximal step: up if the total is above what the price asks for, and down if below."""
        points, slopes = self.points, self.slopes
        moved = price + step * (total - float(points[0]))
        index: i64 = 0
        while index < len(slopes) and moved > float(slopes[index]):
            moved = max(price + step * (total - float(points[index + 1])), float(slopes[index]))
            index += 1
        return moved
