"""The parts take turns to plan at the market's prices, which stiffen until all plans settle."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.engine.vectors import packed
from fzn_backend.search.branching import Brancher
from fzn_backend.search.choices import Choices
from fzn_backend.search.parts.diagram import Diagram, TooLargeError
from fzn_backend.search.parts.market import Market
from fzn_backend.search.parts.planner import Beam, Planner
from fzn_backend.search.parts.rules import Rules, split_into_parts
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.strategy import Strategy
from fzn_backend.search.tree import SOLVED, Tree
from fzn_backend.tune import T

_SCALE: Final = 256.0
_WIDTH: Final = int(T("BW", 16))
_WIDEST: Final = 4_096
_SOFTEST: Final = T("S0", 0.02)
_STIFFEST: Final = T("S1", 1.0)
_DRIFT: Final = T("DR", 0.02)
_DRIFTP: Final = T("DP", 0.0)
_NOISE: Final = T("NZ", 0.5)
_NOISEP: Final = T("NP", 0.0)
_FIRST_ROUNDS: Final = int(T("R0", 30))
_GROWTH: Final = T("RG", 2.0)
_MOST_REJECTIONS: Final = 5
_LARGEST_COST: Final = 1 << 28


@final
class Negotiation(Strategy):
    """Only proposes solutions. The engine checks and completes each one."""

    def __init__(
        self,
        share: float,
        tree: Tree,
        progress: Progress,
        problem: Problem,
        choices: Choices,
        brancher: Brancher,
    ) -> None:
        super().__init__("negotiation", share, tree, progress)
        self.problem: Final = problem
        self.choices: Final = choices
        self.brancher: Final = brancher
        self.planners: Final[list[Planner]] = []
        self.offered: Final[list[vec[i64]]] = []  # by part and option: that of `choices`, or -1
        self.market: Final = Market(choices)
        self.best_cost: i64 = INFINITY
        self.best_options: list[int] = []
        self._rejections = 0 if choices.greatest_cost() < _LARGEST_COST else _MOST_REJECTIONS
        self._unplanned = 0
        self._round = 0
        self._rounds = _FIRST_ROUNDS

    def is_ready(self) -> bool:
        return self._rejections < _MOST_REJECTIONS

    def step(self) -> None:
        if not self.planners and not self._make_planners():
            self._rejections = _MOST_REJECTIONS
            return
        market = self.market
        market.stiffness = _SOFTEST * (_STIFFEST / _SOFTEST) ** (self._round / self._rounds)
        for part in self.problem.chance.shuffled(list(range(len(self.planners)))):
            if not self._replan(part):
                self._rejections = _MOST_REJECTIONS
                return
        market.drift(_DRIFT + _DRIFTP * market.stiffness)
        self._round += 1
        if self._round > self._rounds:
            if T("LOG", 0):
                print("cycle", self._rounds, market.cost, self.best_cost, self.progress.best)
            self._round, self._rounds = 0, int(self._rounds * _GROWTH)
        if self.best_options:
            self._propose()

    def _make_planners(self) -> bool:
        choices, clock = self.choices, self.domains.clock
        if not self.tree.to_root():
            return False
        rules = Rules(self.problem, choices)
        parts = split_into_parts(rules, choices.views.size)
        if not 1 < len(parts) <= choices.views.size // 3:
            return False
        beam = Beam(clock, int(_SCALE * choices.rows.typical_cost))
        for part in parts:
            try:
                self.planners.append(Planner(Diagram(part, rules.sizes, clock), beam))
            except TooLargeError:
                return False
            offered = [
                choices.first_option.at(slot) + option if slot < choices.views.size else -1
                for slot in part.slots
                for option in range(rules.sizes[slot])
            ]
            self.offered.append(packed(offered))
        self._unplanned = len(parts)
        return True

    def _replan(self, part: int) -> bool:
        planner, offered, market = self.planners[part], self.offered[part], self.market
        chance, costs = self.problem.chance, planner.costs
        had_plan = planner.has_plan()
        if had_plan:
            self._book(part, -1)
        noise = _NOISE + _NOISEP * market.stiffness
        for option in range(len(offered)):
            if offered[option] >= 0:
                price = market.price_of(offered[option]) + noise * chance.fraction()
                costs[option] = int(_SCALE * price)
        self.domains.clock.spend(8 * len(offered))
        width: i64 = _WIDTH
        planner.improve(width)
        while not planner.has_plan():
            width *= 4
            if width > _WIDEST:
                return False
            planner.improve(width)
        self._book(part, 1)
        self._unplanned -= not had_plan
        if self._unplanned == 0 and market.cost < self.best_cost:
            self.best_cost = market.cost
            self.best_options = [
                self.offered[index][option]
                for index, each in enumerate(self.planners)
                for option in each.plan
            ]
        return True

    def _book(self, part: int, change: i64) -> None:
        offered = self.offered[part]
        for option in self.planners[part].plan:
            if offered[option] >= 0:
                self.market.take(offered[option], change)

    def _propose(self) -> None:
        tree = self.tree
        literals = [self.choices.literals.at(option) for option in self.best_options if option >= 0]
        self.best_options = []
        if tree.to_root():
            for literal in literals:
                tree.assumptions.push(literal)
            if tree.run(self.brancher, 100) == SOLVED:
                self.progress.offer_solution()
            else:
                self._rejections += 1
