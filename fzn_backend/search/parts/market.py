"""What each option costs a part, given the plans of all the others."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import filled
from fzn_backend.search.soft.choices import Choices


@final
class Market:
    """An augmented Lagrangian of the soft constraints.

    Each quota has a price that drifts with its shortage or excess, and `stiffness` says how far
    one unit more or less moves it at once. At a stiffness of 2 the cost is the true one.
    """

    def __init__(self, choices: Choices) -> None:
        self.choices: Final = choices
        self.rows: Final = choices.rows
        self.stiffness = 0.0
        self.cost: i64 = sum(quota.cost(0) for quota in choices.rows.quotas)
        self.counts: Final = filled(self.rows.count, 0)
        self.prices: Final = vec[float]([0.0] * self.rows.count)

    def take(self, option: i64, change: i64) -> None:
        choices, counts = self.choices, self.counts
        self.cost += change * choices.own_costs.at(option)
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            row = choices.linked_rows.at(link)
            self.cost += self.rows.cost(row, counts[row] + change) - self.rows.cost(
                row, counts[row]
            )
            counts[row] += change

    def price_of(self, option: i64) -> float:
        choices = self.choices
        price = float(choices.own_costs.at(option))
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            row = choices.linked_rows.at(link)
            step = self.stiffness * self.rows.price_range(row)
            price += self.rows.moved_price(
                row, self.prices[row], float(self.counts[row]) + 0.5, step
            )
        return price

    def drift(self, rate: float) -> None:
        prices = self.prices
        for row in range(self.rows.count):
            step = rate * self.rows.price_range(row)
            prices[row] = self.rows.moved_price(row, prices[row], float(self.counts[row]), step)
