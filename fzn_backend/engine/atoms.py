"""The engine's vocabulary: views, atoms and reasons, each one machine word.

A *view* is a variable x or its opposite, 1 - x. An upper bound of x is a lower bound of its
opposite, so the engine only ever raises minimums. For a 0/1 variable the opposite is `not`.

An *atom* says "view > threshold". The threshold is packed above the view, which makes a 0/1
view its own atom. Atoms are the literals of clauses.

A *reason* says where to find the *premises* of an inference: the bounds that implied it.
"""

from typing import Final, TypeAlias

from mypy_extensions import i64

View: TypeAlias = i64
Atom: TypeAlias = i64
Reason: TypeAlias = i64

# The first variable is the constant 1. These are its two views, and so also atoms.
TRUE: Final = 0
FALSE: Final = 1

VIEW_BITS: Final = 26
VIEW_MASK: Final = (1 << VIEW_BITS) - 1
# A threshold this large does not fit in an atom. The atom then holds an index into a table.
WIDE: Final = 1 << 36

# A maximum of INFINITY stands for "no upper bound". Every real value is below it.
# It comes in two types: compiled code would box a literal this large, so hot loops use the i64,
# and it refuses to compare an i64 with a larger integer, so exact arithmetic uses the int.
INFINITE_INT: Final = (1 << 62) + 2
INFINITY: Final[i64] = i64(INFINITE_INT)

# The low bits of a reason say where its premises are, and the rest says which.
KIND_BITS: Final = 2
KIND_MASK: Final = (1 << KIND_BITS) - 1
DECISION: Final = 0
FROM_CLAUSE: Final = 1
FROM_PREMISES: Final = 2
FROM_PROPAGATOR: Final = 3
GIVEN: Final = 1 << KIND_BITS  # needs no premise


def opposite(view: View) -> View:
    return view ^ 1


def view_of(atom: Atom) -> View:
    return atom & VIEW_MASK


def is_narrow(atom: Atom) -> bool:
    return -WIDE < atom >> VIEW_BITS < WIDE


def negate(atom: Atom) -> Atom:
    """x > t is false exactly when 1 - x > -t."""
    return (-(atom >> VIEW_BITS) << VIEW_BITS) | opposite(view_of(atom))
