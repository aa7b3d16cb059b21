"""Strongly connected components of the residual graph, whose arcs are an `Assignment`'s arrows."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.propagators.cardinality.assignment import NOBODY, Assignment
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import Stack, filled

_CLOSED: Final = 1 << 62


@final
class Components:
    """Tarjan's algorithm without recursion, on just the components that may have split."""

    def __init__(self, assignment: Assignment) -> None:
        self.assignment: Final = assignment
        self.graph: Final = assignment.graph
        values = self.graph.value_count
        self.labels = filled(values, NOBODY)
        self.suspects: Final = IndexSet(values)  # values whose label is in doubt
        self.visited: Final = IndexSet(values)  # values that the last `split` labelled anew
        self.largest: i64 = NOBODY  # the label that most of those have
        self._largest_size: i64 = 0
        self._next_label: i64 = 0
        self._orders = filled(values, 0)
        self._lowest_reached = filled(values, 0)
        self._next_variables = filled(values, 0)
        self._next_edges = filled(values, 0)
        self._path: Final = Stack()
        self._unlabelled: Final = Stack()

    def are_together(self, value: i64, other: i64) -> bool:
        return value == other or self.labels[value] == self.labels[other] != NOBODY

    def forget(self) -> None:
        for value in range(self.graph.value_count):
            self.labels[value] = NOBODY

    def split(self) -> None:
        """Label the suspects anew, and whatever they reach of their old components."""
        self.visited.clear()
        self._largest_size = 0
        for index in range(self.suspects.size):
            if not self.visited.has(self.suspects.at(index)):
                self._explore(self.suspects.at(index))
        self.suspects.clear()

    def _explore(self, start: i64) -> None:
        lowest_reached = self._lowest_reached
        self._enter(start)
        while self._path.size:
            value = self._path.top()
            unvisited = self._advance(value)
            if unvisited != NOBODY:
                self._enter(unvisited)
                continue
            self._path.pop()
            if lowest_reached[value] == self._orders[value]:
                self._close(value)
            else:
                parent = self._path.top()
                lowest_reached[parent] = min(lowest_reached[parent], lowest_reached[value])

    def _enter(self, value: i64) -> None:
        self._orders[value] = self._lowest_reached[value] = self.visited.size
        self.visited.add(value)
        self._next_variables[value] = self.assignment.first_at[value]
        self._next_edges[value] = 0
        self._path.push(value)
        self._unlabelled.push(value)
        self.graph.clock.spend(16 + 4 * self.assignment.loads[value])

    def _advance(self, value: i64) -> i64:
        """Go on through the value's arrows, as far as the next value that is yet to be visited."""
        graph = self.graph
        x, resume = self._next_variables[value], self._next_edges[value]
        while x != NOBODY:
            if graph.degrees[x] > 1:
                for edge in range(max(resume, graph.first_edge[x]), graph.first_edge[x + 1]):
                    if not graph.alive[edge]:
                        continue
                    head = graph.value_of[edge]
                    if self.visited.has(head):
                        reached = min(self._lowest_reached[value], self._orders[head])
                        self._lowest_reached[value] = reached
                    elif self.suspects.has(head) or self.are_together(value, head):
                        self._next_variables[value] = x
                        self._next_edges[value] = edge + 1
                        return head
            x, resume = self.assignment.next_at[x], 0
        return NOBODY

    def _close(self, root: i64) -> None:
        member: i64 = NOBODY
        before = self._unlabelled.size
        while member != root:
            member = self._unlabelled.pop()
            self.labels[member] = self._next_label
            self._orders[member] = _CLOSED
        if before - self._unlabelled.size > self._largest_size:
            self.largest, self._largest_size = self._next_label, before - self._unlabelled.size
        self._next_label += 1
