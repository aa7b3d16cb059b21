"""The variables of the soft constraints, with all that their values do to the objective."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITE_INT, opposite
from fzn_backend.engine.vectors import Stack
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.search.problem import Problem, SoftConstraint
from fzn_backend.search.soft.quota_rows import QuotaRows

_MOST_VALUES: Final = 2_000


@final
class Choices:
    """A variable has *options*, one for each value. An option has a cost of its own, and a *link*
    to an edge in each soft constraint on the variable.

    Variable k has the options from first_option[k] until first_option[k + 1], and so for links.
    """

    def __init__(self, problem: Problem) -> None:
        values = problem.values
        weights = {view: weight for weight, view in problem.costs} or {problem.objective: 1}
        self.constraints: Final = [
            soft
            for soft in problem.soft_constraints
            if all(values.count(view) <= _MOST_VALUES for view in soft.views)
        ]
        self.propagators: Final = vec[SoftGcc]([soft.propagator for soft in self.constraints])
        self.weights: Final = Stack()  # of each constraint's z in the objective
        for soft in self.constraints:
            self.weights.push(weights.pop(soft.propagator.z, 0))
        self.first_rows: Final[list[int]] = []
        quotas: list[Quota] = []
        for number, soft in enumerate(self.constraints):
            self.first_rows.append(len(quotas))
            quotas += [*soft.weighted_quotas(self.weights.at(number)), Quota(0, 0, 0, 0, 0)]
        self.rows: Final = QuotaRows(quotas)
        self.views: Final = Stack()
        self.values: Final = Stack()
        self.first_option: Final = Stack()
        self.literals: Final = Stack()
        self.own_costs: Final = Stack()
        self.first_link: Final = Stack()
        self.linked_constraints: Final = Stack()
        self.linked_edges: Final = Stack()
        self.linked_rows: Final = Stack()
        places = _places(self.constraints)
        own_costs = _take_own_costs(problem, weights, set(places))
        # The objective is the offset, the weighted z, the options' own costs, and these.
        self.other_costs: Final = [(weight, view) for view, weight in weights.items()]
        for view in [view for view in problem.decisions if view in places] + list(places):
            if view in places:
                self._add_variable(problem, view, places.pop(view), own_costs.get(view, {}))
        self.first_option.push(self.literals.size)
        self.first_link.push(self.linked_edges.size)

    def _add_variable(
        self, problem: Problem, view: int, places: list[tuple[int, int]], costs: dict[int, int]
    ) -> None:
        self.views.push(view)
        self.first_option.push(self.literals.size)
        edges = [(number, self.constraints[number].edges_of(x)) for number, x in places]
        for value in problem.values.possible(view):
            self.literals.push(problem.values.equals(view, value))
            self.values.push(value)
            self.own_costs.push(costs.get(value, 0))
            self.first_link.push(self.linked_edges.size)
            for number, by_value in edges:
                self.linked_constraints.push(number)
                edge = by_value.get(value, by_value.get(INFINITE_INT, 0))
                self.linked_edges.push(edge)
                row = self.first_rows[number] + self.propagators[number].graph.value_of[edge]
                self.linked_rows.push(row)
        problem.engine.domains.clock.spend(200)

    def option_count(self) -> i64:
        return self.literals.size

    def greatest_cost(self) -> int:
        """No smaller than any total of the quotas' and the options' costs."""
        takers = int(self.linked_rows.size)
        quotas = self.rows.quotas
        unmet = sum(quota.cost(0) for quota in quotas)
        steepest = max([0, *[quota.shortage_cost + quota.excess_cost for quota in quotas]])
        return unmet + steepest * takers + sum(abs(cost) for cost in self.own_costs.to_list())


def _places(constraints: list[SoftConstraint]) -> dict[int, list[tuple[int, int]]]:
    """For each view, the constraints that it is in, and its position there."""
    places: dict[int, list[tuple[int, int]]] = {}
    for number, soft in enumerate(constraints):
        for position, view in enumerate(soft.views):
            places.setdefault(view, []).append((number, position))
    return places


def _take_own_costs(
    problem: Problem, weights: dict[int, int], views: set[int]
) -> dict[int, dict[int, int]]:
    """Move out of `weights` the costs that depend on one of the views alone."""
    values = problem.values
    own_costs: dict[int, dict[int, int]] = {}
    for cost in list(weights):
        for term, is_opposite in (cost, False), (int(opposite(cost)), True):
            if term in views:
                x, table = term, {value: value for value in values.possible(term)}
            elif term in values.meanings:
                x, table = values.meanings[term][0], {values.meanings[term][1]: 1}
            elif term in problem.lookups:
                x, table = problem.lookups[term]
            else:
                continue
            if x in views and cost in weights:
                weight, costs = weights.pop(cost), own_costs.setdefault(x, {})
                for value in values.possible(x):
                    amount = 1 - table.get(value, 0) if is_opposite else table.get(value, 0)
                    costs[value] = costs.get(value, 0) + weight * amount
    return own_costs
