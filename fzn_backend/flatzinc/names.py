"""What a message calls a variable, so that the modeller can find it."""

from typing import Final

from fzn_backend.flatzinc.items import Constraint, FlatModel, Output, Variable

COMPILERS_PREFIX: Final = "X_INTRODUCED_"


def name_of(model: FlatModel, aliases: list[Variable]) -> str:
    """The most telling name that any of these equal variables has, or else a place."""
    for variable in aliases:
        if not variable.name.startswith(COMPILERS_PREFIX):
            return variable.name
    for output in model.outputs:
        for position, term in enumerate(output.terms):
            if term in aliases and output.index_ranges:
                return _element(output, position)
    if model.goal != "satisfy" and model.objective in aliases:
        return "the objective"
    for constraint in model.constraints:
        if constraint.defines in aliases:
            return f"the result of {constraint.name} at {model.place_of(constraint)}"
    for constraint in model.constraints:
        if _mentions(constraint, aliases):
            return f"a variable of {constraint.name} at {model.place_of(constraint)}"
    return aliases[0].name if aliases else "an intermediate result"


def _element(array: Output, position: int) -> str:
    indices: list[str] = []
    for low, high in reversed(array.index_ranges):
        indices.insert(0, str(low + position % (high - low + 1)))
        position //= high - low + 1
    return f"{array.name}[{','.join(indices)}]"


def _mentions(constraint: Constraint, variables: list[Variable]) -> bool:
    return any(
        item in variables
        for argument in constraint.arguments
        for item in (argument if isinstance(argument, list) else [argument])
    )
