"""Constraints that only name something, and so need no propagator."""

from typing import Final

from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.variables import Variables
from fzn_backend.engine.atoms import negate
from fzn_backend.flatzinc.items import Constraint, Variable

_SAME_OR_NEGATED: Final = {"bool2int": False, "int_eq": False, "bool_eq": False, "bool_not": True}
_COMPARISONS: Final = {"int_eq_reif", "int_ne_reif", "int_le_reif", "int_lt_reif"}


def unite_equals(variables: Variables, constraint: Constraint) -> bool:
    """Merge two variables that the constraint makes equal or opposite. True if it did."""
    if constraint.name not in _SAME_OR_NEGATED:
        return False
    left, right = constraint.arguments[0], constraint.arguments[1]
    return (
        isinstance(left, Variable)
        and isinstance(right, Variable)
        and variables.unite(left, right, _SAME_OR_NEGATED[constraint.name])
    )


def name_an_atom(variables: Variables, constraint: Constraint) -> bool:
    """Make the Boolean of a reified comparison with constants an alias. True if it did."""
    name = constraint.name
    if name not in _COMPARISONS and name != "set_in_reif":
        return False
    call = Call(variables, constraint)
    left, right, result = call.arguments[0], call.arguments[1], call.arguments[2]
    if not isinstance(result, Variable) or isinstance(left, Variable) == isinstance(
        right, Variable
    ):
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
