"""The bipartite graph of variables and the values that they can still take."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.support.clock import Clock
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed, starts_of


@final
class ValueGraph:
    """Variables, values and edges count from 0. The last value stands for all without a quota.

    Removed edges are logged in order, so the graph can be put back as it was at any earlier point
    of the search. That serves both backtracking and reasons.
    """

    def __init__(self, options: list[list[int]], value_count: int, clock: Clock) -> None:
        self.clock: Final = clock
        self.variable_count: Final[i64] = len(options)
        self.value_count: Final[i64] = value_count
        self.value_of: Final = packed([value for values in options for value in values])
        self.variable_of: Final = packed([x for x, values in enumerate(options) for _ in values])
        self.edge_count: Final[i64] = len(self.value_of)
        self.degrees = packed([len(values) for values in options])
        # The edges of x are first_edge[x] until first_edge[x + 1]. Those of value v are listed in
        # `incoming`, from first_incoming[v] until first_incoming[v + 1].
        self.first_edge = starts_of(options)
        self.first_incoming = filled(value_count + 1, 0)
        self.incoming = filled(self.edge_count, 0)
        self.alive = filled(self.edge_count, 1)
        self.log = filled(self.edge_count, 0)
        self.removed: i64 = 0  # how much of the log is in force
        self.changed: Final = IndexSet(self.edge_count)  # since `forget_changes`
        self.has_regained_edges = False
        self._index_edges()

    def _index_edges(self) -> None:
        for value in self.value_of:
            self.first_incoming[value] += 1
        for value in range(self.value_count):
            self.first_incoming[value + 1] += self.first_incoming[value]
        for edge in range(self.edge_count - 1, -1, -1):
            value = self.value_of[edge]
            self.first_incoming[value] -= 1
            self.incoming[self.first_incoming[value]] = edge

    def copy(self) -> "ValueGraph":
        """A copy in which no edge has been removed."""
        ends = list(self.first_edge)
        options = [list(self.value_of[ends[x] : ends[x + 1]]) for x in range(len(ends) - 1)]
        return ValueGraph(options, self.value_count, self.clock)

    def log_removal(self, position: i64, edge: i64) -> None:
        if self.removed > position:
            self.go_to(position)
        self.log[position] = edge

    def go_to(self, removed: i64) -> None:
        """Remove or restore edges until exactly the first `removed` of the log are missing."""
        while self.removed < removed:
            self._switch(self.log[self.removed], 0)
            self.removed += 1
        while self.removed > removed:
            self.removed -= 1
            self._switch(self.log[self.removed], 1)
            self.has_regained_edges = True

    def forget_changes(self) -> None:
        self.changed.clear()
        self.has_regained_edges = False

    def _switch(self, edge: i64, alive: i64) -> None:
        self.alive[edge] = alive
        self.degrees[self.variable_of[edge]] += 2 * alive - 1
        self.changed.add(edge)
