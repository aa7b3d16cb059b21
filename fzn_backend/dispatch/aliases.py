"""Constraints that only name something, and so need no propagator."""

from typing import Final

from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.variables import Variables
from fzn_backend.engine.atoms import negate
from fzn_backend.flatzinc.items import Constraint, Variable

_SAME_OR_NEGATED: Final = {"bool2int": False, "int_eq": False, "bool_eq": False, "bool_not": True}
_COMPARISONS: Final = {"int_eq_reif", "int_ne_reif", "int_le_reif", "int_lt_reif", "set_in_reif"}


def aliases_in(constraint: Constraint) -> tuple[Variable, Variable, bool] | None:
    """The two variables that it makes equal or opposite, and whether they are opposite."""
    if constraint.name in _SAME_OR_NEGATED:
        left, right = constraint.arguments[0], constraint.arguments[1]
        if isinstance(left, Variable) and isinstance(right, Variable):
            return left, right, _SAME_OR_NEGATED[constraint.name]
    return None


def name_an_atom(variables: Variables, constraint: Constraint) -> bool:
    """Make the Boolean of a reified comparison with constants an alias. True if it did."""
    name = constraint.name
    if name not in _COMPARISONS:
        return False
    call = Call(variables, constraint)
    left, right, result = call.arguments[0], call.arguments[1], call.arguments[2]
    has_one_constant = isinstance(left, Variable) != isinstance(right, Variable)
    if not (has_one_constant and isinstance(result, Variable)):
        return False
    builder = call.builder
    position = 0 if isinstance(left, Variable) else 1
    view = call.view(position)
    if name == "set_in_reif":
        atom = builder.member(view, call.ranges(1))
    elif name in ("int_eq_reif", "int_ne_reif"):
        atom = builder.equals(view, call.integer(1 - position))
    elif position == 0:
        atom = builder.at_most(view, call.integer(1) - (name == "int_lt_reif"))
    else:
        atom = builder.at_least(view, call.integer(0) + (name == "int_lt_reif"))
    variables.define(result, negate(atom) if name == "int_ne_reif" else atom)
    return True
