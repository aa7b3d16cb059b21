"""Prices on the quotas of all soft constraints at once: their Lagrangian multipliers."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.domains import Domains
from fzn_backend.engine.vectors import filled
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.search.choices import Choices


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
        # A row is one value of one constraint, with its costs as they weigh in the objective.
        self.rows: Final[list[Quota]] = []
        self.first_rows: Final[list[int]] = []
        for number, soft in enumerate(choices.constraints):
            self.first_rows.append(len(self.rows))
            self.rows.extend(soft.weighted_quotas(choices.weights.at(number)))
            self.rows.append(Quota(0, 0, 0, 0, 0))
        self.row_of_link: Final = filled(choices.linked_edges.size, 0)
        self.lbounds: Final = vec[float]([float(row.lbound) for row in self.rows])
        self.ubounds: Final = vec[float]([float(row.ubound) for row in self.rows])
        self.least_prices: Final = vec[float]([-float(row.shortage_cost) for row in self.rows])
        self.most_prices: Final = vec[float]([float(row.excess_cost) for row in self.rows])
        self.prices: Final = _zeros(len(self.rows))
        self.shares: Final = _zeros(choices.option_count())
        self._row_sizes: Final = _zeros(len(self.rows))
        self._loads: Final = _zeros(len(self.rows))
        self._trial: Final = _zeros(choices.option_count())
        self._cost_scale: Final = max(
            [1.0, *[float(row.shortage_cost + row.excess_cost) / 2 for row in self.rows]]
        )
        self._index_rows()

    def _index_rows(self) -> None:
        choices, row_of_link, row_sizes = self.choices, self.row_of_link, self._row_sizes
        for link in range(choices.linked_edges.size):
            number = choices.linked_constraints.at(link)
            value = choices.propagators[number].graph.value_of[choices.linked_edges.at(link)]
            row_of_link[link] = self.first_rows[number] + value
            row_sizes[row_of_link[link]] += 1.0

    def improve(self) -> None:
        choices, loads = self.choices, self._loads
        for row in range(len(loads)):
            loads[row] = 0.0
        for variable in range(choices.views.size):
            self._respread(choices.first_option.at(variable), choices.first_option.at(variable + 1))
        prices = self.prices
        for row in range(len(loads)):
            step = self._cost_scale / max(self._row_sizes[row], 1.0)
            if_over = prices[row] + step * (loads[row] - self.ubounds[row])
            if_under = prices[row] + step * (loads[row] - self.lbounds[row])
            price = if_over if if_over > 0 else min(if_under, 0.0)
            prices[row] = max(self.least_prices[row], min(price, self.most_prices[row]))
        self.domains.clock.spend(2 * choices.linked_edges.size + 2 * choices.option_count())

    def _respread(self, first: i64, end: i64) -> None:
        """A step against the prices, and back to shares that add up to 1."""
        choices, shares, trial, loads = self.choices, self.shares, self._trial, self._loads
        links = choices.first_link.at(first + 1) - choices.first_link.at(first)
        step = 1.0 / (self._cost_scale * float(links))
        for option in range(first, end):
            trial[option] = shares[option] - step * self.price_of(option)
        level = self._water_level(first, end)
        for option in range(first, end):
            share = max(trial[option] - level, 0.0)
            for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
                loads[self.row_of_link[link]] += 2.0 * share - shares[option]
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
            price += self.prices[self.row_of_link[link]]
        return price
