"""The soft global cardinality constraint of Schaus, Van Hentenryck and Zanarini."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import SLOW, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.cardinality.assignment import NOBODY
from fzn_backend.propagators.cardinality.hall_sets import HallSetReasons
from fzn_backend.propagators.cardinality.matching import Matching
from fzn_backend.propagators.cardinality.quota import Quota, greatest_violation
from fzn_backend.propagators.cardinality.reduced_costs import ReducedCosts
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.vectors import packed


@final
class Side:
    """One part of the violation, such as shortage: a matching, its reduced costs and reasons."""

    def __init__(self, graph: ValueGraph, quotas: list[Quota]) -> None:
        self.matching: Final = Matching(graph, quotas)
        self.reduced_costs: Final = ReducedCosts(self.matching)
        self.hall_sets: Final = HallSetReasons(self.matching)
        self.proved: i64 = 0  # the cost that the prices prove, while a reason is being made


class SoftGcc(Propagator):
    """The costs of the sides add up to at most z. Domain consistent if no variable repeats.

    The paper's constraint has two sides, shortage and excess. `literals[edge]` says that the
    edge's variable takes the edge's value.
    """

    def __init__(
        self,
        domains: Domains,
        graph: ValueGraph,
        literals: list[int],
        sides: list[list[Quota]],
        z: View,
    ) -> None:
        count = int(graph.variable_count) + 1
        if sum(greatest_violation(quotas, count) for quotas in sides) >= LARGEST:
            raise OverflowError("the violation of these quotas could wrap")
        super().__init__(SLOW)
        self.graph: Final = graph
        self.literals: Final = packed(literals)
        self.sides: Final = vec[Side]([Side(graph, quotas) for quotas in sides])
        self.z: Final = z
        self.greatest_reduced_cost: Final[i64] = sum(
            _greatest_reduced_cost(quotas) for quotas in sides
        )
        self.removed_cell: Final = domains.new_cell(0)
        self.filtered_slack_cell: Final = domains.new_cell(INFINITY)

    def subscribe(self, queue: Queue) -> None:
        queue.on_max(self, self.z)
        for edge in range(self.graph.edge_count):
            if queue.domains.is_false(self.literals[edge]):
                self.notice(queue.domains, edge)
            queue.tell(self, opposite(self.literals[edge]), edge)

    def notice(self, domains: Domains, tag: i64) -> bool:
        removed = domains.cell(self.removed_cell)
        self.graph.log_removal(removed, tag)
        domains.set_cell(self.removed_cell, removed + 1)
        return True

    def propagate(self, domains: Domains) -> bool:
        """Theorem 6: raise z to the least violation, and remove what would push it past max(z)."""
        least = self.least_violation(domains.cell(self.removed_cell))
        if domains.level <= domains.base_level:
            for side in self.sides:
                side.hall_sets.remember_root()
        if least > domains.min(self.z):
            reason = self.lazily(domains.note(self.graph.removed, NOBODY))
            if not domains.raise_min(self.z, least, reason):
                return False
        slack = domains.max(self.z) - least
        return slack >= self.greatest_reduced_cost or self._remove_costlier_than(slack, domains)

    def least_violation(self, removed: i64) -> i64:
        """Repair the matchings for the graph as it was after that many removals."""
        self.graph.go_to(removed)
        least: i64 = 0
        for side in self.sides:
            side.matching.repair()
            side.reduced_costs.follow_graph()
            least += side.matching.cost()
        self.graph.forget_changes()
        return least

    def catch_up(self, domains: Domains) -> None:
        """Make `reduced_cost` answer for the current domains."""
        self.least_violation(domains.cell(self.removed_cell))
        for side in self.sides:
            side.reduced_costs.update()

    def reduced_cost(self, edge: i64) -> i64:
        """How much the least violation rises if the edge's variable takes the edge's value."""
        reduced_cost: i64 = 0
        for side in self.sides:
            reduced_cost += side.reduced_costs.of(edge)
        return reduced_cost

    def _remove_costlier_than(self, slack: i64, domains: Domains) -> bool:
        self.catch_up(domains)
        everywhere = slack != domains.cell(self.filtered_slack_cell)
        if everywhere:
            domains.set_cell(self.filtered_slack_cell, slack)
        for side in self.sides:
            everywhere = everywhere or side.reduced_costs.all_touched
        if everywhere and not self._filter(0, self.graph.edge_count, slack, domains):
            return False
        for side in self.sides:
            touched = side.reduced_costs.touched
            while touched.size and not everywhere:
                if not self._filter_around(touched.pop(), side, slack, domains):
                    return False
            touched.clear()
            side.reduced_costs.all_touched = False
        return True

    def _filter_around(self, value: i64, side: Side, slack: i64, domains: Domains) -> bool:
        graph, assignment = self.graph, side.matching.assignment
        for index in range(graph.first_incoming[value], graph.first_incoming[value + 1]):
            if not self._filter(graph.incoming[index], graph.incoming[index] + 1, slack, domains):
                return False
        x = assignment.first_at[value]
        while x != NOBODY:
            if not self._filter(graph.first_edge[x], graph.first_edge[x + 1], slack, domains):
                return False
            x = assignment.next_at[x]
        return True

    def _filter(self, first_edge: i64, end_edge: i64, slack: i64, domains: Domains) -> bool:
        graph = self.graph
        domains.clock.spend(2 * (end_edge - first_edge))
        for edge in range(first_edge, end_edge):
            if graph.alive[edge] and self.reduced_cost(edge) > slack:
                reason = self.lazily(domains.note(graph.removed, edge))
                if not domains.make_false(self.literals[edge], reason):
                    return False
        return True

    def explain(self, why: ReasonBuilder) -> None:
        self.least_violation(why.recall(0))
        forced_edge = why.recall(1)
        proved: i64 = 0
        for side in self.sides:
            side.proved = side.hall_sets.choose_prices(forced_edge)
            proved += side.proved
        needed = why.bound
        if forced_edge != NOBODY:
            needed = min(proved, 2 - why.free_min(opposite(self.z)))
            why.add_max(self.z, needed - 1)
        spare = proved - needed
        for side in self.sides:
            if side.proved <= spare:
                spare -= side.proved
                side.proved = 0
        for side in self.sides:
            if side.proved:
                spare = side.hall_sets.blame(why, self.literals, forced_edge, spare)


def _greatest_reduced_cost(quotas: list[Quota]) -> int:
    shortage_costs = [quota.shortage_cost for quota in quotas if quota.lbound > 0]
    return max([0, *shortage_costs]) + max([0, *[quota.excess_cost for quota in quotas]])
