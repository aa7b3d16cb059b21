"""Pricing: finds columns of low reduced cost, and the Lagrangian bound of the multipliers."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.relaxation.branch_and_bound import IMPOSSIBLE
from fzn_backend.relaxation.columns.beam import Beam
from fzn_backend.relaxation.columns.completion import BANNED, UNREACHABLE, Completion
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.subproblem import Column, Subproblem
from fzn_backend.support.vectors import filled, packed

NARROW: Final = 8  # labels in a layer of the beam
_WIDEST_FOR_A_FIRST_COLUMN: Final = 2_048
_ROUNDS: Final = 2  # of adjusting the resources' multipliers
_ROUNDS_IF_WIDE: Final = 12
_ROUNDS_FOR_A_FIRST_COLUMN: Final = 30


@final
class Pricer:
    """The pricing problem of one block, without the options that are banned."""

    def __init__(self, subproblem: Subproblem, decomposition: Decomposition, beam: Beam) -> None:
        self.subproblem: Final = subproblem
        self.beam: Final = beam
        self.completion: Final = Completion(
            subproblem.diagram, beam.clock, decomposition.scale.steepest
        )
        self.bans = filled(len(subproblem.costs), 0)  # by option; 1 if it is banned
        self.least_known: i64 = UNREACHABLE  # the price of the cheapest known column
        self.least_possible: i64 = 0  # a lower bound on the price of any column
        self._sums: Final = filled(decomposition.links.count, 0)

    def allows(self, column: Column) -> bool:
        bans = self.bans
        for option in column.options:
            if bans[option]:
                return False
        return True

    def ban(self, options: list[int]) -> None:
        bans = self.bans
        for option in options:
            bans[option] = 1

    def set_multipliers(self, multipliers: vec[i64], known: list[Column]) -> None:
        """Price the options and the known columns, which must use no banned option."""
        subproblem, costs = self.subproblem, self.completion.costs
        first_load, links, amounts = (
            subproblem.first_load.items,
            subproblem.links,
            subproblem.amounts,
        )
        for option in range(len(costs)):
            cost = subproblem.costs[option]
            for load in range(first_load[option], first_load[option + 1]):
                cost += multipliers[links[load]] * amounts[load]
            costs[option] = i64(BANNED) if self.bans[option] else cost
        self.least_known, self.least_possible = UNREACHABLE, -UNREACHABLE
        for column in known:
            self.least_known = min(self.least_known, column.price(multipliers))
        self.beam.clock.spend(
            2 * len(costs) + len(links) + len(known) * len(subproblem.block.choices)
        )

    def search(self, width: i64, most: i64) -> list[Column]:
        """At most `most` columns that are cheaper than all known ones, the cheapest first."""
        if self.least_known < UNREACHABLE:
            return self._search(width, _ROUNDS_IF_WIDE if width > NARROW else _ROUNDS, most)
        while True:
            found = self._search(width, _ROUNDS_FOR_A_FIRST_COLUMN, most)
            width *= 4
            if found or self.least_possible >= UNREACHABLE or width > _WIDEST_FOR_A_FIRST_COLUMN:
                return found

    def _search(self, width: i64, rounds: i64, most: i64) -> list[Column]:
        beam, completion = self.beam, self.completion
        if completion.diagram.is_empty:
            self.least_possible = UNREACHABLE
            return []
        completion.tighten(rounds, self.least_known)
        bound = beam.search(completion, width, self.least_known)
        self.least_possible = max(self.least_possible, bound)
        if beam.found.size:
            self.least_known = beam.cost_of(beam.found.at(0))
        return [self._column_of(beam.found.at(rank)) for rank in range(min(most, beam.found.size))]

    def _column_of(self, label: i64) -> Column:
        options, cost = self.beam.options_of(self.completion, label), self.beam.cost_of(label)
        for option in options:
            cost -= self.completion.costs[option]
        self.beam.clock.spend(200 + 20 * len(options))
        return Column(self.subproblem, options, cost, self._sums)


@final
class Pricing:
    """Prices all blocks at one set of multipliers, as a Lagrangian relaxation of the links.

    Each link's cost is split into its multiplier times its total, which the blocks pay, and the
    rest. Each part has a minimum. So wrong multipliers give a weak bound, never a wrong one.
    """

    def __init__(self, decomposition: Decomposition) -> None:
        self.decomposition: Final = decomposition
        self.links: Final = decomposition.links
        beam = Beam(decomposition.clock)
        self.pricers: Final = [
            Pricer(each, decomposition, beam) for each in decomposition.subproblems
        ]
        self.lows: Final = packed([penalty.low for penalty in self.links.penalties])  # of totals
        self.highs: Final = packed([penalty.high for penalty in self.links.penalties])
        self._rest = 0

    def lift_bans(self) -> None:
        for pricer in self.pricers:
            pricer.bans = filled(len(pricer.bans), 0)

    def set_prices(self, prices: vec[float], known: list[list[Column]]) -> None:
        links, multipliers = self.links, self.links.rounded(prices)
        self._rest = 0
        for link in range(links.count):
            penalty, multiplier = links.penalties[link], multipliers[link]
            total = min(max(penalty.first_best(multiplier), self.lows[link]), self.highs[link])
            self._rest += int(penalty.at(total) + multiplier * (links.starts[link] - total))
        for pricer, columns in zip(self.pricers, known):
            pricer.set_multipliers(multipliers, columns)

    def search(self, width: int, most: int) -> list[tuple[int, Column]]:
        """New columns, each with its block."""
        return [
            (block, column)
            for block, pricer in enumerate(self.pricers)
            for column in pricer.search(width, most)
        ]

    def make_sure(self, width: int, least: int, enough: int) -> list[tuple[int, Column]]:
        """Search again where a column may have been missed, while the bound may reach `least`."""
        found: list[tuple[int, Column]] = []
        for block, pricer in enumerate(self.pricers):
            if pricer.least_possible < pricer.least_known:
                if self.decomposition.model_cost(self.estimate()) < least or self.bound() >= enough:
                    break
                found += [(block, each) for each in pricer.search(width, 1)]
        return found

    def estimate(self) -> int:
        """Return the scaled bound that would hold if pricing had missed no cheaper column."""
        return self._rest + sum([int(pricer.least_known) for pricer in self.pricers])

    def bound(self) -> int:
        """Return the proved Lagrangian bound on the model's objective."""
        least = [int(pricer.least_possible) for pricer in self.pricers]
        bound = self.decomposition.model_cost(self._rest + sum(least))
        return IMPOSSIBLE if max(least) >= UNREACHABLE else bound
