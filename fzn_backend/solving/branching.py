"""The branchers that a problem calls for. Each leads on to the next, until all is decided."""

from functools import cached_property
from typing import TYPE_CHECKING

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
from fzn_backend.search.problem import Problem
from fzn_backend.search.soft.least_reduced_cost import ActiveByReducedCost, LeastReducedCost

if TYPE_CHECKING:
    from fzn_backend.dispatch.bridge import Bridge


def phases_for(problem: Problem) -> Phases:
    """A variable first tries the value that it last had, but a cost first tries its least."""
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


def as_annotated(problem: Problem, annotated: list[Brancher], learns: bool) -> Brancher:
    """For a search that follows the annotation, or lists solutions."""
    domains, phases = problem.engine.domains, phases_for(problem)
    branchers = problem.warm_starts + annotated
    if learns:
        branchers.append(MostActive(problem.engine.activity, phases))
    first = [*problem.decisions, problem.objective] if problem.is_optimisation else problem.shown
    preferred = phases if learns else None
    return Sequence([*branchers, InOrder(domains, first, preferred), Remaining(domains, preferred)])


class FreeBranchers:
    """Those of free search. They share their phases, so each starts from the incumbent."""

    def __init__(self, problem: Problem, bridge: "Bridge | None") -> None:
        self._problem = problem
        self._bridge = bridge
        self._domains = domains = problem.engine.domains
        self.phases = phases = phases_for(problem)
        self._most_active = MostActive(problem.engine.activity, phases)
        in_order = InOrder(domains, problem.decisions, phases)
        self.by_activity = Sequence([self._most_active, in_order, Remaining(domains, phases)])
        self.annotated = Sequence([*problem.warm_starts, *problem.annotated, self.by_activity])

    def highest_first(self) -> Brancher:
        views = [opposite(view) for view in self._problem.decisions]
        return Sequence([InOrder(self._domains, views, None), self.by_activity])

    def halving(self) -> Brancher:
        values, views, random = self._problem.values, self._problem.decisions, self._problem.random
        halves = Labelling(values, views, "dom_w_deg", "indomain_split", random)
        return Sequence([halves, self.by_activity])

    def by_reduced_cost(self) -> Brancher:
        return Sequence([self._cheapest, self.by_activity])

    def by_activity_and_reduced_cost(self) -> Brancher:
        mixed = ActiveByReducedCost(self._domains, self._cheapest, self._most_active)
        return Sequence([mixed, self.by_reduced_cost()])

    @cached_property
    def _cheapest(self) -> LeastReducedCost:
        if self._bridge is None:
            return LeastReducedCost(self._problem, {}, 1)
        model, views = self._bridge.model, self._bridge.views
        own_costs = {views[x.index]: f for x, f in model.objective.terms if x.index < len(views)}
        return LeastReducedCost(self._problem, own_costs, model.cost_unit())
