"""The error messages for floats that cannot become integers, in the modeller's own names."""

from collections import deque
from fractions import Fraction

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint, FlatModel, Variable
from fzn_backend.flatzinc.names import COMPILERS_PREFIX
from fzn_backend.flatzinc.source import quoted
from fzn_backend.presolve.decimals.float_signatures import floats_in, result_of


class TooFine(UserError):
    """A float has more of its units than an integer can count."""


class Continuous(UserError):
    """Integers do not determine the `undefined` floats."""

    def __init__(self, message: str, undefined: list[Variable]) -> None:
        super().__init__(message)
        self.undefined = undefined


def continuous(model: FlatModel, undefined: list[Variable]) -> UserError:
    """Blames a variable that the others depend on, if there is one."""
    results = {constraint.defines for constraint in model.constraints}
    free = [variable for variable in undefined if variable not in results] or undefined
    return Continuous(
        f"{model.source}: {_name_near(model, free)} is a continuous float: integers do not "
        "determine it. Define it by an expression of integer variables, such as "
        "max(0, 0.5 * x - 3), or count it in whole units, such as cents",
        undefined,
    )


def too_fine(model: FlatModel, constraint: Constraint, finest: Fraction) -> TooFine:
    floats = floats_in(constraint)
    floats.sort(key=lambda variable: variable is not (constraint.defines or result_of(constraint)))
    example = f", such as {float(finest)}," if finest.denominator > 1000 else ""
    return TooFine(
        f"{model.place_of(constraint)}: {_name_near(model, floats)} does not fit in integers of "
        f"62 bits when it is counted exactly. Round its coefficients{example} to fewer digits, "
        "or narrow the domains of its variables"
    )


def _name_near(model: FlatModel, variables: list[Variable]) -> str:
    """The name of one of the variables, or else of the nearest one that is computed from them."""
    names: dict[object, str] = {model.objective: "the objective"}
    for name, elements in model.float_arrays.items():
        if not name.startswith(COMPILERS_PREFIX):
            names |= dict.fromkeys(elements, f"an element of {quoted(name)}")
    names |= {x: quoted(x.name) for x in model.floats if not x.name.startswith(COMPILERS_PREFIX)}
    users: dict[Variable, list[Variable]] = {}
    for constraint in model.constraints:
        if constraint.defines is not None:
            for variable in floats_in(constraint):
                users.setdefault(variable, []).append(constraint.defines)
    pending = deque(variables)
    while pending:
        variable = pending.popleft()
        if variable in names:
            return names[variable] if variable in variables else f"a part of {names[variable]}"
        pending.extend(users.pop(variable, []))
    return "an expression in a constraint"
