"""The hard global cardinality constraint whose counts are variables."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import FALSE
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.support.vectors import packed


@final
class CountedGcc(SoftGcc):
    """Filters the variables by the counts' current bounds. Separate sums filter the counts."""

    def __init__(
        self, domains: Domains, graph: ValueGraph, literals: list[int], counts: list[int]
    ) -> None:
        quotas = [
            Quota(value, graph.variable_count, graph.variable_count) for value in range(len(counts))
        ]
        super().__init__(domains, graph, literals, [quotas], FALSE)
        self.counts: Final = packed(counts)

    def subscribe(self, queue: Queue) -> None:
        super().subscribe(queue)
        for count in self.counts:
            queue.on_bounds(self, count)

    def propagate(self, domains: Domains) -> bool:
        for value in range(len(self.counts)):
            self._set_bounds(
                value, domains.min(self.counts[value]), domains.max(self.counts[value])
            )
        return super().propagate(domains)

    def explain(self, why: ReasonBuilder) -> None:
        for value in range(len(self.counts)):
            self._set_bounds(value, why.min(self.counts[value]), why.max(self.counts[value]))
        super().explain(why)
        prices = self.sides[0].hall_sets.prices
        for value in range(len(self.counts)):
            count = self.counts[value]
            if prices[value] > 0:
                why.add_max(count, why.max(count))
            elif prices[value] < 0:
                why.add_min(count, why.min(count))

    def _set_bounds(self, value: i64, lbound: i64, ubound: i64) -> None:
        side = self.sides[0]
        assignment = side.matching.assignment
        if assignment.lbounds[value] != lbound or assignment.ubounds[value] != ubound:
            side.matching.set_bounds(value, lbound, ubound)
            side.reduced_costs.forget()
