"""Comparisons and Boolean connectives: each says that some sum lies in some set."""

from typing import Final, cast

from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import NO_RESULT, ConstraintEntry
from fzn_backend.flatzinc.items import Argument, Constraint, IntSet
from fzn_backend.model.variables import Expression
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.presolve.shapes import ENDLESS
from fzn_backend.support.ranges import Ranges, intersection

_ZERO: Final[Ranges] = [(0, 0)]
_NOT_ZERO: Final[Ranges] = [(-ENDLESS, -1), (1, ENDLESS)]
_AT_MOST_ZERO: Final[Ranges] = [(-ENDLESS, 0)]
_NEGATIVE: Final[Ranges] = [(-ENDLESS, -1)]
_POSITIVE: Final[Ranges] = [(1, ENDLESS)]
# Where left minus right must lie.
_COMPARISONS: Final[dict[Meaning, Ranges]] = {
    Meaning.EQUAL: _ZERO,
    Meaning.NOT_EQUAL: _NOT_ZERO,
    Meaning.AT_MOST: _AT_MOST_ZERO,
    Meaning.LESS: _NEGATIVE,
}
_CONNECTIVES: Final = {Meaning.SOME, Meaning.EVERY, Meaning.CLAUSE, Meaning.ODD}
RELATIONS: Final = {*_COMPARISONS, *_CONNECTIVES, Meaning.MEMBER, Meaning.PLUS}


def read_relation(expressions: Expressions, constraint: Constraint, entry: ConstraintEntry) -> None:
    algebra, arguments = expressions.algebra, constraint.arguments
    total, allowed = _as_membership(expressions, entry.meaning, arguments)
    if entry.is_half_reified:
        lack = algebra.minus(expressions.of(arguments[-1]), algebra.is_in(total, allowed))
        algebra.require_in(lack, _AT_MOST_ZERO)
    elif entry.result == NO_RESULT or arguments[-1] is True:
        algebra.require_in(total, allowed)
    else:
        expressions.give(constraint, arguments[-1], algebra.is_in(total, allowed))


def _as_membership(
    expressions: Expressions, meaning: Meaning, arguments: list[Argument]
) -> tuple[Expression, Ranges]:
    algebra, first = expressions.algebra, arguments[0]
    if meaning in _COMPARISONS:
        allowed = _COMPARISONS[meaning]
        if not isinstance(first, list):
            return algebra.minus(expressions.of(first), expressions.of(arguments[1])), allowed
        operands = [*expressions.of_all(arguments[1]), expressions.of(arguments[2])]
        return algebra.linear([*cast("list[int]", first), -1], operands), allowed
    if meaning is Meaning.MEMBER:
        ranges = cast("IntSet", arguments[1]).ranges
        return expressions.of(first), intersection([(-ENDLESS, ENDLESS)], ranges)
    if meaning is Meaning.PLUS:
        return algebra.linear([1, 1, -1], expressions.of_all(arguments)), _ZERO
    operands = expressions.of_all(first if isinstance(first, list) else arguments[:2])
    if meaning is Meaning.CLAUSE:
        negated = expressions.of_all(arguments[1])
        weights = [1] * len(operands) + [-1] * len(negated)
        return algebra.linear(weights, operands + negated, len(negated)), _POSITIVE
    if meaning is Meaning.ODD:
        return algebra.total(operands), [(odd, odd) for odd in range(1, len(operands) + 1, 2)]
    if meaning is Meaning.SOME:
        return algebra.total(operands), _POSITIVE
    return algebra.total(operands, 1 - len(operands)), _POSITIVE


def read_linear_definition(expressions: Expressions, constraint: Constraint) -> bool:
    """Solve the equation for the variable that it defines. Return False if it defines none."""
    definitions = expressions.definitions
    coefficients, total = definitions.sum_of(constraint)
    defined = [root for root in coefficients if definitions.definers.get(root) is constraint]
    if defined:
        sign = coefficients.pop(defined[0])
        weights = [-sign * coefficient for coefficient in coefficients.values()]
        operands = [expressions.of_root(root) for root in coefficients]
        expressions.define(defined[0], expressions.algebra.linear(weights, operands, sign * total))
    return bool(defined)
