"""Local search as one of the strategies that take turns."""

from collections.abc import Callable
from typing import Final

from fzn_backend.local.nodes import UnsuitableError
from fzn_backend.local.search import Search
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving.proposals import Proposals

_FIRST_TURN: Final = 100_000
_LONGEST_TURN: Final = 20_000_000
_LEAST_BOOST: Final = 0.01
_PATIENCE: Final = 60e6  # the work on a first solution that halves the boost
_TRIAL_CYCLES: Final = 2


class LocalSearch(Strategy):
    """A cycle of cooling pays only at its end, so the boost follows whole cycles and not turns."""

    def __init__(
        self, share: float, proposals: Proposals, seed: int, log: Callable[[str], None]
    ) -> None:
        super().__init__(share, proposals.tree, proposals.progress)
        self._proposals = proposals
        self._bridge = proposals.bridge
        self._seed = seed
        self._log = log
        self._search: Search | None = None
        self._is_retired = False
        self._drops_orders = True
        self._work = 0
        # The engine's objective at the last solution that was traded, either way.
        self._traded = int(self.domains.max(self.progress.objective)) + 1

    def is_ready(self) -> bool:
        return not self._is_retired

    def step(self) -> None:
        try:
            search = self._search = self._search or self._start()
        except UnsuitableError as error:
            self._log(f"local search is off: {error}")
            self._is_retired = True
            return
        self._take(search)
        work = min(_FIRST_TURN + self._work // 2, _LONGEST_TURN)
        search.run(work)
        self._work += work
        self._give(search)
        self.boost = max(self._promise(search), _LEAST_BOOST)

    def _start(self) -> Search:
        return Search(self._bridge.model, self._seed, self.domains.clock, self._drops_orders)

    def _take(self, search: Search) -> None:
        progress = self.progress
        if progress.has_solution() and (progress.best < self._traded or search.best_cost() is None):
            self._traded = int(progress.best)
            search.adopt(self._bridge.values_in(progress.solution))

    def _give(self, search: Search) -> None:
        cost = search.best_cost()
        if cost is None:
            return
        objective = self._bridge.to_engine(cost)
        if objective < min(self._traded, self.progress.best):
            self._traded = objective
            self._proposals.offer(search.best_choices())
            if self.progress.best > objective and search.chains:
                # Sorting changed the solution, so some order did more than break a symmetry.
                self._search, self._drops_orders = None, False
                self._traded += 1

    def _promise(self, search: Search) -> float:
        """From 0 to 1: how likely more work is to give a better solution."""
        results = search.annealing.results
        if search.best_cost() is None:
            return float(0.25 * 0.5 ** (self._work / _PATIENCE))
        if len(results) < _TRIAL_CYCLES:
            return 0.5
        least = min(results)
        idle_cycles = len(results) - 1 - results.index(least)
        lag = self._bridge.to_engine(least) - self.progress.best
        gain = max(results[-3:]) - least
        return float(0.5**idle_cycles) if lag <= gain else 0.0
