"""Finds the Hall sets that cause a violation, so that a report can show them to the user."""

from typing import Final, Literal, final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.flatzinc.items import IntSet
from fzn_backend.propagators.cardinality.matching import Matching
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.reduced_costs import ReducedCosts
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import intersection, members, ranges_of, size_of
from fzn_backend.support.union_find import UnionFind


@final
class Bottleneck:
    """Values that cannot meet their quotas, whatever is assigned.

    Excess: `variables` can take only `values`, which hold `capacity`.
    Shortage: `values` need `capacity`, and only `variables` can take any of them.
    """

    def __init__(
        self,
        kind: Literal["excess", "shortage"],
        values: list[int],
        variables: list[int],
        capacity: int,
    ) -> None:
        self.kind: Final = kind
        self.values: Final = values
        self.variables: Final = variables
        self.capacity: Final = capacity


def find_bottlenecks(
    domains: list[IntSet | None], quotas: list[Quota]
) -> tuple[int, list[Bottleneck]]:
    """The least violation within these domains, and the smallest connected sets that cause it."""
    options = _options(domains, quotas)
    graph = ValueGraph(options, len(quotas) + 1, Clock(lambda: None))
    weighted = Matching(graph, quotas)
    weighted.repair()
    shortage = _reduced_costs(graph, [_unit_costs(quota.shortage_only()) for quota in quotas])
    excess = _reduced_costs(graph, [_unit_costs(quota.excess_only()) for quota in quotas])
    starved = {value for value in range(len(quotas)) if shortage.highest[value] < 0}
    crowded = {value for value in range(len(quotas)) if excess.lowest[value] > 0}
    suppliers = {x: [v for v in values if v in starved] for x, values in enumerate(options)}
    captives = {x: values for x, values in enumerate(options) if crowded.issuperset(values)}
    found: list[Bottleneck] = []
    for values, variables in _connected(crowded, captives):
        capacity = sum(quotas[value].ubound for value in values)
        found.append(Bottleneck("excess", [quotas[v].value for v in values], variables, capacity))
    for values, variables in _connected(starved, suppliers):
        capacity = sum(quotas[value].lbound for value in values)
        found.append(Bottleneck("shortage", [quotas[v].value for v in values], variables, capacity))
    return weighted.cost(), found


def _options(domains: list[IntSet | None], quotas: list[Quota]) -> list[list[int]]:
    numbers = {quota.value: number for number, quota in enumerate(quotas)}
    cover = ranges_of(list(numbers))
    options: list[list[int]] = []
    for domain in domains:
        ranges = [(-INFINITE_INT, INFINITE_INT)] if domain is None else domain.ranges
        values = [numbers[value] for value in members(intersection(ranges, cover))]
        options.append(values if len(values) == size_of(ranges) else [*values, len(quotas)])
    return options


def _unit_costs(quota: Quota) -> Quota:
    shortage_cost, excess_cost = min(quota.shortage_cost, 1), min(quota.excess_cost, 1)
    return Quota(quota.value, quota.lbound, quota.ubound, shortage_cost, excess_cost)


def _reduced_costs(graph: ValueGraph, quotas: list[Quota]) -> ReducedCosts:
    reduced_costs = ReducedCosts(Matching(graph, quotas))
    reduced_costs.matching.repair()
    reduced_costs.update()
    return reduced_costs


def _connected(values: set[int], links: dict[int, list[int]]) -> list[tuple[list[int], list[int]]]:
    """Group the values that variables link, each group with its variables."""
    components = UnionFind(max(values, default=0) + 1)
    for linked in filter(None, links.values()):
        components.join(linked)
    groups: dict[int, tuple[list[int], list[int]]] = {}
    for value in sorted(values):
        groups.setdefault(components.root(value), ([], []))[0].append(value)
    for x, linked in links.items():
        if linked:
            groups[components.root(linked[0])][1].append(x)
    return list(groups.values())
