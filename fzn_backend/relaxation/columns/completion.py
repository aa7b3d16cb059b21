"""Completion bounds for pricing: shortest paths under a Lagrangian relaxation of the resources."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.relaxation.columns.diagram import END, Diagram
from fzn_backend.relaxation.columns.penalty import DEAREST
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled

BANNED: Final = 1 << 60  # the cost of an option that may not be taken
UNREACHABLE: Final = 1 << 58  # above any path without such an option
_FINEST_STRIDE: Final = 200  # as a fraction of a typical multiplier


@final
class Completion:
    """Bounds the cost from each node to the end. Its multipliers carry over between pricings."""

    def __init__(self, diagram: Diagram, clock: Clock, typical_cost: i64) -> None:
        count = diagram.resource_count
        self.diagram: Final = diagram
        self.clock: Final = clock
        self.costs: Final = filled(diagram.option_count, 0)  # by option; for the caller to set
        self.priced_costs: Final = filled(len(diagram.action_options), 0)
        self.to_end: Final = filled(diagram.node_count, 0)
        self.multipliers: Final = filled(count, 0)
        self.best_totals: Final = filled(count, 0)  # at which each penalty less its price is least
        self.to_come: Final = filled(diagram.node_count * count, 0)  # along the shortest paths
        self._best_edges: Final = filled(diagram.node_count, 0)
        self._strides: Final = filled(count, 0)  # the last change of each multiplier
        self._totals: Final = filled(count, 0)
        self.typical: Final = filled(count, typical_cost)
        self._dearest: Final = filled(count, DEAREST)
        typical, dearest = self.typical, self._dearest
        for place in range(len(diagram.amounts)):
            index, amount = place % count, max(abs(diagram.amounts[place]), 1)
            typical[index] = min(typical[index], typical_cost // amount + 1)
            dearest[index] = min(dearest[index], DEAREST // amount)

    def bound(self) -> i64:
        """Return the Lagrangian lower bound on the cost of any path."""
        diagram = self.diagram
        bound = self.to_end[diagram.start]
        for index in range(diagram.resource_count):
            best = self.best_totals[index]
            bound += diagram.penalties[index].at(best)
            bound += self.multipliers[index] * (diagram.start_totals[index] - best)
        return bound

    def tighten(self, rounds: i64, enough: i64) -> None:
        """Find the shortest paths, and adjust the multipliers until the bound is high enough."""
        self._find_shortest_paths()
        while rounds and self.bound() < enough and self._adjust_multipliers():
            self._find_shortest_paths()
            rounds -= 1

    def _find_shortest_paths(self) -> None:
        diagram, priced, to_end = self.diagram, self.priced_costs, self.to_end
        amounts, count, best_edges = diagram.amounts, diagram.resource_count, self._best_edges
        best_totals = self.best_totals
        for action in range(len(priced)):
            priced[action] = (
                self.costs[diagram.action_options[action]] + diagram.action_costs[action]
            )
        for index in range(count):
            multiplier = self.multipliers[index]
            best_totals[index] = diagram.penalties[index].first_best(multiplier)
            for action in range(len(priced) if multiplier else i64(0)):
                priced[action] += multiplier * amounts[action * count + index]
        actions, targets = diagram.edge_actions.items, diagram.edge_targets.items
        first_edge = diagram.first_edge.items
        for node in range(1, diagram.node_count):
            least: i64 = BANNED
            best = first_edge[node]
            for edge in range(best, first_edge[node + 1]):
                length = priced[actions[edge]] + to_end[targets[edge]]
                best = edge if length < least else best
                least = length if length < least else least
            to_end[node] = least
            best_edges[node] = best
        self.clock.spend(diagram.edge_actions.size + 2 * len(priced))

    def _adjust_multipliers(self) -> bool:
        """Step by the subgradient's sign: raise overused resources' multipliers, lower underused.

        A stride grows while it keeps its direction and halves when it turns, so resources of any
        scale settle alike. False if there is nothing to adjust.
        """
        multipliers, strides = self.multipliers, self._strides
        self._add_up_shortest_path()
        has_moved = False
        for index in range(len(multipliers)):
            penalty, multiplier = self.diagram.penalties[index], multipliers[index]
            total, typical = self._totals[index], self.typical[index]
            is_over = total > penalty.last_best(multiplier)
            if not is_over and total >= self.best_totals[index]:
                continue
            size = abs(strides[index])
            size = size + (size >> 1) if is_over == (strides[index] > 0) else size >> 1
            size = min(max(size, typical // _FINEST_STRIDE + 1), typical)
            strides[index] = size if is_over else -size
            moved = min(
                max(multiplier + strides[index], -self._dearest[index]), self._dearest[index]
            )
            for slope in penalty.slopes:  # the bound has a kink at each, and often its peak
                if multiplier < slope < moved or moved < slope < multiplier:
                    moved = slope
            multipliers[index] = moved
            has_moved = True
        return has_moved

    def _add_up_shortest_path(self) -> None:
        diagram, totals, count = self.diagram, self._totals, self.diagram.resource_count
        for index in range(count):
            totals[index] = diagram.start_totals[index]
        node = diagram.start
        while node != END:
            action = diagram.edge_actions.at(self._best_edges[node])
            for index in range(count):
                totals[index] += diagram.amounts[action * count + index]
            node = diagram.edge_targets.at(self._best_edges[node])

    def add_up_all_shortest_paths(self) -> None:
        """Fill in `to_come`."""
        diagram, to_come, count = self.diagram, self.to_come, self.diagram.resource_count
        amounts = diagram.amounts
        for node in range(1, diagram.node_count):
            action = diagram.edge_actions.at(self._best_edges[node])
            target = diagram.edge_targets.at(self._best_edges[node])
            for index in range(count):
                later = to_come[target * count + index]
                to_come[node * count + index] = amounts[action * count + index] + later
        self.clock.spend(len(to_come) >> 1)
