"""Large neighbourhood search (LNS, Shaw): fix most of a solution and search the rest.

It is adaptive: neighbourhoods are drawn by their recent success, and adjust their own sizes.
"""

from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.neighbourhoods import (
    Neighbourhood,
)
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree
from fzn_backend.search.trial import Trial
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import packed

_FAILURES_PER_TRY: Final = 50


@final
class Lns(Strategy):
    """Searches one neighbourhood a step. Half the steps accept an equal cost, to cross plateaus."""

    def __init__(
        self,
        tree: Tree,
        progress: Progress,
        problem: Problem,
        branchers: list[Brancher],
        phases: Phases,
        find_neighbourhoods: Callable[[], list[Neighbourhood]],
    ) -> None:
        super().__init__(tree, progress)
        self.find_neighbourhoods: Final = find_neighbourhoods
        self.random: Final = problem.random
        self.branchers: Final = branchers
        self.phases: Final = phases
        self.views: Final = packed(problem.decisions)
        self.neighbourhoods: list[Neighbourhood] = []
        self.current = vec[i64]()
        self._best_seen: i64 = INFINITY
        self._free: Final = IndexSet(len(problem.decisions))
        self._trial: Final = Trial(tree)
        phases.prefer_low(self._trial.number)

    def is_ready(self) -> bool:
        return self.progress.has_solution()

    def step(self, budget: int) -> None:
        if not self.neighbourhoods:
            self.tree.to_root()
            self.neighbourhoods = self.find_neighbourhoods()
        if self.progress.best < self._best_seen:
            self.current = self.progress.solution
        neighbourhood = self._choose()
        self._free.clear()
        work_before, cost_before = self.domains.clock.work, self.current[self.progress.objective]
        neighbourhood.pick(self._free, self.current, neighbourhood.wanted())
        was_exhausted = self._search(cost_before)
        self._best_seen = self.progress.best
        has_gained = self.current[self.progress.objective] < cost_before
        neighbourhood.record(has_gained, self.domains.clock.work - work_before, was_exhausted)

    def _choose(self) -> Neighbourhood:
        """Draw a neighbourhood, in proportion to its recent improvements per unit of work."""
        merits = [each.merit() for each in self.neighbourhoods]
        ticket = self.random.fraction() * sum(merits)
        for index, merit in enumerate(merits):
            ticket -= merit
            if ticket <= 0:
                return self.neighbourhoods[index]
        return self.neighbourhoods[-1]

    def _search(self, cost: i64) -> bool:
        """True if the neighbourhood was searched to its end."""
        tree, domains, objective = self.tree, self.domains, self.progress.objective
        trial = self._trial
        is_sideways = self.random.below(2) == 0
        self.phases.target = vec[i64]() if is_sideways else self.current
        brancher = self.branchers[self.random.below(len(self.branchers))]
        outcome: i64 = EXHAUSTED
        is_open = (
            trial.open()
            and trial.limit(objective, cost if is_sideways else cost - 1)
            and self._fix_the_rest()
        )
        last_failure = tree.failures + _FAILURES_PER_TRY
        while is_open:
            outcome = tree.run(brancher, last_failure - tree.failures)
            if outcome != SOLVED:
                break
            self.current = domains.minimums[:]
            self.progress.offer_solution()
            if self.current[objective] < cost:
                last_failure = tree.failures + _FAILURES_PER_TRY
            tree.back_to(0)
            self.phases.target = self.current
            outcome = EXHAUSTED
            is_open = trial.limit(objective, self.current[objective] - 1)
        trial.close()
        return outcome == EXHAUSTED

    def _fix_the_rest(self) -> bool:
        for position in range(len(self.views)):
            view = self.views[position]
            if not self._free.has(position) and not self._trial.fix(view, self.current[view]):
                return False
        return True
