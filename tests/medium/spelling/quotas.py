"""Quotas, as one of our soft constraints or as counts with penalties."""

from dataclasses import replace
from itertools import combinations

from tests.medium.problem import count_of
from tests.medium.spelling.flat import Sum, sum_of, total
from tests.medium.spelling.targets import penalty, require_between


def spell_quotas(grid, part):
    flat, targets = grid.flat, [target for _, target in part.targets]
    costs = [cost for target in targets for cost in (target.shortage_cost, target.excess_cost)]
    takes_globals = grid.is_integer or flat.style.chance("channel to integers", 0.1)
    if part.budget == 0 and all(target.excess_cost > 0 for target in targets):
        _hard(grid, part, takes_globals)
        return Sum()
    if takes_globals and min(costs) >= 0 and flat.style.chance("soft_gcc", 0.55):
        return _native(grid, part, is_plain=set(costs) == {1})
    counts, is_minimised = _counts(grid, part, takes_globals), part.weight > 0

    def violation(**changes):
        pairs = zip(counts, targets)
        return total(penalty(flat, n, replace(t, **changes), is_minimised) for n, t in pairs)

    if part.by_variable:
        amount = flat.greatest([violation(excess_cost=0), violation(shortage_cost=0)])
    else:
        amount = violation()
    if flat.style.chance("violation has a name", 0.3):
        amount = sum_of(flat.term(amount))
    if part.budget is not None:
        flat.not_positive(amount - part.budget)
    return part.weight * amount


def _cover(grid, part):
    return [grid.base + value for value, _ in part.targets]


def _columns(part, *fields):
    return [[getattr(target, field) for _, target in part.targets] for field in fields]


def _closed(grid, part):
    is_closed = len(part.targets) == len(grid.values) and grid.style.chance("closed", 0.5)
    return "_closed" * is_closed


def _is_all_different(grid, part):
    return _columns(part, "low", "high") == [[0] * len(grid.values), [1] * len(grid.values)]


def _counts(grid, part, takes_globals):
    flat = grid.flat
    if takes_globals and flat.style.chance("global_cardinality", 0.5):
        counts = [flat.auxiliary(0, len(part.cells)) for _ in part.targets]
        predicate = f"fzn_global_cardinality{_closed(grid, part)}"
        flat.post(predicate, grid.integers(part.cells), _cover(grid, part), counts)
        return [sum_of(count) for count in counts]
    return [grid.total(count_of(part.cells, (v,), len(grid.values))) for v, _ in part.targets]


def _hard(grid, part, takes_globals):
    flat, is_all_different = grid.flat, _is_all_different(grid, part)
    form = flat.style.favourite(
        "hard quotas",
        counts=1,
        low_up=takes_globals,
        all_different=3 * takes_globals * is_all_different,
        pairs=takes_globals * is_all_different,
    )
    if form == "counts":
        for count, (_, target) in zip(_counts(grid, part, takes_globals), part.targets):
            require_between(flat, count, target.low, target.high)
    elif form == "low_up":
        predicate = f"fzn_global_cardinality_low_up{_closed(grid, part)}"
        bounds = _columns(part, "low", "high")
        flat.post(predicate, grid.integers(part.cells), _cover(grid, part), *bounds)
    elif form == "all_different":
        flat.post("fzn_all_different_int", grid.integers(part.cells))
    else:
        for pair in combinations(grid.integers(part.cells), 2):
            flat.post("int_ne", *pair)


def _native(grid, part, is_plain):
    flat, weight = grid.flat, part.weight
    is_exact = weight < 0 or flat.style.chance("exact", 0.2)
    form = "soft_gcc_var" if part.by_variable else "soft_gcc"
    arguments = [_cover(grid, part), *_columns(part, "low", "high")]
    worst = sum(max(target.cost(0), target.cost(len(part.cells))) for _, target in part.targets)
    excess_costs = {target.excess_cost for _, target in part.targets}
    if _is_all_different(grid, part) and excess_costs == {1} and not is_exact:
        form, arguments = "soft_all_different", []
    elif not is_plain or (not part.by_variable and flat.style.chance("weighted", 0.3)):
        form, costs = "soft_gcc_weighted", _columns(part, "shortage_cost", "excess_cost")
        if weight > 0 and part.budget is None and flat.style.chance("weight inside", 0.5):
            costs = [[weight * cost for cost in column] for column in costs]
            worst, weight = weight * worst, 1
        arguments += costs
    z = flat.auxiliary(0, worst) if is_exact else flat.slack(worst, part.budget)
    predicate = f"fzn_{form}{'_exact' * is_exact}"
    flat.post(predicate, grid.integers(part.cells), *arguments, z, defines=is_exact and z)
    if is_exact and part.budget is not None:
        flat.post("int_le", z, part.budget)
    return weight * sum_of(z)
