"""Soft cardinality constraints, or *quotas*: costs on how many choices (*takers*) take a value."""

from typing import Final, final

from fzn_backend.model.variables import Choice, CostTerm


@final
class PricedCount:
    """The `costs` add up to at least `least`, plus so much for each taker too few or too many."""

    def __init__(
        self, choices: list[Choice], values: list[int], heights: list[int], costs: list[CostTerm]
    ) -> None:
        """`heights` are convex, and give the costs' sum for each number of takers."""
        self.choices: Final = choices
        self.values: Final = values  # at which each choice is a taker. Mostly all are the same
        self.costs: Final = costs
        self.least: Final = min(heights)
        self.lbound: Final = heights.index(self.least)
        self.ubound: Final = self.lbound + heights.count(self.least) - 1
        self.shortage_cost: Final = heights[max(self.lbound - 1, 0)] - self.least
        self.excess_cost: Final = heights[min(self.ubound + 1, len(choices))] - self.least


@final
class QuotaGroup:
    """A soft gcc: each choice is a taker in at most one of the counts, whatever its value."""

    def __init__(self, counts: list[PricedCount]) -> None:
        self.counts: Final = counts
