"""A min-cost assignment, repaired incrementally by the primal-dual method as the graph changes."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.propagators.cardinality.assignment import NOBODY, Assignment
from fzn_backend.propagators.cardinality.primal_dual import DOWN, MOVED, UP, PrimalDual
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled


@final
class Matching:
    """A cheapest assignment of values to variables, with the prices that prove it cheapest.

    With excess costs of 1 and no others, it is a maximum matching with capacities `ubound`. The
    variables beyond a value's capacity are the unmatched ones, and the cost is the best overflow
    (BOF in Schaus et al.). With shortage costs of 1 alone the capacities are `lbound`, and the cost
    is the best underflow (BUF).
    """

    def __init__(self, graph: ValueGraph, quotas: list[Quota]) -> None:
        self.graph: Final = graph
        self.assignment: Final = Assignment(graph, quotas)
        self.primal_dual: Final = PrimalDual(self.assignment)
        self.prices: Final[vec[i64]] = filled(graph.value_count, 0)
        self._unsettled: Final = IndexSet(graph.value_count)
        self._is_assigned = False

    def cost(self) -> i64:
        return self.assignment.cost

    def set_bounds(self, value: i64, lbound: i64, ubound: i64) -> None:
        self.assignment.set_bounds(value, lbound, ubound)
        self._unsettled.add(value)

    def repair(self) -> None:
        """Catch up with `graph.changed`. Every variable must have an edge."""
        graph, assignment = self.graph, self.assignment
        if not self._is_assigned:
            self._assign_all()
        for index in range(graph.changed.size):
            edge = graph.changed.at(index)
            x = graph.variable_of[edge]
            if graph.alive[edge]:
                if self.prices[graph.value_of[edge]] < self.prices[assignment.values[x]]:
                    self._reassign(x)
            elif assignment.edges[x] == edge:
                self._reassign(x)
        graph.clock.spend(4 * graph.changed.size)
        while self._unsettled.size:
            self._settle(self._unsettled.pop())

    def _assign_all(self) -> None:
        self._is_assigned = True
        for x in range(self.graph.variable_count):
            self._reassign(x)
        for value in range(self.graph.value_count):
            self._unsettled.add(value)

    def _reassign(self, x: i64) -> None:
        """Move x to its value of the lowest price, so that none of its arrows leads lower."""
        graph, assignment = self.graph, self.assignment
        best: i64 = NOBODY
        for edge in range(graph.first_edge[x], graph.first_edge[x + 1]):
            if graph.alive[edge] and (
                best == NOBODY or self._is_better(graph.value_of[edge], graph.value_of[best])
            ):
                best = edge
        if assignment.values[x] != NOBODY:
            self._unsettled.add(assignment.values[x])
        assignment.move(best)
        self._unsettled.add(graph.value_of[best])
        graph.clock.spend(8 + graph.degrees[x])

    def _is_better(self, value: i64, rival: i64) -> bool:
        if self.prices[value] != self.prices[rival]:
            return self.prices[value] < self.prices[rival]
        return self.assignment.cost_of_one_more(value) < self.assignment.cost_of_one_more(rival)

    def _settle(self, value: i64) -> None:
        """Shift variables along augmenting paths, or change prices, until this price fits."""
        assignment, primal_dual = self.assignment, self.primal_dual
        while True:
            if assignment.saving_of_one_less(value) > self.prices[value]:
                primal_dual.start(self.prices, UP)
                found = primal_dual.search(value, assignment.saving_of_one_less(value))
            elif assignment.cost_of_one_more(value) < self.prices[value]:
                primal_dual.start(self.prices, DOWN)
                found = primal_dual.search(value, assignment.cost_of_one_more(value))
            else:
                return
            if found != MOVED:
                primal_dual.shift(value, found)
