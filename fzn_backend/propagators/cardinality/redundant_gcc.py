"""Matching-based filtering for all_different (Régin), on top of a cheaper form of it."""

from typing import Final, final

from fzn_backend.engine.atoms import FALSE
from fzn_backend.engine.domains import Domains
from fzn_backend.propagators.backoff import Backoff
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.cardinality.value_graph import ValueGraph


@final
class RedundantGcc(SoftGcc):
    """A hard gcc that takes no value twice. `Backoff` skips runs while it infers nothing."""

    def __init__(self, domains: Domains, graph: ValueGraph, literals: list[int]) -> None:
        quotas = [Quota(value, 0, 1) for value in range(graph.value_count - 1)]
        super().__init__(domains, graph, literals, [quotas], FALSE)
        self.backoff: Final = Backoff(graph.variable_count)

    def propagate(self, domains: Domains) -> bool:
        if self.backoff.skips(domains):
            return True
        events = domains.trail.size
        is_consistent = super().propagate(domains)
        self.backoff.record(not is_consistent or domains.trail.size > events)
        return is_consistent
