"""Defines a continuous float that only inequalities push against the objective.

`worst >= a` and `worst >= b`, where a lower `worst` never harms, become `worst = max(a, b)`. No
optimum is lost, as any solution stays one, at no greater cost, when `worst` falls to that value.
"""

import math
from typing import Final, cast, final

from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel, Variable
from fzn_backend.presolve.decimals.float_signatures import EQUATIONS, floats_in, result_of, terms_of

_INEQUALITIES: Final = "float_le", "float_lin_le", "float_lt", "float_lin_lt"
_EXTREMES: Final = "float_max", "float_min", "array_float_maximum", "array_float_minimum"


@final
class FloatSlack:
    """A float that is best as far in `direction`, 1 or -1, as its `needs` and its `end` allow."""

    def __init__(self, variable: Variable, direction: int) -> None:
        self.variable: Final = variable
        self.direction: Final = direction
        self.needs: Final[list[Constraint]] = []
        self.end = direction * math.inf
        # The ends of other floats' domains that it moves them towards. None may bind.
        self.passed_ends: Final[list[tuple[Variable, float, int]]] = []

    def definitions(self) -> list[Constraint]:
        """Each need gives the value at which it is just met, and the slack is the furthest."""
        variable, found = self.variable, list[Constraint]()
        operands: list[Argument] = [self.end] if math.isfinite(self.end) else []
        for need in self.needs:
            just_met = Variable(variable.index, variable.name, False, None, True)
            just_met.is_float = True
            arguments = [_replaced(each, variable, just_met) for each in need.arguments]
            found.append(need.rewritten(need.name.removesuffix("le") + "eq", arguments, just_met))
            operands.append(just_met)
        name = "array_float_maximum" if self.direction < 0 else "array_float_minimum"
        origin = self.needs[0] if self.needs else Constraint("", [], False, 1, 1)
        return [*found, origin.rewritten(name, [variable, operands], variable)]


def find_slacks(
    model: FlatModel, constraints: list[Constraint], undefined: list[Variable]
) -> list[FloatSlack]:
    uses: dict[Variable, list[Constraint]] = {variable: [] for variable in model.floats}
    for constraint in constraints:
        for variable in dict.fromkeys(floats_in(constraint)):
            uses[variable].append(constraint)
    results = {_defined_by(constraint) for constraint in constraints}
    slacks = []
    for variable in undefined:
        tries = [] if variable in results else [FloatSlack(variable, -1), FloatSlack(variable, 1)]
        slacks += [each for each in tries if _is_harmless(each, model, uses)][:1]
    return slacks


def _defined_by(constraint: Constraint) -> "Argument | None":
    return constraint.defines if constraint.name in EQUATIONS else result_of(constraint)


def _is_harmless(
    slack: FloatSlack, model: FlatModel, uses: dict[Variable, list[Constraint]]
) -> bool:
    """Follow its move through all that is defined from it, and note what stops it."""
    moves, pending = {slack.variable: slack.direction}, [slack.variable]
    definitions: dict[Variable, Constraint] = {}
    for variable in pending:
        move = moves[variable]
        if variable is model.objective and (move > 0) != (model.goal == "maximize"):
            return False
        for use in uses[variable]:
            result = _defined_by(use)
            if use is definitions.get(variable):
                continue
            if isinstance(result, Variable) and result is not variable:
                onward = move * _sign_through(use, variable, result)
                if result not in moves:
                    pending.append(result)
                is_only_definition = definitions.setdefault(result, use) is use
                if not (
                    onward and moves.setdefault(result, onward) == onward and is_only_definition
                ):
                    return False
            elif not _is_noted(slack, use, variable, move):
                return False
    return bool(slack.needs) or math.isfinite(slack.end)


def _sign_through(definition: Constraint, operand: Variable, result: Variable) -> int:
    """1 if the result rises with the operand, -1 if it falls, and 0 if that is not known."""
    if definition.name not in EQUATIONS:
        return int(definition.name in _EXTREMES)
    slope = -_factor_of(operand, definition) * _factor_of(result, definition)
    return (slope > 0) - (slope < 0)


def _is_noted(slack: FloatSlack, use: Constraint, variable: Variable, move: int) -> bool:
    """False if the constraint stands in the way, and cannot become part of the definition."""
    if use.name == "float_dom":
        ends = cast(list[float], use.arguments[1])
        if len(ends) != 2:
            return False
        if variable is slack.variable:
            slack.end = move * min(move * slack.end, move * ends[move > 0])
        else:
            slack.passed_ends.append((variable, ends[move > 0], move))
        return True
    if use.name not in _INEQUALITIES:
        return False
    if _factor_of(variable, use) * move <= 0:
        return True
    slack.needs.append(use)
    return variable is slack.variable and use.name.endswith("le")


def _factor_of(variable: Variable, comparison: Constraint) -> float:
    return sum(factor for factor, term in terms_of(comparison) if term is variable)


def _replaced(argument: Argument, old: Variable, new: Variable) -> Argument:
    if isinstance(argument, list):
        return [new if item is old else item for item in argument]
    return new if argument is old else argument
