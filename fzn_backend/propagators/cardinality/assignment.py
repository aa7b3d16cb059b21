"""An assignment of values to variables, with its violation cost and its residual graph."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.support.vectors import filled, packed

NOBODY: Final = -1


@final
class Assignment:
    """Each variable is assigned one of its values, whether or not there is room.

    That orients the graph: an *arrow* leads from value u to value v when a variable of u could
    move to v. Moving variables along a path of arrows takes one from its first value and gives one
    to its last.
    """

    def __init__(self, graph: ValueGraph, quotas: list[Quota]) -> None:
        self.graph: Final = graph
        # The value after the last quota stands for all others, and is free.
        self.lbounds = packed([quota.lbound for quota in quotas] + [0])
        self.ubounds = packed([quota.ubound for quota in quotas] + [0])
        self.shortage_costs: Final = packed([quota.shortage_cost for quota in quotas] + [0])
        self.excess_costs: Final = packed([quota.excess_cost for quota in quotas] + [0])
        self.cost: i64 = sum(quota.cost(0) for quota in quotas)
        self.loads = filled(graph.value_count, 0)
        self.values = filled(graph.variable_count, NOBODY)
        self.edges = filled(graph.variable_count, NOBODY)
        # The variables of a value are a doubly linked list.
        self.first_at = filled(graph.value_count, NOBODY)
        self.next_at = filled(graph.variable_count, NOBODY)
        self._previous_at = filled(graph.variable_count, NOBODY)

    def cost_of_one_more(self, value: i64) -> i64:
        if self.loads[value] < self.lbounds[value]:
            return -self.shortage_costs[value]
        return self.excess_costs[value] if self.loads[value] >= self.ubounds[value] else i64(0)

    def saving_of_one_less(self, value: i64) -> i64:
        if self.loads[value] > self.ubounds[value]:
            return self.excess_costs[value]
        return -self.shortage_costs[value] if self.loads[value] <= self.lbounds[value] else i64(0)

    def cost_at(self, value: i64) -> i64:
        shortage = max(self.lbounds[value] - self.loads[value], 0)
        excess = max(self.loads[value] - self.ubounds[value], 0)
        return self.shortage_costs[value] * shortage + self.excess_costs[value] * excess

    def set_bounds(self, value: i64, lbound: i64, ubound: i64) -> None:
        self.cost -= self.cost_at(value)
        self.lbounds[value] = lbound
        self.ubounds[value] = ubound
        self.cost += self.cost_at(value)

    def move(self, edge: i64) -> None:
        """Assign the edge's value to its variable."""
        x, value = self.graph.variable_of[edge], self.graph.value_of[edge]
        if self.values[x] != NOBODY:
            self._unassign(x)
        self.cost += self.cost_of_one_more(value)
        self.loads[value] += 1
        self.values[x] = value
        self.edges[x] = edge
        neighbour = self.first_at[value]
        self.next_at[x] = neighbour
        self._previous_at[x] = NOBODY
        if neighbour != NOBODY:
            self._previous_at[neighbour] = x
        self.first_at[value] = x

    def _unassign(self, x: i64) -> None:
        value = self.values[x]
        self.cost -= self.saving_of_one_less(value)
        self.loads[value] -= 1
        before, after = self._previous_at[x], self.next_at[x]
        if before == NOBODY:
            self.first_at[value] = after
        else:
            self.next_at[before] = after
        if after != NOBODY:
            self._previous_at[after] = before
