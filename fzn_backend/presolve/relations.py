"""Comparisons and Boolean connectives: each says that some sum lies in some set."""

from typing import Final, cast

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet
from fzn_backend.model.variables import Expression
from fzn_backend.presolve.definitions import result_position
from fzn_backend.presolve.meanings import Meanings
from fzn_backend.presolve.shapes import ENDLESS
from fzn_backend.support.ranges import Ranges, intersection

_ZERO: Final[Ranges] = [(0, 0)]
_NOT_ZERO: Final[Ranges] = [(-ENDLESS, -1), (1, ENDLESS)]
_AT_MOST_ZERO: Final[Ranges] = [(-ENDLESS, 0)]
_NEGATIVE: Final[Ranges] = [(-ENDLESS, -1)]
_POSITIVE: Final[Ranges] = [(1, ENDLESS)]
# Where left minus right must lie.
_COMPARISONS: Final[dict[str, Ranges]] = {
    **dict.fromkeys(["int_eq", "bool_eq", "bool2int", "int_lin_eq", "bool_lin_eq"], _ZERO),
    **dict.fromkeys(["int_ne", "bool_not", "bool_xor", "int_lin_ne"], _NOT_ZERO),
    **dict.fromkeys(["int_le", "bool_le", "int_lin_le", "bool_lin_le"], _AT_MOST_ZERO),
    **dict.fromkeys(["int_lt", "bool_lt"], _NEGATIVE),
}
_CONNECTIVES: Final = ["bool_or", "bool_and", "array_bool_or", "array_bool_and", "bool_clause"]
# By name, the relation without its `_reif` or `_imp`.
RELATIONS: Final = {
    f"{name}{form}": name
    for name in [*_COMPARISONS, *_CONNECTIVES, "set_in", "int_plus", "array_bool_xor"]
    for form in ("", "_reif", "_imp")
}


def read_relation(meanings: Meanings, constraint: Constraint) -> None:
    algebra, arguments = meanings.algebra, constraint.arguments
    if constraint.name == "bool_not":
        meanings.give(constraint, arguments[1], algebra.scaled(meanings.of(arguments[0]), -1, 1))
        return
    total, allowed = _as_membership(meanings, RELATIONS[constraint.name], arguments)
    if constraint.name.endswith("_imp"):
        lack = algebra.minus(meanings.of(arguments[-1]), algebra.is_in(total, allowed))
        algebra.require_in(lack, _AT_MOST_ZERO)
    elif result_position(constraint) < 0 or arguments[-1] is True:
        algebra.require_in(total, allowed)
    else:
        meanings.give(constraint, arguments[-1], algebra.is_in(total, allowed))


def _as_membership(
    meanings: Meanings, name: str, arguments: list[Argument]
) -> tuple[Expression, Ranges]:
    algebra, first = meanings.algebra, arguments[0]
    if name in _COMPARISONS:
        if not isinstance(first, list):
            return algebra.minus(meanings.of(first), meanings.of(arguments[1])), _COMPARISONS[name]
        operands = [*meanings.of_all(arguments[1]), meanings.of(arguments[2])]
        return algebra.linear([*cast("list[int]", first), -1], operands), _COMPARISONS[name]
    if name == "set_in":
        ranges = cast("IntSet", arguments[1]).ranges
        return meanings.of(first), intersection([(-ENDLESS, ENDLESS)], ranges)
    if name == "int_plus":
        return algebra.linear([1, 1, -1], meanings.of_all(arguments)), _ZERO
    operands = meanings.of_all(first if isinstance(first, list) else arguments[:2])
    if name == "bool_clause":
        negated = meanings.of_all(arguments[1])
        weights = [1] * len(operands) + [-1] * len(negated)
        return algebra.linear(weights, operands + negated, len(negated)), _POSITIVE
    if name == "array_bool_xor":
        return algebra.total(operands), [(odd, odd) for odd in range(1, len(operands) + 1, 2)]
    if name.endswith("or"):
        return algebra.total(operands), _POSITIVE
    return algebra.total(operands, 1 - len(operands)), _POSITIVE


def read_linear_definition(meanings: Meanings, constraint: Constraint) -> bool:
    """False if the equation defines nothing."""
    definitions = meanings.definitions
    coefficients, total = definitions.sum_of(constraint)
    defined = [root for root in coefficients if definitions.definers.get(root) is constraint]
    if defined:
        sign = coefficients.pop(defined[0])
        weights = [-sign * coefficient for coefficient in coefficients.values()]
        operands = [meanings.of_root(root) for root in coefficients]
        meanings.define(defined[0], meanings.algebra.linear(weights, operands, sign * total))
    return bool(defined)
