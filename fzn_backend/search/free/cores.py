"""Core-guided search by OLL (Andres et al.; Morgado, Dodaro and Marques-Silva), on integer costs.

A *core* is a set of costs that cannot all be at their minimum. Each core is minimised, and then its
least weight moves to a new variable for its sum, which must exceed the sum of the minimums. Heavy
costs are assumed first (stratification), and disjoint cores are collected before the objective is
reformulated.
"""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import negate, opposite
from fzn_backend.propagators.sums import post_sum_at_most
from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.improvement import restart_below
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import EXHAUSTED, PAUSED, SOLVED, Tree

_FAILURES_PER_STEP: Final = 200
_FAILURES_TO_SHRINK: Final = 10
_MOST_TO_SHRINK: Final = 40


@final
class Core:
    """Under the guard, these views add up to at least `least`."""

    def __init__(self, views: list[int], least: int, weight: int) -> None:
        self.views: Final = views
        self.least: Final = least
        self.weight: Final = weight


@final
class Cores(Strategy):
    """Assumes the heaviest costs at their minimum. Those that fail together become one new cost.

    The objective always equals the offset plus the weighted costs, so their minimums bound it.
    """

    def __init__(
        self,
        tree: Tree,
        progress: Progress,
        problem: Problem,
        brancher: Brancher,
        phases: Phases,
    ) -> None:
        super().__init__(tree, progress)
        self.brancher: Final = brancher
        self.phases: Final = phases
        self.offset: Final = problem.cost_offset
        self.weights = {view: weight for weight, view in problem.costs}
        self.lightest = max(self.weights.values())  # lighter costs are not assumed yet
        self._found: list[Core] = []
        self._merged = 0
        self._merged_when_told = 0

    def step(self, budget: int) -> None:
        if not restart_below(self.tree, self.progress, int(self.progress.best)):
            return
        self.progress.raise_bound_on_better(self._bound())
        self.phases.target = self.progress.solution
        guard = self.tree.guard
        self._find_disjoint_cores()
        if self._found and not self.progress.is_closed() and self.tree.to_root():
            self._merge_cores(guard)
            if restart_below(self.tree, self.progress, int(self.progress.best)):
                self.progress.raise_bound_on_better(self._bound())

    def _bound(self) -> int:
        domains = self.domains
        return self.offset + sum(w * int(domains.min(view)) for view, w in self.weights.items())

    def _find_disjoint_cores(self) -> None:
        tree, domains = self.tree, self.domains
        open_costs = [view for view in self.weights if not domains.is_fixed(view)]
        views = [view for view in open_costs if self.weights[view] >= self.lightest]
        views.sort(key=lambda view: -self.weights[view])
        lows = {view: int(domains.min(view)) for view in views}
        last_failure = tree.failures + _FAILURES_PER_STEP
        while True:
            outcome = self._run_assuming(views, lows, last_failure - tree.failures)
            if outcome == SOLVED:
                self.progress.offer_solution()
                if not self._found:
                    lighter = [self.weights[view] for view in open_costs if view not in lows]
                    self.lightest = max([1, *lighter]) // 2
            elif outcome == EXHAUSTED:
                self.progress.close()
            if outcome in (SOLVED, EXHAUSTED, PAUSED):
                return
            core = self._shrunk(self._failed_among(views), lows)
            if not core:
                return
            self._set_aside(core, lows)
            members = set(core)
            views = [view for view in views if view not in members]
            last_failure -= 1

    def _run_assuming(self, views: list[int], lows: dict[int, int], failure_limit: i64) -> i64:
        tree = self.tree
        unchanged: i64 = 0
        previous = tree.assumptions.to_list()
        tree.assumptions.clear()
        for index, view in enumerate(views):
            tree.assumptions.push(self.domains.at_most(view, lows[view]))
            if unchanged == index < len(previous) and previous[index] == tree.assumptions.top():
                unchanged += 1
        tree.back_to(unchanged)
        self.domains.clock.spend(10 * len(views))
        return tree.run(self.brancher, failure_limit)

    def _failed_among(self, views: list[int]) -> list[int]:
        tree = self.tree
        refutation = negate(tree.assumptions.at(tree.depth()))
        levels = tree.engine.analysis.decisions_behind(refutation)
        return [
            views[tree.depth()],
            *[views[level - self.domains.base_level - 1] for level in levels],
        ]

    def _shrunk(self, core: list[int], lows: dict[int, int]) -> list[int]:
        """Minimise the core by dropping each member in turn. Empty if the search is over."""
        needed: list[int] = []
        while core and 1 < len(core) + len(needed) <= _MOST_TO_SHRINK:
            candidate = core.pop()
            outcome = self._run_assuming(needed + core, lows, _FAILURES_TO_SHRINK)
            if outcome == EXHAUSTED:
                self.progress.close()
                return []
            if outcome == SOLVED:
                self.progress.offer_solution()
            if outcome in (SOLVED, PAUSED):
                needed.append(candidate)
            else:
                failed = set(self._failed_among(needed + core))
                needed = [view for view in needed if view in failed]
                core = [view for view in core if view in failed]
        return needed + core

    def _set_aside(self, core: list[int], lows: dict[int, int]) -> None:
        weight = min(self.weights[view] for view in core)
        self._found.append(Core(core, sum(lows[view] for view in core) + 1, weight))

    def _merge_cores(self, guard: int) -> None:
        engine, domains = self.tree.engine, self.domains
        for core in self._found:
            total = core.views[0] if len(core.views) == 1 else self._merge(core)
            if core.least > int(domains.max(total)):
                engine.require(negate(guard))
            elif core.least > int(domains.min(total)):
                engine.imply(guard, domains.at_least(total, core.least))
        self._found.clear()
        if self._merged > self._merged_when_told * 5 // 4:
            self._tell_objective()

    def _merge(self, core: Core) -> int:
        engine, domains = self.tree.engine, self.domains
        low = sum(int(domains.min(view)) for view in core.views)
        total = engine.new_variable(low, sum(int(domains.max(view)) for view in core.views))
        terms = [(1, view) for view in core.views]
        post_sum_at_most(engine, [*terms, (1, opposite(total))], 1)
        reverse = [(1, int(opposite(view))) for view in core.views]
        post_sum_at_most(engine, [*reverse, (1, total)], len(reverse))
        for view in core.views:
            self.weights[view] -= core.weight
            if self.weights[view] == 0:
                del self.weights[view]
        self.weights[total] = core.weight
        self._merged += 1
        return total

    def _tell_objective(self) -> None:
        """Post the reformulated objective, so that the other strategies can prune with it."""
        self._merged_when_told = self._merged
        terms = [(weight, view) for view, weight in self.weights.items()]
        terms.append((1, opposite(self.progress.objective)))
        post_sum_at_most(self.tree.engine, terms, 1 - self.offset)
