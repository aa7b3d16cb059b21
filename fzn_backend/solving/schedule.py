"""Which strategies free search uses on a problem, and their shares of the work."""

from typing import Final, final

from fzn_backend.engine.atoms import opposite
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Phases,
    Remaining,
    Sequence,
)
from fzn_backend.search.free.ascent import Ascent
from fzn_backend.search.free.cores import Cores
from fzn_backend.search.free.descent import Descent
from fzn_backend.search.free.lns import Lns
from fzn_backend.search.free.neighbourhoods import Neighbourhood, general_neighbourhoods
from fzn_backend.search.free.scheduler import Scheduler
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.free.structure import Structure
from fzn_backend.search.parts.appraisal import Appraisal
from fzn_backend.search.parts.negotiation import Negotiation
from fzn_backend.search.parts.rounding import Rounding
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.soft.choices import Choices
from fzn_backend.search.soft.cost_sharing import CostSharing
from fzn_backend.search.soft.least_reduced_cost import ActiveByReducedCost, LeastReducedCost
from fzn_backend.search.soft.quota_neighbourhoods import quota_neighbourhoods
from fzn_backend.search.tree import Tree

ALONE: Final = 0


def free_search(problem: Problem, tree: Tree, progress: Progress, worker: int = ALONE) -> Scheduler:
    """Workers count from 1. Odd ones lean towards proofs, and even ones towards solutions."""
    return Scheduler(tree, progress, _LineUp(problem, tree, progress, worker).strategies)


def phases_for(problem: Problem) -> Phases:
    phases = Phases(problem.engine.domains)
    if problem.is_optimisation:
        phases.prefer_low(problem.objective)
    decisions = {view >> 1 for view in problem.decisions}
    for _, view in problem.costs:
        if view >> 1 not in decisions:
            phases.prefer_low(view)
    return phases


@final
class _LineUp:
    """The strategies take their first turns in the order in which they are added."""

    def __init__(self, problem: Problem, tree: Tree, progress: Progress, worker: int) -> None:
        self.problem: Final = problem
        self.tree: Final = tree
        self.progress: Final = progress
        self.worker: Final = worker
        self.strategies: Final[list[Strategy]] = []
        if worker != ALONE:
            problem.chance.skip(worker)
        if worker > 1 and not problem.is_optimisation:
            problem.decisions = problem.chance.shuffled(problem.decisions)
        domains, phases = tree.domains, phases_for(problem)
        self.phases: Final = phases
        self.most_active: Final = MostActive(tree.engine.activity, phases)
        in_order = InOrder(domains, problem.decisions, phases)
        self.by_phase: Final = Sequence([in_order, Remaining(domains, phases)])
        self.active: Final = Sequence([self.most_active, self.by_phase])
        self.annotated: Final = Sequence([*problem.warm_starts, *problem.annotated, self.active])

        choices = Choices(problem) if problem.is_optimisation else None
        if choices is not None and choices.views.size:
            branchers = self._add_soft_strategies(choices)
            self._add_general_strategies()
            self._add_lns(4.0, branchers)
        else:
            self._add_general_strategies()
            self._add_lns(2.0 if problem.relaxable else 0.5, [self.active, self.annotated])

    def _add_soft_strategies(self, choices: Choices) -> list[Brancher]:
        """Returns the branchers for searching a neighbourhood."""
        problem, tree, progress = self.problem, self.tree, self.progress
        least_reduced_cost = LeastReducedCost(tree.domains, choices, problem.chance)
        guided = Sequence([least_reduced_cost, self.active])
        self._add_descent(0.3, guided)
        negotiation = Negotiation(8.0, tree, progress, problem, choices, self.by_phase)
        self.strategies.append(negotiation)
        appraisal = Appraisal(16.0, negotiation, wants_proofs=self.worker <= 1)
        self.strategies.extend([appraisal, Rounding(16.0, appraisal)])
        self.strategies.append(CostSharing(1.0, tree, progress, problem, choices, self.phases))
        self.strategies.append(Ascent(1.0, tree, progress, guided, self.phases))
        mixed = Sequence(
            [ActiveByReducedCost(problem, least_reduced_cost, self.most_active), guided]
        )
        return [self.active, guided, mixed]

    def _add_general_strategies(self) -> None:
        problem, tree = self.problem, self.tree
        if problem.annotated or problem.warm_starts:
            self._add_descent(0.4, self.annotated).least_boost = 0.25
        self._add_descent(1.0, self.active).least_boost = 1.0
        for views in problem.decisions, [int(opposite(view)) for view in problem.decisions]:
            plain_dive = Sequence([InOrder(tree.domains, views, None), self.active])
            self._add_descent(0.1, plain_dive).only_for_first_solution = True
        if len(problem.costs) > 1:
            self.strategies.append(
                Cores(0.3, tree, self.progress, problem, self.active, self.phases)
            )

    def _add_descent(self, share: float, brancher: Brancher) -> Descent:
        restarts = Restarts("luby", 200 if self.worker % 4 >= 2 else 50)
        descent = Descent(share, self.tree, self.progress, brancher, self.phases, restarts)
        self.strategies.append(descent)
        return descent

    def _add_lns(self, share: float, branchers: list[Brancher]) -> None:
        problem = self.problem
        if not problem.is_optimisation or len(problem.decisions) <= 2:
            return
        if self.worker != ALONE:
            share *= 0.2 if self.worker % 2 else 6.0
        self.strategies.append(
            Lns(
                share,
                self.tree,
                self.progress,
                problem,
                branchers,
                self.phases,
                self._neighbourhoods,
            )
        )

    def _neighbourhoods(self) -> list[Neighbourhood]:
        structure = Structure(self.problem)
        general = general_neighbourhoods(self.problem, structure)
        return quota_neighbourhoods(self.problem, structure) + general
