"""Local search as one of the strategies that take turns."""

from collections.abc import Callable
from typing import Final

from fzn_backend.errors import UnsuitableError
from fzn_backend.local.search import LIMITS, NOTHING, Search
from fzn_backend.local.walk import NO_COST
from fzn_backend.model.variables import Sum
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving.proposals import Proposals

_FIRST_TURN: Final = 100_000
_LONGEST_TURN: Final = 20_000_000
_SET_UP: Final = 1_000  # in work, for each term of a sum and each value of a choice
_MOST_LISTED: Final = 500
_PATIENCE: Final = 30e6  # the work on a first solution that halves the claim
_PATIENCE_PER_CHOICE: Final = 20e3
# Claims on the work, where tree search has about 1.5. The first two hold while it leads.
_SHARE: Final = 2000.0
_SHARE_BESIDE_PROOFS: Final = 60.0
_LEAST_CLAIM: Final = 0.04
_LARGE_GAIN: Final = 0.1  # of the gap between the best solution and the bound
_SECONDS_TO_REPORT: Final = 0.3


class LocalSearch(Strategy):
    """A cycle of cooling pays only at its end, so the boost follows whole cycles and not turns.

    A worker that `wants_proofs` loses faith sooner, and yields as the bound closes in.
    `deadline` is when the run will be stopped, on the monotonic clock.
    """

    def __init__(
        self,
        proposals: Proposals,
        seed: int,
        log: Callable[[str], None],
        *,
        is_promising: bool,
        wants_proofs: bool,
        deadline: float,
    ) -> None:
        share = _SHARE_BESIDE_PROOFS if wants_proofs else _SHARE
        super().__init__(share, proposals.tree, proposals.progress)
        self.least_boost = _LEAST_CLAIM / share
        self._proposals = proposals
        self._bridge = proposals.bridge
        self._seed = seed
        self._log = log
        self._wants_proofs = wants_proofs
        self._is_patient = is_promising and not wants_proofs
        self._deadline = deadline - _SECONDS_TO_REPORT
        self._search: Search | None = None
        self._is_retired = False
        self._may_omit = LIMITS
        self._work = 0
        self._offered = int(self.domains.max(self.progress.objective)) + 1  # the last objective
        self._credit = (0.12 if is_promising else 0.01) * (1.0 if wants_proofs else 0.4)
        self._cycles = 0  # that `_credit` accounts for
        self._has_led = False  # in the present cycle
        # It waits until the others have done about as much work as it takes to set up.
        model = self._bridge.model
        size = sum(len(x.terms) for x in model.variables if isinstance(x, Sum))
        size += sum(min(x.domain.size, _MOST_LISTED) for x in model.choices)
        self.served = _SET_UP * size / (share * self._credit**0.5)

    def is_ready(self) -> bool:
        return not self._is_retired

    def step(self) -> None:
        try:
            search = self._search = self._search or self._start()
        except UnsuitableError as error:
            self._log(f"no local search: {error}")
            self._is_retired = True
            return
        if search.best_cost() is None and self.progress.has_solution():
            search.walk.go_to(self._bridge.values_in(self.progress.solution))
        work = min(_FIRST_TURN + self._work // 2, _LONGEST_TURN)
        search.run(work)
        self._work += work
        self._offer(search)
        self.boost = max(self._promise(search), self.least_boost)

    def _start(self) -> Search:
        search = Search(self._bridge.model, self._seed, self.domains.clock, self._may_omit)
        search.annealing.deadline = self._deadline
        self._cycles = 0
        return search

    def _offer(self, search: Search) -> None:
        cost = search.best_cost()
        if cost is None:
            return
        objective = self._bridge.to_engine(cost)
        if objective >= min(self._offered, self.progress.best):
            return
        best, bound = int(self.progress.best), int(self.progress.bound)
        if self._proposals.offer(search.best_choices()):
            self._has_led = True
            if not self._wants_proofs and best - objective > _LARGE_GAIN * (best - bound):
                self._credit = min(2 * self._credit, 1.0)
        if self.progress.best > objective and search.omits != NOTHING:
            self._search, self._may_omit = None, search.omits - 1
        else:
            self._offered = objective

    def _promise(self, search: Search) -> float:
        """From 0 to 1: how likely more work is to give a better solution."""
        if search.best_cost() is None:
            patience = _PATIENCE + _PATIENCE_PER_CHOICE * len(self._bridge.model.choices)
            patience *= 4 if self._is_patient else 1
            return float(self._credit * 0.5 ** (self._work / patience))
        results = search.annealing.results
        if len(results) > self._cycles:
            verdict = self._verdict(results)
            self._credit *= verdict**2 if self._wants_proofs and verdict < 1 else verdict
            self._credit = min(max(self._credit, self.least_boost), 1.0)
            self._cycles, self._has_led = len(results), False
        return self._credit * self._open_gap() ** 4 if self._wants_proofs else self._credit

    def _verdict(self, results: list[int]) -> float:
        """By how much the last cycle changes the credit."""
        if self._has_led:
            return 4.0
        if NO_COST in results[-2:]:
            return 0.25
        if len(results) == 1:
            return 0.6
        lag = self._bridge.to_engine(min(results)) - self.progress.best
        pace = abs(results[-1] - results[-2])
        if not pace:
            return 0.2
        return 0.7 if 2 * lag <= pace else 0.4 if lag <= pace else 0.04

    def _open_gap(self) -> float:
        """The part of the best cost that the bound does not yet account for."""
        best, bound = int(self.progress.best), int(self.progress.bound)
        floor = self._bridge.to_engine(self._bridge.model.objective.low())
        floor = max(floor, 0) if best > 0 else floor
        return min((best - bound) / max(best - floor, 1), 1.0)
