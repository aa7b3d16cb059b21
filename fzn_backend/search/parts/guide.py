"""Shortest paths through a diagram on which the sums are not limited, but tolled."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import filled
from fzn_backend.search.parts.diagram import END, Diagram

SCALE: Final = 256  # costs are rounded to this fraction of a unit of the objective
UNREACHABLE: Final = 1 << 40
_FINEST_STRIDE: Final = 200  # as a fraction of a typical toll


@final
class Guide:
    """A Lagrangian relaxation. Its tolls carry over from one set of costs to the next."""

    def __init__(self, diagram: Diagram, clock: Clock, typical_cost: float) -> None:
        self.diagram: Final = diagram
        self.clock: Final = clock
        self.costs: Final = filled(diagram.first_options[-1], 0)  # by option; for the caller to set
        self.tolled_costs: Final = filled(len(self.costs), 0)
        self.to_end: Final = filled(diagram.node_count, 0)
        self.refund: i64 = 0  # the tolls on the limits
        self._best_edges: Final = filled(diagram.node_count, 0)
        self._to_come: Final = filled(diagram.node_count * diagram.sum_count, 0)
        self.tolls: Final = filled(diagram.sum_count, 0)
        self._strides: Final = filled(diagram.sum_count, 0)  # the last change of each toll
        self._excesses: Final = filled(diagram.sum_count, 0)
        typical: i64 = int(SCALE * typical_cost)
        self._typical_tolls: Final = filled(diagram.sum_count, typical)
        typical_tolls = self._typical_tolls
        for place in range(len(diagram.amounts)):
            index = place % diagram.sum_count
            toll = typical // max(diagram.amounts[place], 1) + 1
            typical_tolls[index] = min(typical_tolls[index], toll)

    def bound(self) -> i64:
        """No path that keeps to the sums costs less."""
        return self.to_end[self.diagram.start] - self.refund

    def cost_of(self, path: vec[i64]) -> i64:
        cost: i64 = 0
        for option in path:
            cost += self.costs[option]
        return cost

    def tighten(self, rounds: i64, enough: i64) -> None:
        """Find the shortest paths, and adjust the tolls until the bound is high enough."""
        self._find_shortest_paths()
        while rounds and self.bound() < enough:
            self._adjust_tolls()
            self._find_shortest_paths()
            rounds -= 1

    def _find_shortest_paths(self) -> None:
        diagram, tolled, to_end = self.diagram, self.tolled_costs, self.to_end
        amounts, sums, best_edges = diagram.amounts, diagram.sum_count, self._best_edges
        for option in range(len(tolled)):
            tolled[option] = self.costs[option]
        self.refund = 0
        for index in range(sums):
            toll = self.tolls[index]
            self.refund += toll * diagram.limits[index]
            for option in range(len(tolled) if toll else i64(0)):
                tolled[option] += toll * amounts[option * sums + index]
        options, targets = diagram.edge_options.items, diagram.edge_targets.items
        first_edge = diagram.first_edge.items
        for node in range(1, diagram.node_count):
            least: i64 = UNREACHABLE
            best = first_edge[node]
            for edge in range(best, first_edge[node + 1]):
                length = tolled[options[edge]] + to_end[targets[edge]]
                if length < least:
                    least, best = length, edge
            to_end[node] = least
            best_edges[node] = best
        self.clock.spend(diagram.edge_options.size + len(tolled))

    def _adjust_tolls(self) -> None:
        """Raise the toll of each sum that the shortest path exceeds, and lower the others.

        A stride grows while it keeps its direction and halves when it turns, so sums of any
        scale settle alike.
        """
        tolls, strides = self.tolls, self._strides
        self._measure_excesses()
        for index in range(len(tolls)):
            excess, typical = self._excesses[index], self._typical_tolls[index]
            if excess == 0 or (excess < 0 and tolls[index] == 0):
                continue
            size = abs(strides[index])
            size = size + (size >> 1) if (excess > 0) == (strides[index] > 0) else size >> 1
            size = min(max(size, typical // _FINEST_STRIDE + 1), typical)
            strides[index] = size if excess > 0 else -size
            tolls[index] = min(max(tolls[index] + strides[index], 0), 64 * typical)

    def _measure_excesses(self) -> None:
        diagram, excesses, sums = self.diagram, self._excesses, self.diagram.sum_count
        for index in range(sums):
            excesses[index] = -diagram.limits[index]
        node = diagram.start
        while node != END:
            option = diagram.edge_options.at(self._best_edges[node])
            for index in range(sums):
                excesses[index] += diagram.amounts[option * sums + index]
            node = diagram.edge_targets.at(self._best_edges[node])

    def total_up_shortest_paths(self) -> None:
        """Prepare for `strain`."""
        diagram, to_come, sums = self.diagram, self._to_come, self.diagram.sum_count
        amounts = diagram.amounts
        for node in range(1, diagram.node_count):
            option = diagram.edge_options.at(self._best_edges[node])
            target = diagram.edge_targets.at(self._best_edges[node])
            for index in range(sums):
                later = to_come[target * sums + index]
                to_come[node * sums + index] = amounts[option * sums + index] + later
        self.clock.spend(len(to_come) >> 1)

    def strain(self, node: i64, index: i64, total: i64) -> i64:
        """A guess at what it costs that the shortest path from here would exceed this sum."""
        diagram = self.diagram
        excess = total + self._to_come[node * diagram.sum_count + index] - diagram.limits[index]
        return max(excess, 0) * (self.tolls[index] + (self._typical_tolls[index] >> 2)) >> 3
