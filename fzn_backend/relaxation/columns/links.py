"""The sums that link the blocks: in a roster, the cover of each shift."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.variables import Sum
from fzn_backend.relaxation.columns.penalty import DEAREST, Penalty
from fzn_backend.support.vectors import filled, packed


@final
class Links:
    """A link's total is its start, plus the amounts of the options that the blocks take."""

    def __init__(self, sums: list[Sum], penalties: list[Penalty], typical_cost: int) -> None:
        self.sums: Final = sums
        self.count: Final[i64] = len(sums)
        self.typical_cost: Final = typical_cost
        self.penalties: Final = vec[Penalty](penalties)
        self.starts: Final = packed([sum([f.sparse()[0] for _, f in each.terms]) for each in sums])
        largest = [max([f.high - f.low for _, f in each.terms]) for each in sums]
        self.dearest: Final = packed([DEAREST // amount for amount in largest])
        # How far a multiplier should move when a block's largest amount is added to the total.
        self.rates: Final = vec[float]([typical_cost / amount**2 for amount in largest])

    def rounded(self, prices: vec[float]) -> vec[i64]:
        multipliers = filled(self.count, 0)
        for link in range(self.count):
            limit = float(self.dearest[link])
            multipliers[link] = int(min(max(prices[link], -limit), limit))
        return multipliers

    def cost_of(self, totals: vec[i64]) -> tuple[int, int]:
        """By how much the totals are out of range, and what they cost."""
        excess = cost = 0
        for link in range(self.count):
            penalty = self.penalties[link]
            nearest = min(max(totals[link], penalty.low), penalty.high)
            excess += int(abs(totals[link] - nearest))
            cost += int(penalty.at(nearest))
        return excess, cost
