"""The primal-dual step of a min-cost assignment: find an augmenting path, or move prices.

The *prices* are dual variables on the values, and `assignment.py` defines arrows. Prices prove an
assignment cheapest when

- no arrow leads to a lower price, and
- each price lies between the value's `saving_of_one_less` and its `cost_of_one_more`.

With unit costs there are just two prices, and the values at the higher one are a Hall set.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.propagators.cardinality.assignment import NOBODY, Assignment
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled

UP: Final = 1
DOWN: Final = -1
REACHED: Final = -1
MOVED: Final = -2


@final
class PrimalDual:
    """Moves a price up or down, with those that must follow so that no arrow leads lower.

    Going up it follows arrows, and going down it goes against them. A *height* is a price times
    the direction, which makes the two cases one.
    """

    def __init__(self, assignment: Assignment) -> None:
        self.assignment: Final = assignment
        self.graph: Final = assignment.graph
        self.region: Final = IndexSet(self.graph.value_count)
        self.stuck: Final = IndexSet(self.graph.value_count)  # known not to move any further
        self._came_by = filled(self.graph.value_count, 0)
        # By direction and value, the first edge of the last path that kept its price from moving.
        self._holders = filled(2 * self.graph.value_count, NOBODY)
        self._walked: Final = IndexSet(self.graph.value_count)
        self._trusts_holders = False
        self._prices = vec[i64]()
        self._direction: i64 = UP
        self._height: i64 = 0
        self._next_height: i64 = 0

    def start(self, prices: vec[i64], direction: i64) -> None:
        self._prices = prices
        self._direction = direction
        self.stuck.clear()

    def move(self, value: i64, target: i64) -> None:
        """Bring the price as near to `target` as it can go."""
        while self.step(value, target) == MOVED:
            pass

    def step(self, value: i64, target: i64) -> i64:
        """As `search`, and remembers what cannot move. The assignment must stay as it is."""
        self._walked.clear()
        self._trusts_holders = True
        obstacle = on_path = self.search(value, target)
        self._trusts_holders = False
        while on_path >= 0:
            self.stuck.add(on_path)
            if on_path == value:
                break
            edge, on_path = self._came_by[on_path], self._before(on_path)
            self._holders[self._holder_slot(on_path)] = edge
        return obstacle

    def search(self, value: i64, target: i64) -> i64:
        """Try to move the price a step towards `target`.

        Returns REACHED if it is there already, MOVED if all of `region` moved, and otherwise the
        value in the way: one at the same price that has room (UP) or a variable to spare (DOWN).
        """
        self._height = self._direction * self._prices[value]
        self._next_height = self._direction * target
        if self._height >= self._next_height:
            return REACHED
        region = self.region
        region.clear()
        if self._is_obstacle(value, NOBODY):
            return value
        index: i64 = 0
        while index < region.size:
            member = region.at(index)
            obstacle = self._follow(member) if self._direction == UP else self._trace(member)
            if obstacle != NOBODY:
                return obstacle
            index += 1
        for index in range(region.size):
            self._prices[region.at(index)] = self._direction * self._next_height
        return MOVED

    def shift(self, value: i64, obstacle: i64) -> None:
        """Move each variable on the path that `search` found from `value` to `obstacle`."""
        while obstacle != value:
            before = self._before(obstacle)
            self.assignment.move(self._came_by[obstacle])
            obstacle = before

    def _before(self, value: i64) -> i64:
        return self._end(self._came_by[value], self._direction)

    def _end(self, edge: i64, direction: i64) -> i64:
        """The end of the edge's arrow at which a search in that direction comes to it."""
        if direction == UP:
            return self.assignment.values[self.graph.variable_of[edge]]
        return self.graph.value_of[edge]

    def _follow(self, value: i64) -> i64:
        graph, assignment = self.graph, self.assignment
        graph.clock.spend(8 + 4 * min(assignment.loads[value], 64))
        x = assignment.first_at[value]
        while x != NOBODY:
            if graph.degrees[x] > 1:
                for edge in range(graph.first_edge[x], graph.first_edge[x + 1]):
                    if graph.alive[edge] and self._is_obstacle(graph.value_of[edge], edge):
                        return graph.value_of[edge]
            x = assignment.next_at[x]
        return NOBODY

    def _trace(self, value: i64) -> i64:
        graph, assigned = self.graph, self.assignment.values
        first, end = graph.first_incoming[value], graph.first_incoming[value + 1]
        graph.clock.spend(8 + min(end - first, 256))
        for index in range(first, end):
            edge = graph.incoming[index]
            if graph.alive[edge] and self._is_obstacle(assigned[graph.variable_of[edge]], edge):
                return assigned[graph.variable_of[edge]]
        return NOBODY

    def _is_obstacle(self, value: i64, edge: i64) -> bool:
        """Visit a value, adding it to `region` if its height is equal. True if it cannot move."""
        if self.region.has(value):
            return False
        limit = self._direction * self._prices[value]
        if limit == self._height:
            self.region.add(value)
            self._came_by[value] = edge
            limit = self._own_limit(value)
            if limit <= self._height or (self._trusts_holders and self._is_held(value)):
                return True
        self._next_height = min(self._next_height, limit)
        return False

    def _own_limit(self, value: i64) -> i64:
        if self._direction == UP:
            return self.assignment.cost_of_one_more(value)
        return -self.assignment.saving_of_one_less(value)

    def _holder_slot(self, value: i64) -> i64:
        return 2 * value + (self._direction + 1) // 2

    def _is_held(self, value: i64) -> bool:
        """Whether the paths found earlier still lead to an obstacle, which saves a search."""
        while not self.stuck.has(value) and self._own_limit(value) > self._height:
            edge = self._holders[self._holder_slot(value)]
            if edge == NOBODY or self._walked.has(value) or not self.graph.alive[edge]:
                return False
            if self._end(edge, self._direction) != value:
                return False
            self.graph.clock.work += 4
            self._walked.add(value)
            value = self._end(edge, -self._direction)
            if self._direction * self._prices[value] != self._height:
                return False
        return True
