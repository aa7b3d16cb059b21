"""The arguments of one constraint, checked and translated."""

from typing import Final, cast, final

from fzn_backend.dispatch.builder import Builder, Terms
from fzn_backend.dispatch.constants import ConstantArray
from fzn_backend.dispatch.variables import Variables
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Term, Variable
from fzn_backend.support.ranges import Ranges

# A signature has one letter for each argument. A capital is an array of its small letter.
_TYPE_NAMES: Final = {
    "i": "an integer constant",
    "v": "an integer",
    "b": "a Boolean",
    "s": "a constant set of integers",
    "I": "an array of integer constants",
    "V": "an array of integers",
    "B": "an array of Booleans",
}
_SHORT: Final = 64


def check_signature(constraint: Constraint, signature: str, passed: set[tuple[int, int]]) -> None:
    """Check the arguments' types. `passed` remembers long arrays, which many calls may share."""
    arguments = constraint.arguments
    if len(arguments) != len(signature):
        raise UserError(f"takes {len(signature)} arguments, not {len(arguments)}")
    for position, argument in enumerate(arguments):
        letter = ord(signature[position])
        if isinstance(argument, list) and len(argument) > _SHORT:
            if (id(argument), letter) in passed:
                continue
            passed.add((id(argument), letter))
        if not _has_type(argument, letter):
            raise UserError(f"argument {position + 1} must be {_TYPE_NAMES[signature[position]]}")


def _has_type(argument: Argument, letter: int) -> bool:
    if isinstance(argument, Variable):
        return letter == (ord("b") if argument.is_bool else ord("v"))
    if isinstance(argument, bool):
        return letter == ord("b")
    if isinstance(argument, int):
        return letter == ord("v") or letter == ord("i")
    if isinstance(argument, list) and letter < ord("a"):
        return all(_has_type(item, letter + ord("a") - ord("A")) for item in argument)
    return isinstance(argument, IntSet) and letter == ord("s")


@final
class Call:
    """A constraint's checked arguments, read as views, atoms or constants by position from 0."""

    def __init__(self, variables: Variables, constraint: Constraint) -> None:
        self.variables: Final = variables
        self.builder: Final[Builder] = variables.builder
        self.arguments: Final = constraint.arguments
        self.wants_domain_consistency: Final = constraint.wants_domain_consistency

    def term(self, position: int) -> Term:
        return cast("Term", self.arguments[position])

    def array(self, position: int) -> list[Term]:
        return cast("list[Term]", self.arguments[position])

    def integer(self, position: int) -> int:
        return cast("int", self.arguments[position])

    def integers(self, position: int) -> list[int]:
        return cast("list[int]", self.arguments[position])

    def constants(self, position: int) -> ConstantArray | None:
        return self.builder.constants.array(self.array(position))

    def ranges(self, position: int) -> Ranges:
        return cast("IntSet", self.arguments[position]).ranges

    def view(self, position: int) -> int:
        return self.variables.view(self.term(position))

    def views(self, position: int) -> list[int]:
        return [self.variables.view(term) for term in self.array(position)]

    def atom(self, position: int) -> int:
        return self.variables.atom(self.term(position))

    def atoms(self, position: int) -> list[int]:
        return [self.variables.atom(term) for term in self.array(position)]

    def require_same_length(self, names: dict[int, str]) -> None:
        """Refuse arrays of different lengths. `names` says what to call each, by position."""
        first = min(names)
        for position, name in names.items():
            length, expected = len(self.array(position)), len(self.array(first))
            if length != expected:
                raise UserError(f"{name} has length {length}, but {names[first]} has {expected}")

    def weighted_sum(self, coefficients: list[int], terms: list[Term]) -> tuple[Terms, int]:
        """The variable terms, and the sum of the constant ones, which may be of any size."""
        weighted: Terms = []
        constant = 0
        for index, term in enumerate(terms):
            if isinstance(term, Variable):
                weighted.append((coefficients[index], self.variables.view(term)))
            else:
                constant += coefficients[index] * int(term)
        return weighted, constant
