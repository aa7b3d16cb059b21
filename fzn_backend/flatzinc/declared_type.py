"""The type in a declaration, and which values have it."""

from typing import Final, final

from fzn_backend.flatzinc.items import Argument, IntSet, Variable

BOOL: Final = "bool"
INT: Final = "int"
FLOAT: Final = "float"
SET: Final = "set of int"


@final
class DeclaredType:
    """The type of a scalar, or of each element of an array."""

    def __init__(self, is_variable: bool, base: str, domain: IntSet | None) -> None:
        self.is_variable: Final = is_variable
        self.base: Final = base
        self.domain: Final = domain  # of an integer, or of a set's members
        self.float_ranges: list[tuple[float, float]] | None = None  # the domain of a float

    def __str__(self) -> str:
        return f"var {self.base}" if self.is_variable else self.base

    def admits(self, value: Argument) -> bool:
        """Whether `value` has this type, whatever the domain."""
        if isinstance(value, Variable):
            return self.is_variable and self.base == _base_of(value)
        found = type_name(value)
        return found == self.base or (found == INT and self.base == FLOAT)


def float_type(is_variable: bool, ranges: list[tuple[float, float]] | None) -> DeclaredType:
    declared = DeclaredType(is_variable, FLOAT, None)
    declared.float_ranges = ranges
    return declared


def _base_of(variable: Variable) -> str:
    if variable.is_float:
        return FLOAT
    return BOOL if variable.is_bool else INT


def type_name(value: Argument) -> str:
    if isinstance(value, Variable):
        return f"var {_base_of(value)}"
    if isinstance(value, bool):
        return BOOL
    if isinstance(value, int):
        return INT
    if isinstance(value, float):
        return FLOAT
    if isinstance(value, IntSet):
        return SET
    if isinstance(value, str):
        return "string"
    return "array" if isinstance(value, list) else "annotation"
