"""Which strategies free search uses on a problem, and their shares of the work."""

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Final

from fzn_backend.engine.atoms import opposite
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Phases,
    Remaining,
    Sequence,
)
from fzn_backend.search.branching.labelling import Labelling
from fzn_backend.search.free.ascent import Ascent
from fzn_backend.search.free.cores import Cores
from fzn_backend.search.free.descent import Descent
from fzn_backend.search.free.lns import Lns
from fzn_backend.search.free.neighbourhoods import Linked, Neighbourhood, general_neighbourhoods
from fzn_backend.search.free.split import Split
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.soft.least_reduced_cost import ActiveByReducedCost, LeastReducedCost
from fzn_backend.search.soft.quota_neighbourhoods import quota_neighbourhoods
from fzn_backend.search.tree import Tree

if TYPE_CHECKING:
    from fzn_backend.solving.presolving import Presolved
    from fzn_backend.solving.proposals import Proposals

ALONE: Final = 0
_MOST_TO_BISECT: Final = 1_000  # each decision of a bisection looks at every variable


def phases_for(problem: Problem) -> Phases:
    phases = Phases(problem.engine.domains)
    if problem.is_optimisation:
        phases.prefer_low(problem.objective)
    decisions = {view >> 1 for view in problem.decisions}
    for _, view in problem.costs:
        if view >> 1 not in decisions:
            phases.prefer_low(view)
    for soft in problem.soft_constraints:
        if soft.weight:
            phases.prefer_low(soft.propagator.z)
    return phases


class Schedule:
    """The strategies take their first turns in the order in which they are added.

    Workers count from 1. Odd ones lean towards bounds, and even ones towards solutions.
    """

    def __init__(
        self,
        problem: Problem,
        presolved: "Presolved | None",
        tree: Tree,
        progress: Progress,
        worker: int,
        log: Callable[[str], None],
    ) -> None:
        self.problem = problem
        self.presolved = presolved
        self.bridge = presolved.bridge if presolved else None
        self.tree = tree
        self.progress = progress
        self.worker = worker
        self.log = log if worker <= 1 else lambda _: None
        self.strategies: list[Strategy] = []
        self.deadline = inf
        self.split = Split()
        if worker != ALONE:
            problem.random.branch_off(worker)
        if worker > 1 and not problem.is_optimisation:
            problem.decisions = problem.random.shuffled(problem.decisions)
        domains, self.phases = tree.domains, phases_for(problem)
        self.most_active = MostActive(tree.engine.activity, self.phases)
        in_order = InOrder(domains, problem.decisions, self.phases)
        self.active = Sequence([self.most_active, in_order, Remaining(domains, self.phases)])
        self.annotated = Sequence([*problem.warm_starts, *problem.annotated, self.active])
        self._for_neighbourhoods: list[Brancher] = [self.active, self.annotated]
        self._wants_proofs = worker == ALONE or worker % 2 == 1
        self._minimises_violation = problem.is_optimisation and bool(problem.soft_constraints)

    @cached_property
    def proposals(self) -> "Proposals":
        from fzn_backend.solving.proposals import Proposals

        assert self.bridge is not None
        return Proposals(self.bridge, self.tree, self.progress, self.phases)

    def add_all(self) -> None:
        problem = self.problem
        self.add_relaxations()
        self.add_dives()
        self._add_bisection()
        if len(problem.costs) > 1 and self._wants_proofs:
            cores = Cores(0.3, self.tree, self.progress, problem, self.active, self.phases)
            cores.is_long_shot = not self._minimises_violation
            self._add(cores)
        self._add_lns(4.0 if self._minimises_violation else 2.0 if problem.relaxable else 0.6)
        self._add_local_search()
        self.log(f"strategies: {', '.join(dict.fromkeys(each.name for each in self.strategies))}")

    def add_dives(self) -> None:
        """The strategies that cost next to nothing to set up."""
        problem, tree = self.problem, self.tree
        if self._minimises_violation:
            cheapest = self._least_reduced_cost()
            guided = Sequence([cheapest, self.active])
            self._add_descent(0.3, guided)
            self._add(Ascent(1.0, tree, self.progress, guided, self.phases))
            mixed = Sequence(
                [ActiveByReducedCost(tree.domains, cheapest, self.most_active), guided]
            )
            self._for_neighbourhoods = [self.active, guided, mixed]
        if problem.annotated or problem.warm_starts:
            as_annotated = self._add_descent(0.4, self.annotated)
            as_annotated.least_boost, as_annotated.split = 0.25, self.split
        self._add_prover(1.0, self.active)
        for views in problem.decisions, [int(opposite(view)) for view in problem.decisions]:
            plain_dive = Sequence([InOrder(tree.domains, views, None), self.active])
            self._add_descent(0.1, plain_dive).only_for_first_solution = True

    def add_relaxations(self) -> None:
        """Only a run that gets this far imports them."""
        if self.presolved is None or self.presolved.auditor.doubt:
            return
        from fzn_backend.solving.relaxation_schedule import RelaxationSchedule
        from fzn_backend.solving.relaxing import Context

        relaxations = RelaxationSchedule(
            Context(self.proposals, self.presolved.auditor, self.log, self.problem.random),
            has_quotas=self._minimises_violation,
            has_goal=self.problem.is_optimisation,
            proving=0.5 if self.worker == ALONE else 0.9 * (self.worker % 2),
        )
        self.strategies += relaxations.column_strategies()
        if self.worker <= 1:
            self._add(relaxations.linear_programming())

    def _add(self, strategy: Strategy) -> None:
        self.strategies.append(strategy)

    def _least_reduced_cost(self) -> LeastReducedCost:
        if self.bridge is None:
            return LeastReducedCost(self.problem, {}, 1)
        model, views = self.bridge.model, self.bridge.views
        own_costs = {views[x.index]: f for x, f in model.objective.terms if x.index < len(views)}
        return LeastReducedCost(self.problem, own_costs, model.cost_unit())

    def _add_bisection(self) -> None:
        """Halving the model's own variables gives the shortest proofs of some problems."""
        problem = self.problem
        has_tasks = self.bridge is not None and self.bridge.model.has_tasks()
        is_small = 1 < len(problem.decisions) <= _MOST_TO_BISECT
        if is_small and not (has_tasks or self._minimises_violation):
            halving = Labelling(
                problem.values, problem.decisions, "dom_w_deg", "indomain_split", problem.random
            )
            self._add_prover(0.7, Sequence([halving, self.active])).name = "bisection"

    def _add_prover(self, share: float, brancher: Brancher) -> Descent:
        """A proof shows no success until its end, so this descent keeps its claim."""
        descent = self._add_descent(share, brancher, restart_scale=150)
        descent.least_boost, descent.split = 1.0, self.split
        return descent

    def _add_descent(self, share: float, brancher: Brancher, restart_scale: int = 50) -> Descent:
        restarts = Restarts("luby", restart_scale)
        descent = Descent(share, self.tree, self.progress, brancher, self.phases, restarts)
        self._add(descent)
        return descent

    def _add_lns(self, share: float) -> None:
        problem, tree, branchers = self.problem, self.tree, self._for_neighbourhoods
        if not problem.is_optimisation or len(problem.decisions) <= 2:
            return
        if self.worker != ALONE:
            share *= 0.2 if self._wants_proofs else 6.0 if self._minimises_violation else 2.0
        self._add(
            Lns(share, tree, self.progress, problem, branchers, self.phases, self._neighbourhoods)
        )

    def _add_local_search(self) -> None:
        if self.bridge is not None:
            from fzn_backend.solving.local_search import LocalSearch

            local = LocalSearch(
                self.proposals,
                self.problem.random.below(2**30),
                self.log,
                is_promising=self._minimises_violation,
                wants_proofs=self._wants_proofs,
                deadline=self.deadline,
            )
            self._add(local)

    def _neighbourhoods(self) -> list[Neighbourhood]:
        problem, found = self.problem, general_neighbourhoods(self.problem)
        blocks: list[list[int]] = []
        if self.bridge is not None:
            model = self.bridge.model
            by_view = {view: position for position, view in enumerate(problem.decisions)}
            positions = [by_view.get(view, -1) for view in self.bridge.views]
            found.append(Linked(problem, model, positions))
            blocks = [
                [p for x in block if (p := positions[x.index]) >= 0] for block in model.blocks
            ]
        return quota_neighbourhoods(problem, [block for block in blocks if block]) + found
