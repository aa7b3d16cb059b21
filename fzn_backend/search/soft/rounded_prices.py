"""Prices in integers, so that the bound which they prove is exact."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import packed
from fzn_backend.search.problem import Problem
from fzn_backend.search.soft.choices import Choices


@final
class RoundedPrices:
    """The objective is at least `base` plus the prices of the chosen options, all times `scale`.

    Any prices within the quotas' costs will do. They must be made at the root.
    """

    def __init__(self, problem: Problem, choices: Choices, prices: vec[float], scale: int) -> None:
        domains = problem.engine.domains
        self.choices: Final = choices
        self.scale: Final[i64] = scale
        self.of_rows: Final = packed([round(price * scale) for price in prices])
        others = sum(weight * int(domains.min(view)) for weight, view in choices.other_costs)
        self.base = scale * (problem.cost_offset + others)
        for row, quota in enumerate(choices.rows.quotas):
            price = int(self.of_rows[row])
            self.base -= price * int(quota.ubound if price > 0 else quota.lbound)

    def of_option(self, option: i64) -> i64:
        choices = self.choices
        price = self.scale * choices.own_costs.at(option)
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            price += self.of_rows[choices.linked_rows.at(link)]
        return price
