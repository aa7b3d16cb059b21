"""What a FlatZinc constraint means, whatever its name. Presolve has a reader for each meaning."""

from enum import IntEnum, auto
from typing import Final


class Meaning(IntEnum):
    # Relations, which say that a sum lies in a set. The first four compare two sides.
    EQUAL = auto()
    NOT_EQUAL = auto()
    AT_MOST = auto()
    LESS = auto()
    MEMBER = auto()
    PLUS = auto()
    SOME = auto()
    EVERY = auto()
    CLAUSE = auto()
    ODD = auto()
    # Functions, which give one argument its value.
    NEGATION = auto()
    ABSOLUTE = auto()
    MAXIMUM = auto()
    MINIMUM = auto()
    PRODUCT = auto()
    QUOTIENT = auto()
    REMAINDER = auto()
    POWER = auto()
    ELEMENT = auto()
    ELEMENT_2D = auto()
    # Counts of values.
    GCC = auto()
    CLOSED_GCC = auto()
    SOFT_GCC = auto()
    SOFT_GCC_VAR = auto()
    SOFT_GCC_WEIGHTED = auto()
    SOFT_ALL_DIFFERENT = auto()
    # Globals that have a class in the model.
    TABLE = auto()
    REGULAR = auto()
    ALL_DIFFERENT = auto()
    INVERSE = auto()
    CIRCUIT = auto()
    SUBCIRCUIT = auto()
    CUMULATIVE = auto()
    DISJUNCTIVE = auto()
    STRICT_DISJUNCTIVE = auto()
    # Anything else. The relaxations leave it out, and local search asks its definition.
    OPAQUE = auto()


SOFT: Final = {
    Meaning.SOFT_GCC,
    Meaning.SOFT_GCC_VAR,
    Meaning.SOFT_GCC_WEIGHTED,
    Meaning.SOFT_ALL_DIFFERENT,
}
COUNTING: Final = {Meaning.GCC, Meaning.CLOSED_GCC, *SOFT}
