"""Comparisons and linear constraints. Each function posts: condition -> the relation."""

from typing import Final

from fzn_backend.dispatch.allowance import CLAUSES_PER_BOOLEAN
from fzn_backend.dispatch.builder import Builder, Terms
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.sums import post_at_least, post_at_most, post_equal, post_not_equal
from fzn_backend.dispatch.tables import post_table
from fzn_backend.engine.atoms import TRUE, negate

_MOST_ROWS: Final = 5_000
_MOST_FOR_SHARED_VALUES: Final = 1_000


def _difference(call: Call) -> tuple[Terms, int]:
    """Left minus right, as terms and a constant."""
    if not isinstance(call.arguments[0], list):
        return call.weighted_sum([1, -1], [call.term(0), call.term(1)])
    if len(call.array(0)) != len(call.array(1)):
        call.require_same_length({0: "the array of coefficients", 1: "the array of variables"})
    return call.weighted_sum([*call.integers(0), -1], [*call.array(1), call.term(2)])


def less_equal(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_at_most(call.builder, terms, -constant, condition)


def less(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_at_most(call.builder, terms, -constant - 1, condition)


def greater_equal(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_at_least(call.builder, terms, -constant, condition)


def greater(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_at_least(call.builder, terms, 1 - constant, condition)


def equal(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_equal(call.builder, terms, -constant, condition)
    if call.wants_domain_consistency and condition == TRUE:
        _tabulate_if_small(call.builder, terms, -constant)


def not_equal(call: Call, condition: int) -> None:
    terms, constant = _difference(call)
    post_not_equal(call.builder, terms, -constant, condition)


def inside(call: Call, condition: int) -> None:
    if condition == TRUE:
        call.builder.restrict(call.view(0), call.ranges(1))
    else:
        call.builder.engine.imply(condition, call.builder.member(call.view(0), call.ranges(1)))


def outside(call: Call, condition: int) -> None:
    call.builder.engine.imply(condition, negate(call.builder.member(call.view(0), call.ranges(1))))


def plus(call: Call) -> None:
    terms, constant = call.weighted_sum([1, 1, -1], [call.term(0), call.term(1), call.term(2)])
    post_equal(call.builder, terms, -constant)


def _tabulate_if_small(builder: Builder, terms: Terms, total: int) -> None:
    """Make an equation domain consistent by listing its solutions."""
    by_size = sorted([(builder.values.count(x), a, x) for a, x in terms if a != 0])
    if len(by_size) < 2 or not builder.domains.is_bounded(by_size[-1][2]):
        return
    partial: list[tuple[list[int], int]] = [([], total)]
    for size, coefficient, view in by_size[:-1]:
        if len(partial) * size > _MOST_ROWS:
            return
        values = builder.values.possible(view)
        partial = [([*row, v], rest - coefficient * v) for row, rest in partial for v in values]
    last = by_size[-1][1]
    rows = [[*row, rest // last] for row, rest in partial if rest % last == 0]
    views = [view for _, _, view in by_size]
    if len(views) == 2 or builder.allowance.grants_clauses(CLAUSES_PER_BOOLEAN * len(rows), []):
        post_table(builder, views, rows)


def share_values_across_equations(builder: Builder) -> None:
    """Where x = a * y + b, let a value that one of them loses be lost to the other."""
    values = builder.values
    for terms, total in builder.equations:
        if len(terms) != 2:
            continue
        x, y = terms[0][1], terms[1][1]
        if (
            values.has_booleans(x)
            and values.has_booleans(y)
            and max(values.count(x), values.count(y)) <= _MOST_FOR_SHARED_VALUES
        ):
            _tabulate_if_small(builder, terms, total)
