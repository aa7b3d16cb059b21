"""Floats in a model with one objective, where two more kinds can be solved.

A continuous float that only limits the objective is defined by its inequalities. Decimals that are
too long to count exactly, and that no constraint depends on, are rounded.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Final, NamedTuple

from fzn_backend.flatzinc.items import Constraint, FlatModel, Variable
from fzn_backend.presolve.decimals.exact_numbers import Digits
from fzn_backend.presolve.decimals.float_refusals import Continuous, TooFine
from fzn_backend.presolve.decimals.float_removal import FloatRemoval, exact_removal, on_floats
from fzn_backend.presolve.decimals.float_signatures import floats_in, result_of
from fzn_backend.presolve.decimals.slacks import FloatSlack, find_slacks

_KEPT_DIGITS: Final = range(10, 3, -1)


class Integral(NamedTuple):
    """The objective of `model` differs from the one that was written by `tolerance` at most."""

    model: FlatModel
    tolerance: float


def with_integer_objective(model: FlatModel, poll: Callable[[], None]) -> Integral:
    """As `without_floats`, but it keeps only the optimum, and not every solution."""
    constraints = on_floats(model, poll)
    try:
        return _finished(_removal(model, constraints, poll))
    except Continuous as refusal:
        slacks = find_slacks(model, constraints, refusal.undefined)
        if not slacks:
            raise
        with suppress(Continuous):
            defined = _with_definitions(model, slacks)
            removal = _removal(defined, on_floats(defined, poll), poll)
            ends = [end for slack in slacks for end in slack.passed_ends]
            if all(removal.builtins.bounds.is_implied(*end) for end in ends):
                return _finished(removal)
        raise


def _finished(removal: FloatRemoval) -> Integral:
    objective = removal.model.objective
    if not (removal.rounded and isinstance(objective, Variable) and objective in removal.rounded):
        return Integral(removal.integral, 0.0)
    return Integral(removal.integral, removal.builtins.values[objective].error.worst())


def _removal(
    model: FlatModel, constraints: list[Constraint], poll: Callable[[], None]
) -> FloatRemoval:
    try:
        return exact_removal(model, constraints, poll)
    except TooFine:
        rounded = _only_in_objective(model, constraints)
        for kept in _KEPT_DIGITS if rounded else []:
            removal = FloatRemoval(model, constraints, poll, Digits.ENOUGH)
            removal.round(rounded, kept)
            with suppress(TooFine):
                removal.run()
                if _finished(removal).tolerance < float("inf"):
                    return removal
        raise


def _only_in_objective(model: FlatModel, constraints: list[Constraint]) -> set[Variable]:
    """The floats that the objective is computed from, and that no comparison depends on."""
    operands: dict[Variable, list[Variable]] = {}
    compared: list[Variable] = []
    for constraint in constraints:
        result = constraint.defines or result_of(constraint)
        if isinstance(result, Variable) and result.is_float and result not in operands:
            operands[result] = floats_in(constraint)
            compared += _restricted_by(constraint)
        elif constraint.name != "float_dom":
            compared += floats_in(constraint)
    objective = [model.objective] if isinstance(model.objective, Variable) else []
    found = _below(objective, operands) - _below(compared, operands)
    return {variable for variable in found if variable in operands}


def _restricted_by(definition: Constraint) -> list[Variable]:
    """A divisor must not be 0 and an exponent must be whole, which rounding could change."""
    if definition.name not in ("float_div", "float_pow"):
        return []
    first, second = definition.arguments[:2]
    is_first_a_divisor = definition.name == "float_pow" and (
        not isinstance(second, (int, float)) or second < 0
    )
    restricted = [first, second] if is_first_a_divisor else [second]
    return [each for each in restricted if isinstance(each, Variable)]


def _below(variables: list[Variable], operands: dict[Variable, list[Variable]]) -> set[Variable]:
    found, pending = set(variables), list(variables)
    while pending:
        new = set(operands.get(pending.pop(), [])) - found
        found |= new
        pending += new
    return found


def _with_definitions(model: FlatModel, slacks: list[FloatSlack]) -> FlatModel:
    needs = {need for slack in slacks for need in slack.needs}
    definitions = [each for slack in slacks for each in slack.definitions()]
    defined = FlatModel(model.source)
    defined.variables.extend(model.variables)
    defined.constraints.extend([each for each in model.constraints if each not in needs])
    defined.constraints.extend(definitions)
    defined.outputs.extend(model.outputs)
    defined.floats.extend(
        dict.fromkeys(model.floats + [c.defines for c in definitions if c.defines])
    )
    defined.float_arrays.update(model.float_arrays)
    defined.goal, defined.objective, defined.search = model.goal, model.objective, model.search
    return defined
