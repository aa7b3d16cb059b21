"""A Lagrangian heuristic: the blocks take turns to choose their best column, given the others."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.relaxation.branch_and_bound import IMPOSSIBLE
from fzn_backend.relaxation.columns.pricing import NARROW, Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster
from fzn_backend.relaxation.columns.subproblem import Column
from fzn_backend.support.random_generator import RandomGenerator

_LAST_PROXIMAL_WEIGHT: Final = 1.0


@final
class LagrangianHeuristic:
    """Looks for a good column for each block, under a proximal weight that grows with each round.

    Each link has a central price that drifts with its shortage or excess. The proximal weight says
    how far one unit more or less moves the price from there, so the blocks settle as it grows.
    """

    def __init__(
        self,
        pricing: Pricing,
        start: ProximalMaster,
        random: RandomGenerator,
        first_weight: float,
        rounds: int,
    ) -> None:
        pricing.lift_bans()
        self.pricing: Final = pricing
        self.links: Final = pricing.links
        self.random: Final = random
        self.best: list[Column] = []
        self.best_cost = (IMPOSSIBLE, 0)  # by how much the links are broken, and the scaled cost
        self._first_weight: Final = first_weight
        self._rounds: Final = rounds
        self._round = 0
        self._columns: Final = [start.heaviest(block) for block in range(len(start.mixes))]
        self._centres: Final = start.centres[:]
        self._prices: Final = start.centres[:]
        self._totals: Final = self.links.starts[:]
        for column in self._columns:
            self._book(column, 1)
        self._keep_if_best()

    def is_over(self) -> bool:
        return self._round > self._rounds

    def advance(self) -> None:
        links, centres = self.links, self._centres
        for link in range(links.count):
            total, step = float(self._totals[link]), self._first_weight * links.rates[link]
            centres[link] = links.penalties[link].moved_price(centres[link], total, step)
        proximal_weight = self._first_weight * (_LAST_PROXIMAL_WEIGHT / self._first_weight) ** (
            self._round / self._rounds
        )
        for block in self.random.shuffled(list(range(len(self._columns)))):
            self._reply(block, proximal_weight)
        self._round += 1

    def _reply(self, block: int, proximal_weight: float) -> None:
        """The block's best answer to the others, with noise to break ties."""
        links, prices, pricer = self.links, self._prices, self.pricing.pricers[block]
        noise = min(
            float(self.pricing.decomposition.scale.unit), proximal_weight * links.typical_cost
        )
        self._book(self._columns[block], -1)
        for link in range(links.count):
            total, step = float(self._totals[link]) + 0.5, proximal_weight * links.rates[link]
            prices[link] = links.penalties[link].moved_price(self._centres[link], total, step)
            prices[link] += noise * (self.random.fraction() - 0.5)
        pricer.beam.clock.spend(10 * links.count)
        pricer.set_multipliers(links.rounded(prices), [self._columns[block]])
        found = pricer.search(NARROW, 1)
        if found:
            self._columns[block] = found[0]
        self._book(self._columns[block], 1)
        if found:
            self._keep_if_best()

    def _book(self, column: Column, sign: i64) -> None:
        totals = self._totals
        for index in range(len(column.links)):
            totals[column.links[index]] += sign * column.amounts[index]

    def _keep_if_best(self) -> None:
        excess, cost = self.links.cost_of(self._totals)
        cost += sum([int(column.cost) for column in self._columns])
        if (excess, cost) < self.best_cost:
            self.best_cost, self.best = (excess, cost), list(self._columns)
