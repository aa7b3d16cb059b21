"""Cardinality constraints, hard and soft, as the counts and penalties that they stand for."""

from typing import Final, cast

from fzn_backend.dispatch.meaning import COUNTING, SOFT, Meaning
from fzn_backend.dispatch.registry import NO_RESULT, ConstraintEntry, entry_for
from fzn_backend.flatzinc.items import Argument, Constraint, Variable
from fzn_backend.model.variables import Expression
from fzn_backend.presolve.algebra import Algebra
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.presolve.shapes import ENDLESS
from fzn_backend.support.ranges import intersection, members, ranges_of, size_of

_MOST_VALUES_FOR_REPEATS: Final = 10_000
# This limit on the terms of all hard counts is for presolve's memory alone. The engine stops
# making their Booleans far earlier, at `Thresholds.counted_values`, while local search still pays.
_MOST_TERMS: Final = 5_000_000


def are_counts_too_long(definitions: Definitions) -> bool:
    """Whether the hard counts, which the engine can keep on bounds, are too long to write out."""
    terms = 0
    for constraint in definitions.constraints:
        meaning = entry_for(constraint).meaning
        if meaning in COUNTING and meaning not in SOFT:
            covered = ranges_of(cast("list[int]", constraint.arguments[1]))
            for taker in cast("list[Argument]", constraint.arguments[0]):
                if isinstance(taker, Variable):
                    domain = definitions.domains[definitions.roots[taker.index]]
                    terms += size_of(intersection(domain, covered))
    return terms > _MOST_TERMS


def counts_of(algebra: Algebra, operands: list[Expression], cover: list[int]) -> list[Expression]:
    """The count of each value. Its terms are made as they are added up, to save memory."""
    takers: dict[int, list[Expression]] = {value: [] for value in cover}
    covered = ranges_of(cover)
    for operand in operands:
        for value in members(intersection(algebra.image(operand), covered)):
            takers[value].append(operand)
            algebra.spend(10)
    return [algebra.total([algebra.is_in(x, [(v, v)]) for x in takers[v]]) for v in cover]


def read_gcc(expressions: Expressions, constraint: Constraint, entry: ConstraintEntry) -> None:
    algebra, arguments = expressions.algebra, constraint.arguments
    operands, cover = expressions.simple(arguments[0]), cast("list[int]", arguments[1])
    if entry.meaning is Meaning.CLOSED_GCC:
        for operand in operands:
            algebra.require_in(operand, ranges_of(cover))
    lists = cast("list[list[int]]", arguments)
    for position, count in enumerate(counts_of(algebra, operands, cover)):
        if entry.result != NO_RESULT:
            expressions.give(constraint, cast("list[Argument]", arguments[2])[position], count)
        else:
            low, high = lists[2][position], lists[3][position]
            algebra.require_in(count, [(low, high)] if low <= high else [])


def read_soft_gcc(expressions: Expressions, constraint: Constraint, entry: ConstraintEntry) -> None:
    algebra, arguments = expressions.algebra, constraint.arguments
    lists = cast("list[list[int]]", arguments)
    counts = counts_of(algebra, expressions.simple(arguments[0]), lists[1])
    counts = [algebra.simple(count) for count in counts]
    is_weighted, ones = entry.meaning is Meaning.SOFT_GCC_WEIGHTED, [1] * len(counts)
    shortages = [
        algebra.positive_part(algebra.scaled(n, -1, low)) for n, low in zip(counts, lists[2])
    ]
    excesses = [algebra.positive_part(algebra.scaled(n, 1, -up)) for n, up in zip(counts, lists[3])]
    sides = [
        algebra.linear(lists[4] if is_weighted else ones, shortages),
        algebra.linear(lists[5] if is_weighted else ones, excesses),
    ]
    is_larger_side = entry.meaning is Meaning.SOFT_GCC_VAR
    violation = algebra.maximum(sides) if is_larger_side else algebra.total(sides)
    if entry.result != NO_RESULT:
        expressions.give(constraint, arguments[-1], violation)
    else:
        _require_at_most(algebra, violation, expressions.of(arguments[-1]))


def read_soft_all_different(expressions: Expressions, constraint: Constraint) -> None:
    algebra, operands = expressions.algebra, expressions.simple(constraint.arguments[0])
    if all(operand.high() - operand.low() < _MOST_VALUES_FOR_REPEATS for operand in operands):
        values = sorted(
            {value for operand in operands for value in members(algebra.image(operand))}
        )
        counts = counts_of(algebra, operands, values)
        repeats = [algebra.positive_part(algebra.scaled(count, 1, -1)) for count in counts]
    else:
        repeats = [_repeats(algebra, operands, last) for last in range(1, len(operands))]
    _require_at_most(algebra, algebra.total(repeats), expressions.of(constraint.arguments[1]))


def _repeats(algebra: Algebra, operands: list[Expression], last: int) -> Expression:
    equals = [algebra.is_in(algebra.minus(operands[last], x), [(0, 0)]) for x in operands[:last]]
    return algebra.maximum(equals)


def _require_at_most(algebra: Algebra, violation: Expression, limit: Expression) -> None:
    algebra.require_in(algebra.minus(violation, limit), [(-ENDLESS, 0)])
