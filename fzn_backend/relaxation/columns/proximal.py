"""A restricted master that is stabilised by a proximal term, and solved only roughly.

This is the method of multipliers, or augmented Lagrangian method (Hestenes; Powell). Prices follow
the links' totals, around centres that move once a round. It needs no basis, so it is far ahead of
the simplex method until the optimum is near.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.relaxation.columns.pricing import NARROW, Pricing
from fzn_backend.relaxation.columns.subproblem import Column
from fzn_backend.support.vectors import filled

_ROUNDS_UNUSED: Final = 5
_STEPS_PER_COLUMN: Final = 5
_SWEEPS: Final = 15


@final
class Share:
    """A column with its weight in the mix of its block."""

    def __init__(self, column: Column) -> None:
        self.column: Final = column
        self.weight = 0.0
        self.rounds_unused: i64 = 0


@final
class ProximalMaster:
    """Holds a convex combination of columns, a *mix*, for each block, and the links' prices."""

    def __init__(self, pricing: Pricing, proximal_weight: float) -> None:
        self.pricing: Final = pricing
        self.links: Final = pricing.links
        self.clock: Final = pricing.decomposition.clock
        self.proximal_weight = proximal_weight
        self.mixes: Final[list[list[Share]]] = [[] for _ in pricing.pricers]
        self.totals: Final = vec[float]([float(start) for start in self.links.starts])
        self.prices: Final = vec[float]([0.0] * self.links.count)
        self.centres: Final = self.prices[:]
        self._differences: Final = filled(self.links.count, 0)

    def copy_from(self, other: "ProximalMaster") -> None:
        for block, mix in enumerate(other.mixes):
            self.mixes[block] = [Share(share.column) for share in mix]
            for ours, theirs in zip(self.mixes[block], mix):
                ours.weight = theirs.weight
        totals, centres = self.totals, self.centres
        for link in range(self.links.count):
            totals[link], centres[link] = other.totals[link], other.centres[link]
            self._reprice(link)

    def columns(self, block: int) -> list[Column]:
        return [share.column for share in self.mixes[block]]

    def all_columns(self) -> list[list[Column]]:
        return [self.columns(block) for block in range(len(self.mixes))]

    def heaviest(self, block: int) -> Column:
        return max(self.mixes[block], key=lambda share: share.weight).column

    def add(self, block: int, columns: list[Column]) -> None:
        mix = self.mixes[block]
        is_first = not mix
        mix += [Share(column) for column in columns]
        if is_first and mix:
            self._add_weight(mix[0], 1.0)

    def improve(self, blocks: list[int]) -> bool:
        """One round for these blocks. False if one of them still has no column."""
        for block in blocks:
            if not self.generate(block):
                return False
            for _step in range(_STEPS_PER_COLUMN):
                self._balance(self.mixes[block])
        for _sweep in range(_SWEEPS):
            for block in blocks:
                self._balance(self.mixes[block])
        centres = self.centres
        for link in range(self.links.count):
            centres[link] = self.prices[link]
            self._reprice(link)
        self._forget_unused()
        return True

    def generate(self, block: int) -> bool:
        """Add a column that is cheaper at the present prices. False if the block has none."""
        pricer = self.pricing.pricers[block]
        pricer.set_multipliers(self.links.rounded(self.prices), self.columns(block))
        self.add(block, pricer.search(NARROW, 1))
        return bool(self.mixes[block])

    def drop_banned(self, block: int) -> None:
        pricer, mix = self.pricing.pricers[block], self.mixes[block]
        kept = self.mixes[block] = [share for share in mix if pricer.allows(share.column)]
        for share in mix:
            if share not in kept:
                self._add_weight(share, -share.weight)
        left = sum([share.weight for share in kept])
        for share in kept:
            self._add_weight(
                share, (share.weight + 1e-9) / (left + 1e-9 * len(kept)) - share.weight
            )

    def _forget_unused(self) -> None:
        for block, mix in enumerate(self.mixes):
            for share in mix:
                share.rounds_unused = i64(0) if share.weight > 0.0 else share.rounds_unused + 1
            self.mixes[block] = [share for share in mix if share.rounds_unused < _ROUNDS_UNUSED]

    def _balance(self, mix: list[Share]) -> None:
        """Move weight from the dearest column in use to the cheapest, until their prices meet."""
        if len(mix) < 2:
            return
        cheapest = dearest = mix[0]
        least, most = 1e300, -1e300
        prices = self.prices
        for share in mix:
            links, amounts = share.column.links, share.column.amounts
            price = float(share.column.cost)
            for index in range(len(links)):
                price += prices[links[index]] * float(amounts[index])
            if price < least:
                least, cheapest = price, share
            if price > most and share.weight > 0.0:
                most, dearest = price, share
        self.clock.spend((8 + len(mix)) * (2 + len(cheapest.column.links)))
        if most > least + 1.0:
            rate = self._curvature(cheapest.column, dearest.column)
            would_meet = most - least < rate * dearest.weight
            weight = (most - least) / rate if would_meet else dearest.weight
            self._add_weight(dearest, -weight)
            self._add_weight(cheapest, weight)

    def _curvature(self, column: Column, other: Column) -> float:
        differences = self._differences
        for index in range(len(column.links)):
            differences[column.links[index]] += column.amounts[index]
        for index in range(len(other.links)):
            differences[other.links[index]] -= other.amounts[index]
        return self.proximal_weight * (self._collect_squares(column) + self._collect_squares(other))

    def _collect_squares(self, column: Column) -> float:
        differences, rates = self._differences, self.links.rates
        total = 0.0
        for link in column.links:
            total += float(differences[link] * differences[link]) * rates[link]
            differences[link] = 0
        return total

    def _add_weight(self, share: Share, weight: float) -> None:
        share.weight += weight
        totals, links, amounts = self.totals, share.column.links, share.column.amounts
        for index in range(len(links)):
            totals[links[index]] += weight * float(amounts[index])
            self._reprice(links[index])

    def _reprice(self, link: i64) -> None:
        prices, step = self.prices, self.proximal_weight * self.links.rates[link]
        penalty = self.links.penalties[link]
        prices[link] = penalty.moved_price(self.centres[link], self.totals[link], step)

    def option_shares(self, block: int) -> vec[float]:
        mix = [(share.column, share.weight) for share in self.mixes[block]]
        return self.pricing.pricers[block].subproblem.option_shares(mix)
