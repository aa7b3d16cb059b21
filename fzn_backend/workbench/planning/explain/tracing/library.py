"""The operators, functions and global constraints that are evaluated. Arrays come as lists."""

import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from fzn_backend.workbench.planning.explain.tracing.values import (
    Unknown,
    Value,
    interval,
    is_set,
)

Function: TypeAlias = Callable[..., Value]


def _equal(left: Value, right: Value) -> bool:
    return bool(set(left) == set(right) if is_set(left) else left == right)


def _ordering(compare: Function) -> Function:
    """It holds if a side is absent. Subtracting refuses sets and arrays, which order otherwise."""
    return lambda left, right: left is None or right is None or compare(left - right, 0)


def _weak(combine: Function) -> Function:
    return lambda left, right: None if left is None or right is None else combine(left, right)


def _div(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def _is_in(member: Value, members: Value) -> bool:
    if member is None:
        raise Unknown
    return int(member) in members


OPERATORS: dict[str, Function] = {
    "<->": operator.eq,
    "xor": operator.ne,
    "=": _equal,
    "==": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "<": _ordering(operator.lt),
    "<=": _ordering(operator.le),
    ">": _ordering(operator.gt),
    ">=": _ordering(operator.ge),
    "in": _is_in,
    "subset": lambda left, right: set(left) <= set(right),
    "superset": lambda left, right: set(left) >= set(right),
    "union": lambda left, right: frozenset(left).union(right),
    "diff": lambda left, right: frozenset(left).difference(right),
    "intersect": lambda left, right: frozenset(left).intersection(right),
    "..": interval,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "~+": _weak(operator.add),
    "~-": _weak(operator.sub),
    "div": _div,
    "mod": lambda left, right: left - right * _div(left, right),
}


def _present(values: Value) -> list[Value]:
    return [each for each in values if each is not None]


def _all_different(values: list[Value], but: Value = ()) -> bool:
    taken = [each for each in _present(values) if each not in but]
    return len(set(taken)) == len(taken)


def _cumulative(starts: list[Value], lengths: list[int], uses: list[int], capacity: int) -> bool:
    changes: Counter[int] = Counter()
    for start, length, use in zip(starts, lengths, uses, strict=True):
        if start is not None:
            changes[start] += use
            changes[start + length] -= use
    loads = itertools.accumulate(changes[time] for time in sorted(changes))
    return max(loads, default=0) <= capacity


def _table(values: list[Value], cells: list[Value]) -> bool:
    rows = (cells[at : at + len(values)] for at in range(0, len(cells), len(values)))
    return any(all(x is None or x == cell for x, cell in zip(values, row)) for row in rows)


def _within(values: list[Value], cover: list[int], low: list[int], up: list[int]) -> bool:
    return all(a <= values.count(v) <= b for v, a, b in zip(cover, low, up, strict=True))


def _same(value: Value) -> Value:
    return value


# By name, without underscores, and number of arguments. Orderings such as `increasing` are left
# out, as they mostly break symmetry, and so are in the way of a change only by accident.
FUNCTIONS: dict[tuple[str, int], Function] = {
    ("sum", 1): lambda values: sum(_present(values)),
    ("product", 1): math.prod,
    ("max", 1): lambda values: max(_present(values)),
    ("min", 1): lambda values: min(_present(values)),
    ("max", 2): max,
    ("min", 2): min,
    ("abs", 1): abs,
    ("pow", 2): pow,
    ("forall", 1): lambda values: all(_present(values)),
    ("exists", 1): any,
    ("count", 1): lambda values: sum(_present(values)),
    ("count", 2): lambda values, value: values.count(value),
    ("card", 1): len,
    ("length", 1): len,
    ("nvalue", 1): lambda values: len(set(_present(values))),
    ("bool2int", 1): int,
    ("int2float", 1): float,
    ("floor", 1): math.floor,
    ("ceil", 1): math.ceil,
    ("occurs", 1): lambda value: value is not None,
    ("absent", 1): lambda value: value is None,
    ("toenum", 2): lambda members, number: sorted(members)[0].enum[number - 1],
    ("redundantconstraint", 1): _same,
    ("impliedconstraint", 1): _same,
    ("symmetrybreakingconstraint", 1): _same,
    ("alldifferent", 1): _all_different,
    ("alldifferentexcept0", 1): lambda values: _all_different(values, [0]),
    ("alldifferentexcept", 2): _all_different,
    ("count", 3): lambda values, value, count: values.count(value) == count,
    ("atmost", 3): lambda count, values, value: values.count(value) <= count,
    ("atleast", 3): lambda count, values, value: values.count(value) >= count,
    ("exactly", 3): lambda count, values, value: values.count(value) == count,
    ("maximum", 2): lambda most, values: most == max(values),
    ("minimum", 2): lambda least, values: least == min(values),
    ("cumulative", 4): _cumulative,
    ("disjunctive", 2): lambda starts, lengths: _cumulative(starts, lengths, [1] * len(starts), 1),
    ("table", 2): _table,
    ("globalcardinality", 3): lambda values, cover, counts: _within(values, cover, counts, counts),
    ("globalcardinality", 4): _within,
    ("globalcardinalitylowup", 4): _within,
}
