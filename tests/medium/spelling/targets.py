"""A number that should meet a target. A slack will do only for a cost that is minimised."""

from tests.medium.spelling.flat import Sum, sum_of

_LONGEST_TABLE = 30


def penalty(flat, number, target, is_minimised=True):
    """The cost of missing the target."""
    low, high = flat.range_of(number)
    if target.tolerance == 0:
        require_between(flat, number, target.low, target.high)
        return Sum()
    may_be_loose = is_minimised and min(target.shortage_cost, target.excess_cost) >= 0
    is_even = target.shortage_cost == target.excess_cost
    has_both_sides = low < target.low and target.high < high
    form = flat.style.favourite(
        "penalty",
        maximum=4,
        minimum=0.4,
        absolute=4 * (is_even and target.low == target.high),
        one_maximum=is_even and has_both_sides,
        table=0.5 * (high - low < _LONGEST_TABLE),
        slacks=2 * may_be_loose,
        one_slack=may_be_loose and is_even and has_both_sides,
        equation=2 * may_be_loose,
    )
    if form == "equation":
        return _cost(flat, target, *balance(flat, number, target))
    if form in ("slacks", "one_slack"):
        return _with_slacks(flat, number, target, is_shared=form == "one_slack")
    if target.tolerance is not None:
        require_between(flat, number, target.low - target.tolerance, target.high + target.tolerance)
    return _as_function(flat, number, target, form)


def require_between(flat, number, low, high):
    least, most = flat.range_of(number)
    if flat.style.chance("limits as a domain", 0.15):
        flat.define(flat.declare(f"{low}..{high}", low, high, is_defined=True), number)
    elif low == high:
        flat.zero(number - low)
    else:
        if low > least:
            flat.not_positive(low - number)
        if high < most:
            flat.not_positive(number - high)


def balance(flat, number, target, floor=None):
    """Two slacks that together bring the number to the target."""
    low, high = flat.range_of(number)
    needed = max(target.low - low, flat.range_of(floor)[1] if floor else 0, 0)
    shortage = sum_of(flat.slack(needed, target.tolerance))
    excess = sum_of(flat.slack(high + (needed if floor else 0) - target.high, target.tolerance))
    require_between(flat, number + shortage - excess, target.low, target.high)
    if floor:
        flat.not_positive(floor - shortage)
    return shortage, excess


def _with_slacks(flat, number, target, is_shared):
    gaps = [target.low - number, number - target.high]
    if is_shared:
        return _cost(flat, target, slack_above(flat, gaps, target.tolerance), Sum())
    return _cost(flat, target, *[slack_above(flat, [gap], target.tolerance) for gap in gaps])


def slack_above(flat, gaps, allowed=None):
    needed = max(flat.range_of(gap)[1] for gap in gaps)
    if needed <= 0:
        return Sum()
    slack = sum_of(flat.slack(needed, allowed))
    for gap in gaps:
        flat.not_positive(gap - slack)
    return slack


def _as_function(flat, number, target, form):
    if flat.style.chance("count has a name", 0.5):
        number = sum_of(flat.term(number))
    low, high = flat.range_of(number)
    gaps = [target.low - number, number - target.high]
    if form == "table":
        return flat.lookup(number + 1 - low, [target.cost(n) or 0 for n in range(low, high + 1)])
    if form == "one_maximum":
        return _cost(flat, target, flat.greatest([0, *gaps]), Sum())
    if form == "absolute":
        if target.power == 2:
            return _cost(flat, target, gaps[1], Sum())
        bounds = 0, max(flat.range_of(gap)[1] for gap in gaps)
        distance = flat.function("int_abs", flat.term(gaps[1]), bounds=bounds)
        return _cost(flat, target, sum_of(distance), Sum())
    if target.power == 0:
        return _cost(flat, target, *gaps)
    distances = [
        _positive_part(flat, gap, form) if cost else Sum()
        for gap, cost in zip(gaps, (target.shortage_cost, target.excess_cost))
    ]
    return _cost(flat, target, *distances)


def _positive_part(flat, gap, form):
    low, high = flat.range_of(gap)
    if high <= 0:
        return Sum()
    if form == "minimum":
        return gap - sum_of(flat.function("int_min", flat.term(gap), 0, bounds=(min(low, 0), 0)))
    return flat.greatest([0, gap] if flat.style.chance("0 comes first", 0.7) else [gap, 0])


def _cost(flat, target, shortage, excess):
    for_shortage = target.shortage_cost * _raised(flat, shortage, target.power)
    return for_shortage + target.excess_cost * _raised(flat, excess, target.power)


def _raised(flat, distance, power):
    if power == 1 or not (distance.terms or distance.constant):
        return distance
    if power == 0:
        return flat.number(flat.is_positive(distance))
    term, bounds = flat.term(distance), (0, max(end**2 for end in flat.range_of(distance)))
    predicate = flat.style.one_of("square", "int_times", "int_times", "int_pow", "int_pow_fixed")
    second = term if predicate == "int_times" else 2
    return sum_of(flat.function(predicate, term, second, bounds=bounds))
