"""The parts take turns to plan at the market's prices, which stiffen until all plans settle."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.parts.beam import Beam
from fzn_backend.search.parts.diagram import Diagram, NoDiagramError
from fzn_backend.search.parts.market import Market
from fzn_backend.search.parts.planner import Planner
from fzn_backend.search.parts.rules import Rules, split_into_parts
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.soft.choices import Choices
from fzn_backend.search.tree import SOLVED, Tree

_SOFTEST: Final = 0.02
_STIFFEST: Final = 1.0
_DRIFT: Final = 0.02
_FIRST_ROUNDS: Final = 30
_MOST_ROUNDS: Final = 600
_FAILURES_TO_COMPLETE: Final = 100
_MOST_REJECTIONS: Final = 5
_LARGEST_COST: Final = 1 << 28


@final
class Negotiation(Strategy):
    """A step is one round. When the market is at its stiffest it starts again, more slowly.

    It only proposes solutions, which the engine checks and completes. If the engine rejects
    several, the model has rules that the parts do not know, and this strategy retires.
    """

    def __init__(
        self,
        share: float,
        tree: Tree,
        progress: Progress,
        problem: Problem,
        choices: Choices,
        brancher: Brancher,
    ) -> None:
        super().__init__(share, tree, progress)
        self.least_boost = 0.4
        self.problem: Final = problem
        self.choices: Final = choices
        self.brancher: Final = brancher
        self.planners: list[Planner] = []
        self.market: Market | None = None
        self._best_cost = INFINITY
        self._is_retired = len(choices.constraints) < 2 or choices.greatest_cost() > _LARGEST_COST
        self._rejections = 0
        self._round = 0
        self._rounds = _FIRST_ROUNDS

    def is_ready(self) -> bool:
        return not self._is_retired

    def has_settled_once(self) -> bool:
        return self._rounds > _FIRST_ROUNDS

    def step(self) -> None:
        if self.market is None:
            self.market = Market(self.choices)
            self._is_retired = not self._make_first_plans(self.market)
        else:
            self._negotiate(self.market)

    def _make_first_plans(self, market: Market) -> bool:
        choices, clock = self.choices, self.domains.clock
        if not self.tree.to_root():
            return False
        rules = Rules(self.problem, choices)
        parts = split_into_parts(rules, choices.views.size)
        if not 1 < len(parts) <= choices.views.size // 3:
            return False
        beam = Beam(clock)
        market.stiffness = _SOFTEST
        for part in parts:
            offers = [
                int(choices.first_option.at(slot)) + option if slot < choices.views.size else -1
                for slot in part.slots
                for option in range(rules.sizes[slot])
            ]
            try:
                self.planners.append(
                    Planner(Diagram(part, rules.sizes, clock), offers, market, beam)
                )
            except NoDiagramError:
                return False
            if not self.planners[-1].replan(self.problem.chance):
                return False
        self._negotiate(market)
        return not self._is_retired

    def _negotiate(self, market: Market) -> None:
        chance = self.problem.chance
        market.drift(_DRIFT)
        market.stiffness = _SOFTEST * (_STIFFEST / _SOFTEST) ** (self._round / self._rounds)
        best: list[int] = []
        for part in chance.shuffled(list(range(len(self.planners)))):
            self.planners[part].replan(chance)
            if market.cost < self._best_cost:
                self._best_cost = market.cost
                best = [option for each in self.planners for option in each.options_on(each.plan)]
        if best:
            self.propose(best)
        self._round += 1
        if self._round > self._rounds:
            self._round, self._rounds = 0, min(self._rounds * 7 // 5, _MOST_ROUNDS)

    def propose(self, options: list[int]) -> None:
        tree = self.tree
        if not tree.to_root():
            return
        for option in options:
            tree.assumptions.push(self.choices.literals.at(option))
        if tree.run(self.brancher, _FAILURES_TO_COMPLETE) == SOLVED:
            self.progress.offer_solution()
            self._rejections = 0
        else:
            self._rejections += 1
            self._is_retired = self._rejections >= _MOST_REJECTIONS
