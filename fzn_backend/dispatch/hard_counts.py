"""Posts the hard global cardinality constraints: by a matching, or on bounds if they are vast."""

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.cardinality import post_hard_quotas, takers_of, value_graph
from fzn_backend.dispatch.sums import post_at_least, post_at_most, post_equal
from fzn_backend.engine.atoms import FALSE
from fzn_backend.propagators.cardinality.bounds_gcc import BoundsGcc
from fzn_backend.propagators.cardinality.counted_gcc import CountedGcc
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.ranges import ranges_of, size_of


def _is_on_bounds(call: Call) -> bool:
    views, builder = call.views(0), call.builder
    if builder.allowance.on_bounds.isdisjoint(views) or not call.integers(1):
        return False
    numbers = [*call.integers(1), *map(builder.low, views), *map(builder.high, views)]
    return 2 * max(map(abs, numbers)) < LARGEST


def gcc_low_up(call: Call) -> None:
    call.require_same_length({1: "cover", 2: "lbound", 3: "ubound"})
    builder, views = call.builder, call.views(0)
    bounds: dict[int, tuple[int, int]] = {}
    for index, value in enumerate(call.integers(1)):
        low, high = bounds.get(value, (0, len(views)))
        bounds[value] = max(low, call.integers(2)[index]), min(high, call.integers(3)[index])
    if any(low > high for low, high in bounds.values()):
        builder.engine.require(FALSE)
    elif _is_on_bounds(call):
        _post_on_bounds(builder, views, {v: builder.variable(*ends) for v, ends in bounds.items()})
    else:
        quotas = [Quota(value, low, high) for value, (low, high) in bounds.items()]
        post_hard_quotas(builder, views, quotas)


def gcc(call: Call) -> None:
    call.require_same_length({1: "cover", 2: "counts"})
    builder, views = call.builder, call.views(0)
    counts: dict[int, int] = {}
    for value, count in zip(call.integers(1), call.views(2), strict=True):
        builder.restrict(count, [(0, len(views))])
        if counts.setdefault(value, count) != count:
            post_equal(builder, [(1, counts[value]), (-1, count)], 0)
    if not builder.engine.is_infeasible:
        (_post_on_bounds if _is_on_bounds(call) else _post_matching)(builder, views, counts)


def _post_matching(builder: Builder, views: list[int], counts: dict[int, int]) -> None:
    for value, takers in takers_of(builder, views, list(counts)).items():
        post_equal(builder, [*takers, (-1, counts[value])], 0)
    if not builder.engine.is_infeasible:
        graph, literals = value_graph(builder, views, list(counts))
        may_be_elsewhere = graph.edge_count - graph.first_incoming[len(counts)]
        _post_total(builder, counts, len(views) - may_be_elsewhere, len(views))
        builder.engine.post(CountedGcc(builder.domains, graph, literals, list(counts.values())))


def _post_on_bounds(builder: Builder, views: list[int], counts: dict[int, int]) -> None:
    cover = sorted(counts)
    covered = ranges_of(cover)
    inside = [size_of(builder.common_values(x, covered)) == builder.values.count(x) for x in views]
    _post_total(builder, counts, sum(inside), len(views))
    builder.engine.post(BoundsGcc(views, cover, [counts[value] for value in cover]))


def _post_total(builder: Builder, counts: dict[int, int], least: int, most: int) -> None:
    total = [(1, count) for count in counts.values()]
    post_at_most(builder, total, most)
    post_at_least(builder, total, least)


def gcc_closed(call: Call) -> None:
    _close(call)
    gcc(call)


def gcc_low_up_closed(call: Call) -> None:
    _close(call)
    gcc_low_up(call)


def _close(call: Call) -> None:
    cover = ranges_of(call.integers(1))
    for view in call.views(0):
        call.builder.restrict(view, cover)
