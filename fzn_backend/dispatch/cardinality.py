"""Posts the soft global cardinality constraints, and soft_all_different."""

from typing import Final, TypeAlias

from fzn_backend.dispatch.builder import Builder, Terms
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.sums import is_at_most, post_at_least, post_at_most, post_equal
from fzn_backend.engine.atoms import negate
from fzn_backend.errors import UserError
from fzn_backend.propagators.cardinality.quota import Quota, greatest_violation
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.propagators.maximum import Maximum
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.search.problem import SoftConstraint
from fzn_backend.support.ranges import Ranges, members, ranges_of, size_of

_ARGUMENT_NAMES: Final = ["x", "cover", "lbound", "ubound", "shortage_cost", "excess_cost"]
_MOST_EDGES: Final = 2_000_000
_Sides: TypeAlias = list[list[Quota]]
_Covers: TypeAlias = list[dict[int, int]]  # for each variable, which quota each value counts for


def soft_gcc(call: Call) -> None:
    quotas = _soft_quotas(call)
    _post_soft(call.builder, call.views(0), [_shortages(quotas), _excesses(quotas)], call.view(4))


def soft_gcc_var(call: Call) -> None:
    quotas = _soft_quotas(call)
    _post_soft(call.builder, call.views(0), [_shortages(quotas)], call.view(4))
    _post_soft(call.builder, call.views(0), [_excesses(quotas)], call.view(4))


def soft_gcc_weighted(call: Call) -> None:
    _post_soft(call.builder, call.views(0), [_soft_quotas(call)], call.view(6))


def soft_gcc_exact(call: Call) -> None:
    soft_gcc(call)
    _post_ceiling(call, [_soft_quotas(call)], call.view(4))


def soft_gcc_var_exact(call: Call) -> None:
    soft_gcc_var(call)
    quotas = _soft_quotas(call)
    _post_ceiling(call, [_shortages(quotas), _excesses(quotas)], call.view(4))


def soft_gcc_weighted_exact(call: Call) -> None:
    soft_gcc_weighted(call)
    _post_ceiling(call, [_soft_quotas(call)], call.view(6))


def soft_all_different(call: Call) -> None:
    builder, views, z = call.builder, call.views(0), call.view(1)
    if sum(builder.values.count(view) for view in views) <= _MOST_EDGES:
        values = {value for view in views for value in builder.values.possible(view)}
        _post_soft(builder, views, [[Quota(value, 0, 1, 0, 1) for value in sorted(values)]], z)
        return
    # Too many values to list: count the variables that repeat an earlier one.
    repeats: Terms = []
    for index, view in enumerate(views):
        repeats.append((1, builder.variable(0, 1)))
        for earlier in views[:index]:
            difference = [(1, view), (-1, earlier)]
            below = is_at_most(builder, difference, -1)
            not_above = is_at_most(builder, difference, 0)
            builder.engine.add_clause([below, negate(not_above), repeats[-1][1]])
    post_at_most(builder, [*repeats, (-1, z)], 0)


def _soft_quotas(call: Call) -> list[Quota]:
    positions = range(1, len(call.arguments) - 1)
    call.require_same_length({position: _ARGUMENT_NAMES[position] for position in positions})
    quotas: dict[int, Quota] = {}
    for index, value in enumerate(call.integers(1)):
        if value in quotas:
            raise UserError(f"cover holds the value {value} more than once")
        numbers = [call.integers(position)[index] for position in positions]
        for position in positions[1:]:
            if numbers[position - 1] < 0:
                name, number = _ARGUMENT_NAMES[position], numbers[position - 1]
                raise UserError(f"{name} is negative ({number}) for the value {value}")
        if numbers[1] > numbers[2]:
            raise UserError(
                f"lbound ({numbers[1]}) is above ubound ({numbers[2]}) for the value {value}"
            )
        # No count exceeds the number of variables, so neither need ubound.
        numbers[2] = min(numbers[2], max(numbers[1], len(call.array(0))))
        quotas[value] = Quota(*numbers)
    worst = greatest_violation(list(quotas.values()), len(call.array(0)) + 1)
    if worst >= LARGEST or any(quota.lbound >= LARGEST for quota in quotas.values()):
        raise UserError("the bounds and costs allow a violation above 2^62")
    return list(quotas.values())


def _shortages(quotas: list[Quota]) -> list[Quota]:
    return [quota.shortage_only() for quota in quotas]


def _excesses(quotas: list[Quota]) -> list[Quota]:
    return [quota.excess_only() for quota in quotas]


def value_graph(
    builder: Builder, views: list[int], cover: list[int], own_covers: _Covers | None = None
) -> tuple[ValueGraph, list[int]]:
    """The graph, and for each edge the Boolean that says it is taken."""
    numbers = {value: number for number, value in enumerate(cover)}
    covered = ranges_of(cover)
    options: list[list[int]] = []
    literals: list[int] = []
    for position, view in enumerate(views):
        if own_covers is not None:
            numbers, covered = own_covers[position], ranges_of(list(own_covers[position]))
        domain = builder.values.ranges(view)
        inside = builder.common_values(view, covered)
        options.append([numbers[value] for value in members(inside)])
        taken = [builder.equals(view, value) for value in members(inside)]
        if size_of(inside) < size_of(domain):
            options[-1].append(len(cover))
            taken.append(_takes_none(builder, view, inside, taken))
        literals += taken
    return ValueGraph(options, len(cover) + 1, builder.domains.clock), literals


def _takes_none(builder: Builder, view: int, values: Ranges, literals: list[int]) -> int:
    elsewhere = builder.boolean(negate(builder.member(view, values)))
    builder.engine.add_clause([elsewhere, *literals])
    for literal in literals:
        builder.engine.imply(literal, negate(elsewhere))
    return elsewhere


def post_soft_counts(
    builder: Builder, views: list[int], covers: _Covers, quotas: list[Quota], z: int
) -> None:
    """A soft gcc in which a quota need not count every variable."""
    is_weighted = any(max(quota.shortage_cost, quota.excess_cost) > 1 for quota in quotas)
    sides = [quotas] if is_weighted else [_shortages(quotas), _excesses(quotas)]
    _post_soft(builder, views, sides, z, covers)


def _post_soft(
    builder: Builder, views: list[int], sides: _Sides, z: int, covers: _Covers | None = None
) -> None:
    builder.engine.require(builder.at_least(z, 0))
    propagator = _post_sides(builder, views, sides, z, covers)
    if propagator is not None:
        if covers is None:
            values = [{number: quota.value for number, quota in enumerate(sides[0])}] * len(views)
        else:
            values = [{number: value for value, number in cover.items()} for cover in covers]
        builder.soft_constraints.append(SoftConstraint(views, values, propagator))


def _post_sides(
    builder: Builder, views: list[int], sides: _Sides, z: int, covers: _Covers | None = None
) -> SoftGcc | None:
    """Post a `SoftGcc` on the sides that can be violated. Returns None if there are none."""
    graph, literals = value_graph(builder, views, [quota.value for quota in sides[0]], covers)
    takers = [graph.first_incoming[v + 1] - graph.first_incoming[v] for v in range(len(sides[0]))]
    sides = [
        quotas
        for quotas in sides
        if any(quota.cost(0) or quota.cost(takers[v]) for v, quota in enumerate(quotas))
    ]
    if not sides:
        return None
    propagator = SoftGcc(builder.domains, graph, literals, sides, z)
    builder.engine.post(propagator)
    return propagator


def takers_of(builder: Builder, views: list[int], cover: list[int]) -> dict[int, Terms]:
    """For each value, the sum that counts it."""
    takers: dict[int, Terms] = {value: [] for value in cover}
    covered = ranges_of(cover)
    for view in views:
        for value in members(builder.common_values(view, covered)):
            takers[value].append((1, builder.equals(view, value)))
    return takers


def _post_ceiling(call: Call, measures: list[list[Quota]], z: int) -> None:
    """Post z <= the greatest of the measures, for an `_exact` form. The matchings give z >= it."""
    builder = call.builder
    takers = takers_of(builder, call.views(0), call.integers(1))
    totals = [z]
    if len(measures) > 1:
        size = len(call.array(0))
        totals = [builder.variable(0, greatest_violation(quotas, size)) for quotas in measures]
    for total, quotas in zip(totals, measures, strict=True):
        penalties: Terms = [(-1, total)]
        for quota in quotas:
            count = takers[quota.value]
            if quota.shortage_cost:
                shortage = _positive_part(builder, [(-1, x) for _, x in count], quota.lbound)
                penalties.append((quota.shortage_cost, shortage))
            if quota.excess_cost:
                penalties.append((quota.excess_cost, _positive_part(builder, count, -quota.ubound)))
        post_at_least(builder, penalties, 0)
        if total != z:
            post_at_most(builder, penalties, 0)
    if len(measures) > 1:
        builder.engine.post(Maximum(z, totals))


def _positive_part(builder: Builder, terms: Terms, constant: int) -> int:
    """A view of max(0, sum + constant), for a sum of 0/1 terms with coefficients 1 or -1."""
    low = constant + sum(min(coefficient, 0) for coefficient, _ in terms)
    high = low + len(terms)
    if high <= 0:
        return builder.constant(0)
    total = builder.variable(low, high)
    post_equal(builder, [*terms, (-1, total)], -constant)
    if low >= 0:
        return total
    part = builder.variable(0, high)
    builder.engine.post(Maximum(part, [total, builder.constant(0)]))
    return part


def post_hard_quotas(builder: Builder, views: list[int], quotas: list[Quota]) -> None:
    _post_sides(builder, views, [quotas], builder.constant(0))
