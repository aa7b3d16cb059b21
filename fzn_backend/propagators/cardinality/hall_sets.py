"""Explains a matching's cost by Hall sets, or with weights by the dual prices on the values."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, opposite
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.cardinality.assignment import NOBODY
from fzn_backend.propagators.cardinality.matching import Matching
from fzn_backend.propagators.cardinality.primal_dual import DOWN, UP
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled


@final
class HallSetReasons:
    """The cost is as high as it is because no variable can go to a value of a lower price.

    So the reason is the removed edges that lead to a lower price: with unit costs, those that left
    the Hall set. Many prices prove the same cost. It takes those nearest to the root's prices, so
    as to blame few decisions.
    """

    def __init__(self, matching: Matching) -> None:
        self.matching: Final = matching
        self.graph: Final = matching.graph
        self.prices: Final = filled(self.graph.value_count, 0)
        self._root_prices: Final = filled(self.graph.value_count, 0)
        self._excused: Final = IndexSet(self.graph.variable_count)
        self._excused_drops = filled(self.graph.variable_count, 0)

    def remember_root(self) -> None:
        root_prices = self._root_prices
        for value in range(self.graph.value_count):
            root_prices[value] = self.matching.prices[value]

    def choose_prices(self, forced_edge: i64) -> i64:
        """Returns the cost that the prices prove, with `forced_edge` forced unless it is NOBODY."""
        graph, prices, primal_dual = self.graph, self.prices, self.matching.primal_dual
        for value in range(graph.value_count):
            prices[value] = self.matching.prices[value]
        self._approach_root(UP)
        self._approach_root(DOWN)
        if forced_edge == NOBODY:
            return self.matching.cost()
        value = graph.value_of[forced_edge]
        current = self.matching.assignment.values[graph.variable_of[forced_edge]]
        before = prices[current]
        primal_dual.start(prices, UP)
        primal_dual.move(value, INFINITY)
        primal_dual.start(prices, DOWN)
        primal_dual.move(current, -INFINITY)
        if prices[value] == prices[current] != before:  # it gained nothing, so stay near the root
            self._approach_root(UP)
            self._approach_root(DOWN)
        return self.matching.cost() + prices[value] - prices[current]

    def _approach_root(self, direction: i64) -> None:
        primal_dual = self.matching.primal_dual
        primal_dual.start(self.prices, direction)
        for value in range(self.graph.value_count):
            if self.prices[value] != self._root_prices[value]:
                primal_dual.move(value, self._root_prices[value])

    def blame(self, why: ReasonBuilder, literals: vec[i64], forced_edge: i64, spare: i64) -> i64:
        """Add the premises, but omit recent ones worth up to `spare`. Returns the unused spare."""
        graph, prices, assigned = self.graph, self.prices, self.matching.assignment.values
        forced = i64(NOBODY) if forced_edge == NOBODY else graph.variable_of[forced_edge]
        self._excused.clear()
        for age in range(graph.removed):
            edge = graph.log[graph.removed - 1 - age]
            x = graph.variable_of[edge]
            drop = prices[assigned[x]] - prices[graph.value_of[edge]]
            if self._excused.has(x):
                drop -= self._excused_drops[x]
            if drop <= 0 or x == forced:
                continue
            lost = opposite(literals[edge])
            if why.free_min(lost) > 0:
                break  # this removal is given, and so are all earlier ones
            if drop > spare:
                why.add_min(lost, 1)
            else:
                spare -= drop
                self._excused_drops[x] = prices[assigned[x]] - prices[graph.value_of[edge]]
                self._excused.add(x)
        graph.clock.spend(2 * graph.removed + 4 * graph.value_count)
        return spare
