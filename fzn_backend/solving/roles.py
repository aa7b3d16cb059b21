"""What a selection of strategies is for."""

from enum import Flag, auto


class Role(Flag):
    WARM_UP = auto()  # a short search before presolve, which settles easy models
    REFUTER = auto()  # a try at showing that there is no solution, beside an annotation
    ALONE = auto()  # free search in one process
    # With `-p N`, the workers alternate between the next two.
    PROVER = auto()
    IMPROVER = auto()

    ANY_SEARCH = ALONE | PROVER | IMPROVER
    FOR_BOUNDS = ALONE | PROVER | REFUTER
    FOR_SOLUTIONS = ALONE | IMPROVER
