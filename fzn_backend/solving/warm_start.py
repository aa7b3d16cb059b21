"""Makes an incumbent of given values, so that every strategy starts from them."""

from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT, negate
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Remaining,
    Sequence,
    WarmStart,
)
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED, PAUSED, SOLVED, Tree
from fzn_backend.solving.branching import phases_for

_FAILURES_TO_COMPLETE: Final = 100
# A repair may take this much work, about half a second, and more for each variable of the engine.
_WORK_TO_REPAIR: Final = 100_000_000
_WORK_PER_VARIABLE: Final = 2_000
_CHEAPEST_ONE_IN: Final = 50  # of that work goes to completing at the least objective


def take_solution(tree: Tree, progress: Progress, views: list[int], values: list[int]) -> None:
    """The values are those of a solution, and lack only the views that this engine has added."""
    domains = tree.domains
    tree.work_limit = INFINITE_INT
    if tree.to_root():
        brancher = Sequence([WarmStart(domains, views, values), Remaining(domains, None)])
        if tree.run(brancher, _FAILURES_TO_COMPLETE) == SOLVED:
            progress.offer_solution()
        tree.to_root()


def given_values(problem: Problem) -> dict[int, int]:
    """Those of the warm starts, by view. Of two for one view, the first counts."""
    given: dict[int, int] = {}
    for each in problem.warm_starts:
        assert isinstance(each, WarmStart)
        for view, value in zip(each.views, each.values):
            given.setdefault(view, value)
    return given


class Repair:
    """Completes the values of a warm start, and changes few of them if they break rules.

    All values are assumed. Those that fail together, a *core*, become suspects, and the search goes
    on without them. Once the rest hold, each suspect is tried again. Taking the values in plain
    order would keep a wrong one that comes early, and change all that it clashes with.
    """

    def __init__(self, problem: Problem, tree: Tree, annotated: list[Brancher]) -> None:
        self.tree = tree
        self.domains = domains = tree.domains
        self._given = given_values(problem)
        self._assumed: list[int] = []  # the view of each assumption
        self._suspects: list[int] = []
        phases = phases_for(problem)
        for _, view in problem.costs:
            phases.prefer_low(view)
        # With the objective at its least, every slack is too.
        cheapest = InOrder(domains, [problem.objective], phases)
        active = MostActive(tree.engine.activity, phases)
        decisions, rest = InOrder(domains, problem.decisions, phases), Remaining(domains, phases)
        self._retry = WarmStart(domains, [], [])
        self._cheapest_first = Sequence(
            [self._retry, *annotated, cheapest, active, decisions, rest]
        )
        self._cheapest_last = Sequence([self._retry, *annotated, active, decisions, cheapest, rest])
        self._work = _WORK_TO_REPAIR + _WORK_PER_VARIABLE * domains.view_count() // 2
        self._work_for_cheapest = self._work // _CHEAPEST_ONE_IN

    def run(self, progress: Progress) -> None:
        """If the work runs out, the strategies go on from the phases that this search leaves."""
        tree, domains = self.tree, self.domains
        tree.work_limit = domains.clock.work + self._work
        outcome = self._search() if tree.to_root() else EXHAUSTED
        if outcome == SOLVED:
            progress.offer_solution()
        elif outcome == EXHAUSTED:
            progress.close()
        tree.to_root()
        tree.work_limit = INFINITE_INT

    def _search(self) -> int:
        tree, domains = self.tree, self.domains
        for view, value in self._given.items():
            if domains.min(view) <= value <= domains.max(view):
                tree.assumptions.push(domains.at_least(view, value))
                tree.assumptions.push(domains.at_most(view, value))
                self._assumed += [view, view]
        restarts = Restarts("luby", _FAILURES_TO_COMPLETE)
        while True:
            outcome = tree.run(self._retry, restarts.next_limit())
            if outcome == SOLVED:
                outcome = self._complete(restarts.next_limit())
            if outcome == ASSUMPTIONS_FAIL:
                self._set_core_aside()
            elif outcome != PAUSED or tree.is_out_of_work():
                return outcome
            else:
                tree.back_to(min(tree.depth(), tree.assumptions.size))

    def _complete(self, failure_limit: int) -> int:
        """Slacks reach their least at once. Open decisions may not, so that try is brief."""
        tree, work_limit = self.tree, self.tree.work_limit
        if self._work_for_cheapest <= 0:
            return tree.run(self._cheapest_last, failure_limit)
        start = self.domains.clock.work
        tree.work_limit = min(work_limit, start + self._work_for_cheapest)
        outcome = tree.run(self._cheapest_first, failure_limit)
        self._work_for_cheapest -= self.domains.clock.work - start
        tree.work_limit = work_limit
        return outcome

    def _set_core_aside(self) -> None:
        tree, assumed = self.tree, self._assumed
        refutation = negate(tree.assumptions.at(tree.depth()))
        levels = tree.engine.analysis.decisions_behind(refutation)
        places = [tree.depth(), *[level - 1 for level in levels]]
        core = dict.fromkeys(assumed[place] for place in sorted(places))
        first = min(places) // 2 * 2  # each view has two assumptions
        atoms = tree.assumptions.to_list()
        tree.back_to(first)
        tree.assumptions.size = first
        for place in range(first, len(atoms)):
            if assumed[place] not in core:
                tree.assumptions.push(atoms[place])
        assumed[first:] = [view for view in assumed[first:] if view not in core]
        self._suspects += core
        self._retry.aim(self._suspects, [self._given[view] for view in self._suspects])
        self.domains.clock.spend(20 * (len(atoms) + len(self._suspects)))
