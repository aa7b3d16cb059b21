"""Local search as one of the strategies that take turns."""

from typing import Final

from fzn_backend.local.search import LIMITS, NOTHING, Search
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving import shares
from fzn_backend.solving.context import Context

_SECONDS_TO_REPORT: Final = 0.3
_OFFERS_APART: Final = 5  # times the work of the last one, as the engine checks each in full


class LocalSearch(Strategy):
    """A cycle of cooling pays only at its end, so it asks to be judged by whole cycles."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.tree, context.progress)
        self._context = context
        self._proposals = context.proposals
        self._bridge = context.proposals.bridge
        self._seed = context.problem.random.below(2**30)
        self._search: Search | None = None
        self._may_omit = LIMITS
        self._offered = self.progress.ceiling  # the objective of its last offer
        self._work_to_start = 0
        self._work = 0
        self._next_offer = 0  # when its own work has come this far
        self._has_ended_cycle = False  # in the last step

    def needs(self) -> int:
        if self._search is None:
            return shares.LEAST_TRIAL
        cycles = shares.CYCLES_ON_TRIAL * self._search.annealing.length
        return 0 if self._has_ended_cycle else self._work_to_start + cycles

    def step(self, budget: int) -> None:
        search = self._search = self._search or self._start()
        if search.best_cost() is None and self.progress.has_solution():
            search.walk.go_to(self._bridge.values_in(self.progress.solution))
        cycles, clock = len(search.annealing.results), self.domains.clock
        search.run(budget)
        self._work += budget
        self._has_ended_cycle = len(search.annealing.results) > cycles
        if self._has_ended_cycle or self._work >= self._next_offer:
            start = clock.work
            self._offer(search)
            self._next_offer = self._work + _OFFERS_APART * (clock.work - start)

    def _start(self) -> Search:
        clock, start = self.domains.clock, self.domains.clock.work
        search = Search(self._bridge.model, self._seed, clock, self._may_omit)
        self._work_to_start = clock.work - start
        search.annealing.deadline = self._context.deadline - _SECONDS_TO_REPORT
        return search

    def _offer(self, search: Search) -> None:
        """If the engine rejects it, the search starts again and leaves less of the model out."""
        cost = search.best_cost()
        if cost is None:
            return
        objective = self._bridge.to_engine(cost)
        if objective >= min(self._offered, self.progress.best):
            return
        self._proposals.offer(search.best_choices())
        if self.progress.best > objective and search.omits != NOTHING:
            self._search, self._may_omit = None, search.omits - 1
        else:
            self._offered = objective
