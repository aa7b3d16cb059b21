"""Reduced costs: what it costs a matching to force x = v (Theorems 3 to 5 of Schaus et al.)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.propagators.cardinality.assignment import NOBODY
from fzn_backend.propagators.cardinality.components import Components
from fzn_backend.propagators.cardinality.matching import Matching
from fzn_backend.propagators.cardinality.primal_dual import DOWN, MOVED, UP
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled

_STALE: Final = -1


@final
class ReducedCosts:
    """Moving x from its value m to v is free if arrows lead from v back to m.

    Otherwise v must pass a variable on, at the least cost `highest[v]`, and m can take one from
    elsewhere, at the best saving `lowest[m]`. These are the extremes of the two values' prices.
    While the matching's cost stays the same they only drift apart, so an update starts from the
    edges that were lost and goes only as far as something changes.
    """

    def __init__(self, matching: Matching) -> None:
        self.matching: Final = matching
        self.assignment: Final = matching.assignment
        self.graph: Final = matching.graph
        values = self.graph.value_count
        self.highest: Final = filled(values, 0)
        self.lowest: Final = filled(values, 0)
        self.components: Final = Components(self.assignment)
        self.touched: Final = IndexSet(values)  # values where costs rose; the caller clears it
        self.all_touched = True
        self._lost_edges: Final = IndexSet(self.graph.edge_count)
        self._pending: Final = IndexSet(values)
        self._known_cost: i64 = _STALE

    def of(self, edge: i64) -> i64:
        value = self.graph.value_of[edge]
        current = self.assignment.values[self.graph.variable_of[edge]]
        if self.components.are_together(value, current):
            return 0
        return self.highest[value] - self.lowest[current]

    def forget(self) -> None:
        self._known_cost = _STALE

    def follow_graph(self) -> None:
        """Take note of `graph.changed`. The work waits for `update`."""
        if self.graph.has_regained_edges:
            self.forget()
        elif self._known_cost != _STALE:
            for index in range(self.graph.changed.size):
                self._lost_edges.add(self.graph.changed.at(index))

    def update(self) -> None:
        if self._known_cost != self.matching.cost():
            self._start_afresh()
        elif self._lost_edges.size:
            self._follow_losses()
        self._lost_edges.clear()

    def _start_afresh(self) -> None:
        self._known_cost = self.matching.cost()
        self.all_touched = True
        self._push_all(self.highest, UP)
        self._push_all(self.lowest, DOWN)
        self.components.forget()
        for value in range(self.graph.value_count):
            # Where the two prices meet, the reduced cost is 0 within a component anyway.
            if self.lowest[value] < self.highest[value] and self.assignment.loads[value]:
                self.components.suspects.add(value)
        self.components.split()

    def _push_all(self, extremes: vec[i64], direction: i64) -> None:
        primal_dual = self.matching.primal_dual
        for value in range(self.graph.value_count):
            extremes[value] = self.matching.prices[value]
        primal_dual.start(extremes, direction)
        for value in range(self.graph.value_count):
            primal_dual.move(value, direction * INFINITY)
        self.graph.clock.spend(8 * self.graph.value_count)

    def _follow_losses(self) -> None:
        graph, lost, components = self.graph, self._lost_edges, self.components
        for index in range(lost.size):
            edge = lost.at(index)
            tail, head = self.assignment.values[graph.variable_of[edge]], graph.value_of[edge]
            if components.are_together(tail, head):
                components.suspects.add(head)
            if self.highest[tail] == self.highest[head]:
                self._pending.add(tail)
        self._push_pending(self.highest, UP)
        for index in range(lost.size):
            edge = lost.at(index)
            tail, head = self.assignment.values[graph.variable_of[edge]], graph.value_of[edge]
            if self.lowest[tail] == self.lowest[head]:
                self._pending.add(head)
        self._push_pending(self.lowest, DOWN)
        components.split()
        # An edge between two parts of a component has an end outside the largest.
        for index in range(components.visited.size):
            if components.labels[components.visited.at(index)] != components.largest:
                self.touched.add(components.visited.at(index))

    def _push_pending(self, extremes: vec[i64], direction: i64) -> None:
        primal_dual = self.matching.primal_dual
        primal_dual.start(extremes, direction)
        while self._pending.size:
            value = self._pending.pop()
            while primal_dual.step(value, direction * INFINITY) == MOVED:
                for index in range(primal_dual.region.size):
                    moved = primal_dual.region.at(index)
                    self.components.suspects.add(moved)
                    self.touched.add(moved)
                    self._pending.add(moved)
                    self._recheck_those_held_by(moved, direction)

    def _recheck_those_held_by(self, value: i64, direction: i64) -> None:
        graph, assignment = self.graph, self.assignment
        if direction == UP:
            for index in range(graph.first_incoming[value], graph.first_incoming[value + 1]):
                edge = graph.incoming[index]
                if graph.alive[edge]:
                    self._pending.add(assignment.values[graph.variable_of[edge]])
            return
        x = assignment.first_at[value]
        while x != NOBODY:
            for edge in range(graph.first_edge[x], graph.first_edge[x + 1]):
                if graph.alive[edge]:
                    self._pending.add(graph.value_of[edge])
            x = assignment.next_at[x]
