"""Free search: several strategies take turns on one engine, and share all that it learns."""

from typing import Final, final

from fzn_backend.engine.atoms import opposite
from fzn_backend.search.ascent import Ascent
from fzn_backend.search.branching import Brancher, InOrder, MostActive, Phases, Remaining, Sequence
from fzn_backend.search.choices import Choices
from fzn_backend.search.cores import Cores
from fzn_backend.search.cost_sharing import CostSharing
from fzn_backend.search.descent import Descent
from fzn_backend.search.least_regret import ActiveByRegret, LeastRegret
from fzn_backend.search.lns import Lns
from fzn_backend.search.parts.negotiation import Negotiation
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.strategy import Strategy
from fzn_backend.search.tree import Tree
from fzn_backend.tune import T

_LEAST_WORK_PER_TURN: Final = 20_000_000
_MOST_BOOST: Final = 4.0
_LEAST_BOOST: Final = 0.25
_PATIENCE: Final = T("PAT", 50e6)  # the work without success that halves a boost


@final
class FreeSearch:
    def __init__(self, problem: Problem, tree: Tree, progress: Progress, worker: int = 0) -> None:
        """Workers count from 1. The odd ones lean towards proofs, the even ones towards solutions."""
        self.worker: Final = worker
        if worker:
            problem.chance.skip(worker)
        if worker > 1 and not problem.is_optimisation:
            problem.decisions = problem.chance.shuffled(problem.decisions)
        self.problem: Final = problem
        self.tree: Final = tree
        self.progress: Final = progress
        self.phases: Final = phases_for(problem)
        self.strategies: Final = self._strategies()

    def _strategies(self) -> list[Strategy]:
        problem, tree, progress, phases = self.problem, self.tree, self.progress, self.phases
        domains = tree.domains
        choices = Choices(problem)
        rest = Sequence([InOrder(domains, problem.decisions, phases), Remaining(domains, phases)])
        active = Sequence([MostActive(tree.engine.activity, phases), rest])
        annotated = Sequence([*problem.warm_starts, *problem.annotated, active])
        strategies: list[Strategy] = []
        branchers: list[Brancher] = [active, annotated]
        is_soft = problem.is_optimisation and choices.views.size > 0
        if is_soft:
            least_regret = LeastRegret(domains, choices, problem.chance)
            guided = Sequence([least_regret, active])
            most_active = MostActive(tree.engine.activity, phases)
            mixed = Sequence([ActiveByRegret(problem, least_regret, most_active), guided])
            options: list[Brancher] = [active, guided, mixed, Sequence([most_active, guided])]
            branchers = [options[i] for i in range(4) if int(T("BR", 7)) >> i & 1]
            strategies.append(self._descent("least regret", 0.3, guided))
            strategies.append(Negotiation(T("NEG", 8), tree, progress, problem, choices, rest))
            strategies.append(CostSharing(tree, progress, problem, choices, phases))
            strategies.append(Ascent(T("ASC", 1.0), tree, progress, guided, phases))
        if problem.annotated or problem.warm_starts:
            strategies.append(self._descent("annotation", T("ANN", 0.4), annotated))
        strategies.append(self._descent("activity", 1.0, active))
        for name, views in (
            ("low dive", problem.decisions),
            ("high dive", [int(opposite(view)) for view in problem.decisions]),
        ):
            dive = self._descent(name, 0.1, Sequence([InOrder(domains, views, None), active]))
            dive.only_for_first_solution = True
            strategies.append(dive)
        if len(problem.costs) > 1 and T("CORE", 0.3):
            strategies.append(Cores(T("CORE", 0.3), tree, progress, problem, active, phases))
        if problem.is_optimisation and len(problem.decisions) > 2 and T("LNS", 0.6):
            share = T("SLNS", 4) if is_soft else T("LNS", 0.6)
            if self.worker:
                share *= T("W1", 0.2) if self.worker % 2 else T("W2", 6.0)
            strategies.append(Lns(share, tree, progress, problem, branchers, phases))
        return strategies

    def _descent(self, name: str, share: float, brancher: Brancher) -> Descent:
        restarts = Restarts("luby", int(T("LUBY", 50)) << (2 * (self.worker // 2 % 2)))
        return Descent(name, share, self.tree, self.progress, brancher, self.phases, restarts)

    def run(self) -> None:
        while not self.progress.is_closed():
            self.take_turn()

    def take_turn(self) -> None:
        progress, clock = self.progress, self.tree.domains.clock
        ready = [strategy for strategy in self.strategies if strategy.is_ready()]
        strategy = min(ready, key=lambda each: each.waited)
        for other in self.strategies:
            other.waited = max(other.waited, strategy.waited)
        best, bound, start = progress.best, progress.bound, clock.work
        # A dive may go on for ever without one failure. The growing limit keeps it complete.
        self.tree.work_limit = start + _LEAST_WORK_PER_TURN + start // 2
        strategy.step()
        work = clock.work - start + 1
        strategy.work += work
        strategy.waited += float(work) / (strategy.share * strategy.boost)
        if progress.best < best or progress.bound > bound:
            strategy.boost = min(strategy.boost * 2, _MOST_BOOST)
        else:
            floor = 1.0 if strategy.name == "activity" else _LEAST_BOOST
            strategy.boost = max(strategy.boost * 0.5 ** (float(work) / _PATIENCE), floor)


def phases_for(problem: Problem) -> Phases:
    domains = problem.engine.domains
    phases = Phases(domains)
    if problem.is_optimisation:
        phases.prefer_low(problem.objective)
    decisions = {view >> 1 for view in problem.decisions}
    for _, view in problem.costs:
        if view >> 1 not in decisions and domains.max(view) - domains.min(view) > int(
            T("COSTW", 1)
        ):
            phases.prefer_low(view)
    return phases
