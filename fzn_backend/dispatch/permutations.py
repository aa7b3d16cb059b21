"""Constraints under which no value is taken twice."""

from typing import Final

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.cardinality import post_hard_quotas
from fzn_backend.engine.atoms import FALSE, negate
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.circuit import Circuit
from fzn_backend.propagators.distinct import Distinct

_MOST_BOOLEANS: Final = 1_000_000
_MOST_VALUES_PER_VARIABLE: Final = 2_000


def all_different(call: Call) -> None:
    builder, views = call.builder, call.views(0)
    sizes = [builder.values.count(view) for view in views]
    is_wide = sum(sizes) > _MOST_BOOLEANS or max([0, *sizes]) > _MOST_VALUES_PER_VARIABLE
    if is_wide and not (call.wants_domain_consistency and sum(sizes) <= _MOST_BOOLEANS):
        builder.engine.post(Distinct(views))
        return
    taken = _post_each_value_once(builder, views)
    if call.wants_domain_consistency:
        post_hard_quotas(builder, views, [Quota(value, 0, 1) for value in taken])


def _post_each_value_once(builder: Builder, views: list[int]) -> list[int]:
    """Returns the values that can be taken."""
    takers: dict[int, list[int]] = {}
    for view in views:
        for value in builder.values.possible(view):
            takers.setdefault(value, []).append(builder.equals(view, value))
    if len(takers) < len(views):
        builder.engine.require(FALSE)
    for literals in takers.values():
        builder.at_most_one(literals)
        if len(takers) == len(views):
            builder.engine.add_clause(literals)
    return list(takers)


def inverse(call: Call) -> None:
    builder = call.builder
    forward, first, backward, first_image = (
        call.views(0),
        call.integer(1),
        call.views(2),
        call.integer(3),
    )
    if len(forward) != len(backward):
        builder.engine.require(FALSE)
        return
    _restrict_to_indices(builder, forward, first_image)
    _restrict_to_indices(builder, backward, first)
    for node, view in enumerate(forward):
        for image, other in enumerate(backward):
            literal = builder.equals(view, first_image + image)
            builder.tie(literal, builder.values.equals(other, first + node, literal))


def circuit(call: Call) -> None:
    for node, view in enumerate(call.views(0)):
        call.builder.engine.require(negate(call.builder.equals(view, call.integer(1) + node)))
    subcircuit(call)


def subcircuit(call: Call) -> None:
    builder, views, first = call.builder, call.views(0), call.integer(1)
    _restrict_to_indices(builder, views, first)
    if views and not builder.engine.is_infeasible:
        _post_each_value_once(builder, views)
        builder.engine.post(Circuit([builder.values.table(view) for view in views], first))


def _restrict_to_indices(builder: Builder, views: list[int], first: int) -> None:
    for view in views:
        builder.restrict(view, [(first, first + len(views) - 1)])
