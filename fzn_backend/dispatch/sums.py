"""Linear constraints, each posted in the cheapest form that it has."""

from math import gcd
from typing import Final

from fzn_backend.dispatch.allowance import CLAUSES_PER_BOOLEAN
from fzn_backend.dispatch.builder import Builder, Terms
from fzn_backend.dispatch.tables import post_function
from fzn_backend.engine.atoms import FALSE, TRUE, negate, opposite
from fzn_backend.propagators.not_equal import NotEqual
from fzn_backend.propagators.sums import post_sum_at_most
from fzn_backend.propagators.wide_linear import WideLinear
from fzn_backend.propagators.word_range import LARGEST, sum_fits_in_a_word
from fzn_backend.support.ranges import ranges_of

# The largest domain that gets a Boolean for each value, for each kind of constraint.
_MOST_FOR_EQUALITY: Final = 16
_MOST_FOR_DISEQUALITY: Final = 300
_MOST_FOR_LOOKUP: Final = 64


def post_at_most(builder: Builder, terms: Terms, limit: int, condition: int = TRUE) -> None:
    """condition -> sum <= limit."""
    if not builder.domains.is_false(condition):
        terms, constant = simplified(builder, terms)
        _post_simplified(builder, terms, limit - constant, condition)


def post_at_least(builder: Builder, terms: Terms, limit: int, condition: int = TRUE) -> None:
    post_at_most(builder, negated(terms), -limit, condition)


def post_equal(builder: Builder, terms: Terms, total: int, condition: int = TRUE) -> None:
    if builder.domains.is_false(condition):
        return
    terms, constant = simplified(builder, terms)
    total -= constant
    if len(terms) == 1:
        builder.engine.imply(condition, _equals(builder, terms[0], total))
        return
    _post_simplified(builder, terms, total, condition)
    _post_simplified(builder, negated(terms), -total, condition)
    if condition == TRUE:
        builder.equations.append((terms, total))
    elif _is_difference(builder, terms, total):
        x, y = terms[0][1], terms[1][1]
        if _spells_out(builder, x, y, condition, 2):
            _carry_values(builder, x, y, total * terms[0][0], condition)
            _carry_values(builder, y, x, total * terms[1][0], condition)


def post_not_equal(builder: Builder, terms: Terms, total: int, condition: int = TRUE) -> None:
    if builder.domains.is_false(condition):
        return
    terms, constant = simplified(builder, terms)
    total -= constant
    if len(terms) == 1:
        builder.engine.imply(condition, negate(_equals(builder, terms[0], total)))
    elif _is_difference(builder, terms, total):
        _post_disequality(builder, terms[0][1], terms[1][1], total * terms[0][0], condition)
    else:
        below, not_above = is_at_most(builder, terms, total - 1), is_at_most(builder, terms, total)
        builder.engine.imply(below, not_above)
        builder.engine.add_clause([negate(condition), below, negate(not_above)])


def is_at_most(builder: Builder, terms: Terms, limit: int) -> int:
    """A Boolean that is true exactly when the sum is at most `limit`."""
    key = ("at most", tuple(terms), limit)
    if key not in builder.made:
        builder.made[key] = holds = builder.variable(0, 1)
        post_at_most(builder, terms, limit, holds)
        post_at_least(builder, terms, limit + 1, negate(holds))
    return builder.made[key]


def negated(terms: Terms) -> Terms:
    return [(-coefficient, view) for coefficient, view in terms]


def with_positive_weights(terms: Terms) -> tuple[Terms, int]:
    """The same sum as terms plus a constant, using a * x = a - a * (1 - x)."""
    constant = sum(coefficient for coefficient, _ in terms if coefficient < 0)
    return [(a, x) if a > 0 else (-a, int(opposite(x))) for a, x in terms], constant


def speed_up_wide_sums(builder: Builder) -> None:
    """Replace each `WideLinear` whose sum now fits in 64 bits by a faster form."""
    for wide in builder.wide_sums.copy():
        if sum_fits_in_a_word(builder.domains, wide.terms, wide.limit):
            post_at_most(builder, wide.terms, wide.limit, wide.condition)
            wide.retire()


def simplified(builder: Builder, terms: Terms) -> tuple[Terms, int]:
    """Terms on distinct, unfixed variables and no opposite views, plus a constant."""
    domains = builder.domains
    coefficients: dict[int, int] = {}
    constant = 0
    value_terms = 0
    for coefficient, view in terms:
        if domains.is_fixed(view):
            constant += coefficient * int(domains.min(view))
            continue
        if view & 1:
            constant += coefficient
            coefficient, view = -coefficient, view - 1
        coefficients[view] = coefficients.get(view, 0) + coefficient
        value_terms += view in builder.values.meanings
    if value_terms > 1:
        constant += _count_each_variable_once(builder, coefficients)
    return [(a, view) for view, a in coefficients.items() if a != 0], constant


def _count_each_variable_once(builder: Builder, coefficients: dict[int, int]) -> int:
    """Replace terms on x = v for several v, of which at most one is true, by one lookup on x."""
    groups: dict[int, list[int]] = {}
    meanings = builder.values.meanings
    for literal in coefficients:
        if literal in meanings:
            groups.setdefault(meanings[literal][0], []).append(literal)
    constant = 0
    for x, literals in groups.items():
        if len(literals) < 2 or builder.values.count(x) > max(_MOST_FOR_LOOKUP, 2 * len(literals)):
            continue
        weights = {meanings[literal][1]: coefficients.pop(literal) for literal in literals}
        unit = gcd(*weights.values()) * (1 if max(weights.values()) > 0 else -1)
        if unit == 0:
            continue
        if max(abs(weight) for weight in weights.values()) > LARGEST:
            coefficients.update({literal: weights[meanings[literal][1]] for literal in literals})
            continue
        weights = {value: weight // unit for value, weight in weights.items()}
        view = _lookup(builder, x, weights)
        if view & 1:
            constant += unit
            unit, view = -unit, view - 1
        coefficients[view] = coefficients.get(view, 0) + unit
    return constant


def _lookup(builder: Builder, x: int, weights: dict[int, int]) -> int:
    """A view of weights[x], which is 0 for any other value."""
    if all(weight == 1 for weight in weights.values()):
        return builder.boolean(builder.member(x, ranges_of(list(weights))))
    key = ("lookup", x, tuple(sorted(weights.items())))
    if key not in builder.made:
        values = builder.values.possible(x)
        builder.made[key] = builder.variable(min(0, *weights.values()), max(0, *weights.values()))
        post_function(builder, x, builder.made[key], values, [weights.get(v, 0) for v in values])
    return builder.made[key]


def _equals(builder: Builder, term: tuple[int, int], total: int) -> int:
    return FALSE if total % term[0] else builder.equals(term[1], total // term[0])


def _is_difference(builder: Builder, terms: Terms, total: int) -> bool:
    return (
        len(terms) == 2
        and terms[0][0] * terms[1][0] == -1
        and sum_fits_in_a_word(builder.domains, terms, total)
    )


def _spells_out(builder: Builder, x: int, y: int, condition: int, per_value: int) -> bool:
    """Whether the allowance lets a comparison of x and y become `per_value` clauses a value."""
    count = max(builder.values.count(x), builder.values.count(y))
    clauses = per_value * count + (0 if condition == TRUE else _price_of_booleans(builder, x, y))
    return count <= _MOST_FOR_EQUALITY and builder.allowance.grants_clauses(clauses, [x, y])


def _price_of_booleans(builder: Builder, x: int, y: int) -> int:
    """The cost in clauses of all missing Booleans. A conditional comparison gets none for free."""
    return CLAUSES_PER_BOOLEAN * (builder.values.unlisted(x) + builder.values.unlisted(y))


def _post_disequality(builder: Builder, x: int, y: int, offset: int, condition: int) -> None:
    """condition -> x != y + offset."""
    values, engine = builder.values, builder.engine
    if _spells_out(builder, x, y, condition, 1):
        for value in values.possible(x):
            clash = builder.equals(y, value - offset)
            if clash != FALSE:
                taken = builder.equals(x, value)
                engine.add_clause([negate(condition), negate(taken), negate(clash)])
        return
    if max(values.count(x), values.count(y)) <= _MOST_FOR_DISEQUALITY and (
        builder.allowance.grants_clauses(_price_of_booleans(builder, x, y), [x, y])
        if condition != TRUE
        else builder.allowance.grants_booleans([x, y])
    ):
        values.table(x)
        values.table(y)
    engine.post(NotEqual(values.listed(x), values.listed(y), offset, condition))


def _carry_values(builder: Builder, x: int, y: int, offset: int, condition: int) -> None:
    for value in builder.values.possible(x):
        taken, matching = builder.equals(x, value), builder.equals(y, value - offset)
        builder.engine.add_clause([negate(condition), negate(taken), matching])


def _post_simplified(builder: Builder, terms: Terms, limit: int, condition: int) -> None:
    engine = builder.engine
    terms, constant = with_positive_weights(terms)
    limit -= constant
    unit = 0
    for weight, _ in terms:
        unit = 1 if unit == 1 or weight == 1 else gcd(unit, weight)
    if unit > 1:
        terms, limit = [(weight // unit, view) for weight, view in terms], limit // unit
    if len(terms) == 1:
        engine.imply(condition, builder.at_most(terms[0][1], limit))
    elif not (terms and _post_as_clauses(builder, terms, limit, condition)):
        propagator = post_sum_at_most(engine, terms, limit, condition)
        if isinstance(propagator, WideLinear):
            builder.wide_sums.append(propagator)


def _post_as_clauses(builder: Builder, terms: Terms, limit: int, condition: int) -> bool:
    """Post the sum as clauses or an at-most-one. Returns False if it needs a propagator."""
    engine, domains = builder.engine, builder.domains
    if not sum_fits_in_a_word(domains, terms, limit):
        return False
    overshoot = sum(weight * builder.high(view) for weight, view in terms) - limit
    if overshoot <= 0:
        return True
    if all(weight >= overshoot for weight, _ in terms):
        below_maximum = [builder.at_most(view, builder.high(view) - 1) for _, view in terms]
        engine.add_clause([negate(condition), *below_maximum])
        return True
    slack = limit - sum(weight * builder.low(view) for weight, view in terms)
    if condition == TRUE and all(
        slack // 2 < weight <= slack and domains.min(x) == 0 and domains.max(x) == 1
        for weight, x in terms
    ):
        builder.at_most_one([view for _, view in terms])
        return True
    if len(terms) == 2:
        for (step, switch), (weight, view) in (terms[0], terms[1]), (terms[1], terms[0]):
            low, high = builder.low(switch), builder.high(switch)
            if high - low == 1:
                engine.imply(condition, builder.at_most(view, (limit - step * low) // weight))
                tighter = builder.at_most(view, (limit - step * high) // weight)
                engine.add_clause([negate(condition), builder.at_most(switch, low), tighter])
                return True
    return False
