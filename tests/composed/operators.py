"""MiniZinc's operators: how each is written, and what it means."""

import operator
from functools import partial, reduce

import numpy as np

from tests.composed.terms import BOOL, FLOAT, INT, OTHER, Comprehension, Fold, Operator, term_of


def _remainder(dividend, divisor):
    with np.errstate(invalid="ignore"):
        return np.fmod(dividend * 1.0, divisor)


def _quotient(dividend, divisor):
    return (dividend - _remainder(dividend, divisor)) / divisor


def _differ(left, right):
    return np.logical_or(left < right, left > right)


def _is_member(value, members):
    return reduce(np.logical_or, [value == member for member in members])


def _look_up(first, items, index):
    if isinstance(index, int) and 0 <= index - first < len(items):
        return items[index - first]
    items, is_inside = np.asarray(items), np.logical_and(index >= first, index < first + len(items))
    places = np.where(is_inside, index - first, 0).astype(int)
    found = items[places] if items.ndim == 1 else items[places, np.arange(items.shape[1])]
    return np.where(is_inside, found, False if items.dtype == bool else np.nan)


def _infix(kind, sign, meaning):
    return Operator(kind, f"({{}} {sign} {{}})", meaning)


PLUS = _infix(INT, "+", operator.add)
MINUS = _infix(INT, "-", operator.sub)
TIMES = _infix(INT, "*", operator.mul)
DIV = _infix(INT, "div", _quotient)
MOD = _infix(INT, "mod", _remainder)
ABS = Operator(INT, "abs({})", abs)
MAX = Operator(INT, "max({}, {})", np.maximum)
MIN = Operator(INT, "min({}, {})", np.minimum)
IF = Operator(INT, "if {} then {} else {} endif", np.where)
BOOL2INT = Operator(INT, "bool2int({})", lambda truth: truth * 1.0)
SCALED = _infix(FLOAT, "*", operator.mul)

EQUAL = _infix(BOOL, "=", operator.eq)
UNEQUAL = _infix(BOOL, "!=", _differ)
LESS = _infix(BOOL, "<", operator.lt)
AT_MOST = _infix(BOOL, "<=", operator.le)
GREATER = _infix(BOOL, ">", operator.gt)
AT_LEAST = _infix(BOOL, ">=", operator.ge)
COMPARISONS = EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST
IN = _infix(BOOL, "in", _is_member)

NOT = Operator(BOOL, "(not {})", np.logical_not)
AND = _infix(BOOL, "/\\", np.logical_and)
OR = _infix(BOOL, "\\/", np.logical_or)
IMPLIES = _infix(BOOL, "->", np.less_equal)
CONNECTIVES = AND, OR, OR, IMPLIES, IMPLIES, _infix(BOOL, "<->", np.equal)
CONNECTIVES += (_infix(BOOL, "xor", np.not_equal),)

FLATTENED = Operator(OTHER, "array1d({})", lambda grid: grid.reshape(-1, grid.shape[-1]))
ROW = Operator(OTHER, "{}[{}, ..]", lambda grid, row: grid[row - 1])


def entry(kind, array, *indices):
    """Of a declared array. Only the last index may be a variable."""
    if len(indices) == 1:
        return Operator(kind, "{}[{}]", partial(_look_up, 1))(array, *indices)
    in_row = Operator(kind, "{}[{}, {}]", lambda grid, row, at: _look_up(1, grid[row - 1], at))
    return in_row(array, *indices)


def listed(span, items, index):
    """One of some constants, of which there is one for each index in the span."""
    template = "{}[{}]" if span[0] == 1 else f"array1d({term_of(span)}, {{}})[{{}}]"
    return Operator(term_of(items[0]).kind, template, partial(_look_up, span[0]))(items, index)


# For each function: what joins two items, and what an item counts as if `where` leaves it out.
_FOLDS = {
    "sum": (np.add, 0.0),
    "count": (np.add, 0.0),
    "max": (np.maximum, -np.inf),
    "min": (np.minimum, np.inf),
    "exists": (np.logical_or, False),
    "forall": (np.logical_and, True),
}


def fold(function, loop, body, *where):
    join, neutral = _FOLDS[function]
    items = Comprehension(loop.name, loop.span, (body, *where), neutral)
    kind = INT if function == "count" else body.kind
    return Fold(kind, function, lambda values: reduce(join, values, neutral), (items,))
