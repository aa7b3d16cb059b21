"""Column generation at one node of branch and price."""

from math import floor
from typing import Final, final

from librt.vecs import vec

from fzn_backend.relaxation.branch_and_bound import NO_BOUND, Relaxation, Restriction
from fzn_backend.relaxation.columns.master import Master
from fzn_backend.relaxation.columns.pricing import NARROW, Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster
from fzn_backend.relaxation.columns.subproblem import Column
from fzn_backend.relaxation.pseudocosts import Pseudocosts

_SMOOTHING: Final = 0.6
_COLUMNS_PER_SEARCH: Final = 2
_WIDTHS: Final = [64, 512, 4_096]
_CLOSE_ENOUGH: Final = 0.3  # in cost units: a node that cannot be cut off is not solved further


@final
class NodeRelaxation(Relaxation):
    """Column generation with Wentges's smoothing: it prices between the duals and the best so far.

    A restriction is on a link's total, or on whether an option is taken. Links are numbered first.
    """

    def __init__(self, start: ProximalMaster) -> None:
        super().__init__()
        self.decomposition: Final = start.pricing.decomposition
        self.pricing: Final = Pricing(self.decomposition)
        self.links: Final = start.links
        self.master: Final = Master(self.pricing)
        self.master.add([(n, each) for n in range(len(start.mixes)) for each in start.columns(n)])
        self._stride: Final = max([len(pricer.bans) for pricer in self.pricing.pricers])
        self._pseudocosts: Final = Pseudocosts()
        self._centre = start.centres[:]
        self._centre_value = NO_BOUND
        self._smoothing = 1.0
        self._is_master_solved = False
        self._is_root = True
        self._starts = 0  # from the root

    def restrict(self, restrictions: list[Restriction]) -> None:
        pricing, lows, highs = self.pricing, self.pricing.lows, self.pricing.highs
        for link in range(self.links.count):
            lows[link], highs[link] = (
                self.links.penalties[link].low,
                self.links.penalties[link].high,
            )
        pricing.lift_bans()
        for number, low, high in restrictions:
            if number < self.links.count:
                lows[number], highs[number] = max(lows[number], low), min(highs[number], high)
            else:
                block, option = divmod(number - int(self.links.count), self._stride)
                pricer = pricing.pricers[block]
                pricer.ban(pricer.subproblem.rivals_of(option) if low else [option])
        self.master.follow_restrictions()
        self._pseudocosts.enter(restrictions)
        self.bound = self._centre_value = NO_BOUND
        self._is_master_solved = False
        self._is_root = not restrictions
        self._starts += int(self._is_root)
        self._smoothing = 1.0 if self._is_root else 0.0

    def advance(self, cutoff: int) -> bool:
        master, pricing = self.master, self.pricing
        if not (self._is_master_solved or master.solve()):
            return False
        smoothing, self._smoothing = self._smoothing, _SMOOTHING
        prices = master.prices[:]
        for link in range(len(prices)):
            prices[link] += smoothing * (self._centre[link] - prices[link])
        pricing.set_prices(prices, master.allowed)
        found = pricing.search(NARROW, _COLUMNS_PER_SEARCH)
        value = int(master.value) - self.decomposition.scale.unit // 1_000
        goal = min(self.decomposition.model_cost(value), cutoff)
        for width in _WIDTHS if goal == cutoff or self._is_root else _WIDTHS[:1]:
            found += pricing.make_sure(width, goal, goal)
        self.bound = max(self.bound, pricing.bound())
        if pricing.estimate() > self._centre_value:
            self._centre, self._centre_value = prices, pricing.estimate()
        unit = self.decomposition.scale.unit
        self.estimate = master.value / unit
        is_close = goal < cutoff and value - self._centre_value < _CLOSE_ENOUGH * unit
        if self.bound >= goal or (is_close and not self._is_root) or not (found or smoothing):
            self._pseudocosts.learn(self.estimate)
            return True
        self._is_master_solved = not found
        if found:
            master.add(found)
        else:
            self._smoothing = 0.0
        return False

    def _totals(self) -> list[float]:
        totals = [float(start) for start in self.links.starts]
        for entry in self.master.used():
            for index in range(len(entry.column.links)):
                totals[entry.column.links[index]] += entry.weight * float(
                    entry.column.amounts[index]
                )
        return totals

    def _shares_by_block(self) -> list[vec[float]]:
        subproblems = self.decomposition.subproblems
        mixes: list[list[tuple[Column, float]]] = [[] for _ in subproblems]
        for entry in self.master.used():
            mixes[entry.block].append((entry.column, entry.weight))
        self.decomposition.clock.spend(10 * self._stride * len(mixes))
        return [each.option_shares(mix) for each, mix in zip(subproblems, mixes)]

    def branches(self) -> list[Restriction]:
        """Branch on a fractional link total whose penalty is steep there, or else on an option.

        A restart shows that those totals did not raise the bound. From then on they must compete.
        """
        lows, highs = self.pricing.lows, self.pricing.highs
        candidates = [
            (link, total, int(lows[link]), int(highs[link]))
            for link, total in enumerate(self._totals())
            if float(lows[link]) < total < float(highs[link]) and self._is_dear(link, floor(total))
        ]
        choose, estimate = self._pseudocosts.choose, self.estimate
        on_a_total = choose(candidates, estimate) if self._starts <= 1 else []
        return on_a_total or choose(candidates + self._fractional_options(), estimate)

    def _is_dear(self, link: int, total: int) -> bool:
        penalty = self.links.penalties[link]
        return (
            4 * abs(penalty.at(total + 1) - penalty.at(total)) > self.decomposition.scale.steepest
        )

    def _fractional_options(self) -> list[tuple[int, float, int, int]]:
        found: list[tuple[int, float, int, int]] = []
        for block, shares in enumerate(self._shares_by_block()):
            first = int(self.links.count) + block * self._stride
            for option in range(len(shares)):
                if 0.0 < shares[option] < 1.0:
                    found.append((first + option, shares[option], 0, 1))
        return found

    def rounding(self) -> list[tuple[int, float]]:
        found = [(choice.domain.low, 0.0) for choice in self.decomposition.model.choices]
        heaviest: dict[int, Column] = {}
        for entry in sorted(self.master.used(), key=lambda each: each.weight):
            heaviest[entry.block] = entry.column
        shares = self._shares_by_block()
        for block, column in heaviest.items():
            subproblem = self.decomposition.subproblems[block]
            for layer, choice in enumerate(subproblem.block.choices):
                option = column.options[layer]
                found[choice.index] = subproblem.values[option], shares[block][option]
        return found
