"""Posts all_different, inverse, circuit and subcircuit."""

from typing import Final

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.cardinality import post_hard_quotas, value_graph
from fzn_backend.engine.atoms import FALSE, negate, opposite
from fzn_backend.engine.values import RootDomain
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.redundant_gcc import RedundantGcc
from fzn_backend.propagators.circuit import Circuit
from fzn_backend.propagators.distinct import Distinct
from fzn_backend.propagators.hall_intervals import HallIntervals
from fzn_backend.propagators.inverse import Inverse
from fzn_backend.support.ranges import ranges_of

_MOST_EDGES_ON_REQUEST: Final = 1_000_000


def all_different(call: Call) -> None:
    builder, views = call.builder, call.views(0)
    edges = sum(builder.values.count(view) for view in views)
    if call.wants_domain_consistency and edges <= _MOST_EDGES_ON_REQUEST:
        taken = _post_each_value_once(builder, views)
        post_hard_quotas(builder, views, [Quota(value, 0, 1) for value in taken])
    else:
        post_all_different(builder, views)


def post_all_different(builder: Builder, views: list[int]) -> None:
    if len(set(views)) < len(views):
        builder.engine.require(FALSE)
        return
    if builder.allowance.grants_booleans(views):
        taken = _post_each_value_once(builder, views)
        if _have_sparse_hall_sets(builder, views):
            graph, literals = value_graph(builder, views, taken)
            builder.engine.post(RedundantGcc(builder.domains, graph, literals))
    else:
        builder.engine.post(Distinct(views))
    _post_hall_intervals(builder, views)


def _post_each_value_once(builder: Builder, views: list[int]) -> list[int]:
    """Post an at-most-one for each value. Returns the values that can be taken."""
    takers: dict[int, list[int]] = {}
    for view in views:
        table = builder.values.table(view)
        for value in table.possible(builder.domains):
            takers.setdefault(value, []).append(table.literal(value))
    if len(takers) < len(views):
        builder.engine.require(FALSE)
    for literals in takers.values():
        builder.at_most_one(literals)
        if len(takers) == len(views):
            builder.engine.add_clause(literals)
    return list(takers)


def _have_sparse_hall_sets(builder: Builder, views: list[int]) -> bool:
    """Whether enough domains are small and have holes to form a Hall set that is no interval."""
    candidates = 0
    for view in views:
        values = builder.values.possible(view)
        candidates += 1 < len(values) < len(views) and values[-1] - values[0] >= len(values)
    return candidates >= builder.allowance.thresholds.fewest_for_hall_sets


def _post_hall_intervals(builder: Builder, views: list[int]) -> None:
    unfixed = sum(not builder.domains.is_fixed(view) for view in views)
    if unfixed >= builder.allowance.thresholds.fewest_for_hall_sets:
        builder.engine.post(HallIntervals(views))
        builder.engine.post(HallIntervals([opposite(view) for view in views]))


def inverse(call: Call) -> None:
    builder, forward, backward = call.builder, call.views(0), call.views(2)
    first, first_image = call.integer(1), call.integer(3)
    if len(forward) != len(backward):
        builder.engine.require(FALSE)
        return
    _restrict_to_indices(builder, forward, first_image)
    _restrict_to_indices(builder, backward, first)
    if builder.engine.is_infeasible:
        return
    if builder.allowance.grants_booleans(forward):
        _share_booleans(builder, forward, first, backward, first_image)
    elif builder.allowance.grants_booleans(backward):
        _share_booleans(builder, backward, first_image, forward, first)
    else:
        _post_inverse_on_bounds(builder, forward, first, backward, first_image)
        _post_inverse_on_bounds(builder, backward, first_image, forward, first)
    if len(set(forward)) == len(forward):
        _post_hall_intervals(builder, forward)


def _share_booleans(
    builder: Builder, forward: list[int], first: int, backward: list[int], first_image: int
) -> None:
    """One Boolean says both forward[i] = j and backward[j] = i."""
    values = builder.values
    nodes_by_image: list[list[int]] = [[] for _ in backward]
    for node, view in enumerate(forward):
        for image in values.possible(view):
            nodes_by_image[image - first_image].append(first + node)
    for image, nodes in enumerate(nodes_by_image):
        builder.restrict(backward[image], ranges_of(nodes))
    for image, nodes in enumerate(nodes_by_image):
        for node in nodes:
            literal = builder.equals(forward[node - first], first_image + image)
            builder.tie(literal, values.equals(backward[image], node, literal))


def _post_inverse_on_bounds(
    builder: Builder, forward: list[int], first: int, backward: list[int], first_image: int
) -> None:
    domains = [RootDomain(builder.values, view) for view in backward]
    builder.engine.post(Inverse(forward, first, domains, first_image))


def circuit(call: Call) -> None:
    for node, view in enumerate(call.views(0)):
        call.builder.engine.require(negate(call.builder.equals(view, call.integer(1) + node)))
    subcircuit(call)


def subcircuit(call: Call) -> None:
    builder, views, first = call.builder, call.views(0), call.integer(1)
    _restrict_to_indices(builder, views, first)
    if views and not builder.engine.is_infeasible:
        post_all_different(builder, views)
        loops = [builder.equals(view, first + node) for node, view in enumerate(views)]
        successors = [builder.values.listed(view) for view in views]
        builder.engine.post(Circuit(builder.domains, successors, loops, first))


def _restrict_to_indices(builder: Builder, views: list[int], first: int) -> None:
    for view in views:
        builder.restrict(view, [(first, first + len(views) - 1)])
