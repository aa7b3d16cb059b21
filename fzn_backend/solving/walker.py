"""Joins local search to a run: it gets the incumbent, and the engine gets its solutions."""

from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.local.search import LIMITS, NOTHING, Search
from fzn_backend.solving import shares
from fzn_backend.solving.proposals import Proposals

_SECONDS_TO_REPORT: Final = 0.3


class Walker:
    """Runs the local search, which it sets up on first use, and offers its solutions."""

    def __init__(self, proposals: Proposals, seed: int, deadline: float) -> None:
        self.search: Search | None = None
        self.work_to_start = 0
        self.has_ended_stage = False  # in the last step
        self._deadline = deadline
        self._progress = proposals.progress
        self._proposals = proposals
        self._bridge = proposals.bridge
        self._clock = proposals.tree.domains.clock
        self._seed = seed
        self._may_omit = LIMITS
        self._offered = proposals.progress.ceiling  # the objective of its last offer
        self._work = 0
        self._next_offer = 0  # when its own work has come this far

    def patience(self) -> int:
        """The work after which it is judged, even if its present stage has not ended."""
        if self.search is None:
            return shares.LEAST_TRIAL
        if self.search.annealing.stages:
            return INFINITE_INT  # only the search for a first solution may never end
        return self.work_to_start + shares.CYCLES_ON_TRIAL * self.search.annealing.length

    def step(self, budget: int) -> None:
        search = self.search = self.search or self._start()
        stages = search.annealing.stages
        search.run(budget)
        self._work += budget
        self.has_ended_stage = search.annealing.stages > stages
        if self.has_ended_stage or self._work >= self._next_offer:
            start = self._clock.work
            self._offer(search)
            self._next_offer = self._work + shares.OFFERS_APART * (self._clock.work - start)

    def _start(self) -> Search:
        start = self._clock.work
        search = Search(self._bridge.model, self._seed, self._clock, self._may_omit)
        self.work_to_start = self._clock.work - start
        search.annealing.deadline = self._deadline - _SECONDS_TO_REPORT
        search.annealing.incumbent = self._better_incumbent
        return search

    def _better_incumbent(self) -> list[int] | None:
        cost, progress = self.search.best_cost() if self.search else None, self._progress
        if progress.has_solution() and (
            cost is None or progress.best < self._bridge.to_engine(cost)
        ):
            return self._bridge.values_in(progress.solution)
        return None

    def _offer(self, search: Search) -> None:
        """If the engine rejects it, the search starts again and leaves less of the model out."""
        cost = search.best_cost()
        if cost is None:
            return
        objective = self._bridge.to_engine(cost)
        if objective >= min(self._offered, self._progress.best):
            return
        self._proposals.offer(search.best_choices())
        if self._progress.best > objective and search.omits != NOTHING:
            self.search, self._may_omit = None, search.omits - 1
        else:
            self._offered = objective
