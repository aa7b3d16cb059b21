"""Prices on the quotas of all soft constraints at once: their Lagrangian multipliers."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.domains import Domains
from fzn_backend.search.soft.choices import Choices


def _zeros(length: i64) -> vec[float]:
    return vec[float]([0.0] * length)


@final
class SharedPrices:
    """Solves the linear relaxation in which each variable spreads over its options.

    The method is Chambolle and Pock's: options grow where they are cheap, and prices rise where a
    quota overflows. Any prices give a valid bound, so rounding errors here do no harm.
    """

    def __init__(self, domains: Domains, choices: Choices) -> None:
        self.domains: Final = domains
        self.choices: Final = choices
        self.rows: Final = choices.rows
        self.prices: Final = _zeros(self.rows.count)
        self.shares: Final = _zeros(choices.option_count())
        self._loads: Final = _zeros(self.rows.count)
        self._trial: Final = _zeros(choices.option_count())
        row_sizes = _zeros(self.rows.count)
        for link in range(choices.linked_rows.size):
            row_sizes[choices.linked_rows.at(link)] += 1.0
        self._row_sizes: Final = row_sizes

    def improve(self) -> None:
        choices, loads = self.choices, self._loads
        for row in range(len(loads)):
            loads[row] = 0.0
        for variable in range(choices.views.size):
            self._respread(choices.first_option.at(variable), choices.first_option.at(variable + 1))
        prices = self.prices
        for row in range(len(loads)):
            step = self.rows.typical_cost / max(self._row_sizes[row], 1.0)
            prices[row] = self.rows.moved_price(row, prices[row], loads[row], step)
        self.domains.clock.spend(2 * choices.linked_edges.size + 2 * choices.option_count())

    def _respread(self, first: i64, end: i64) -> None:
        """A step against the prices, and back to shares that add up to 1."""
        choices, shares, trial, loads = self.choices, self.shares, self._trial, self._loads
        links = choices.first_link.at(first + 1) - choices.first_link.at(first)
        step = 1.0 / (self.rows.typical_cost * float(links))
        for option in range(first, end):
            trial[option] = shares[option] - step * self.price_of(option)
        level = self._water_level(first, end)
        for option in range(first, end):
            share = max(trial[option] - level, 0.0)
            for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
                loads[choices.linked_rows.at(link)] += 2.0 * share - shares[option]
            shares[option] = share

    def _water_level(self, first: i64, end: i64) -> float:
        """The level above which the trial shares add up to 1."""
        level = -1e300
        while True:
            total, count = -1.0, 0.0
            for option in range(first, end):
                if self._trial[option] > level:
                    total += self._trial[option]
                    count += 1.0
            if count == 0.0 or total / count <= level:
                return level
            level = total / count

    def price_of(self, option: i64) -> float:
        choices = self.choices
        price = float(choices.own_costs.at(option))
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            price += self.prices[choices.linked_rows.at(link)]
        return price
