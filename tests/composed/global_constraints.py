"""Global constraints and functions: how each is written, and what it means."""

import operator
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from tests.composed.terms import BOOL, INT, Operator


def _global(kind, name, arity, meaning):
    return Operator(kind, f"{name}({', '.join(['{}'] * arity)})", meaning)


def _all(truths):
    return np.all(list(truths), axis=0)


def _count(xs, value):
    return sum((x == value) * 1.0 for x in xs)


def _nvalue(xs):
    return 1.0 + (np.diff(np.sort(xs, axis=0), axis=0) != 0).sum(axis=0)


def _all_different(xs):
    return _all(x != y for x, y in combinations(xs, 2))


def _all_different_except_0(xs):
    return _all((x != y) | (x == 0) for x, y in combinations(xs, 2))


def _is_ordered(compare, xs):
    return _all(compare(x, y) for x, y in pairwise(xs))


def _is_before(if_equal, xs, ys):
    is_before = if_equal
    for x, y in reversed(list(zip(xs, ys))):
        is_before = (x < y) | ((x == y) & is_before)
    return is_before


def _cardinality(xs, cover, lows, highs):
    return _violation(xs, cover, lows, highs) == 0


def _table(xs, rows):
    return np.any([_all(x == value for x, value in zip(xs, row)) for row in rows], axis=0)


def _regular(xs, _states, letters, transitions, state, accepting):
    following = np.zeros((len(transitions) + 1, letters + 1), int)
    following[1:, 1:] = transitions
    for x in xs:
        state = following[state, np.where((x >= 1) & (x <= letters), x, 0).astype(int)]
    return np.isin(state, list(accepting))


def _cumulative(starts, lengths, needs, capacity):
    tasks = list(zip(starts, lengths, needs))
    loads = (sum(n * ((s <= time) & (time < s + d)) for s, d, n in tasks) for time in starts)
    return _all(load <= capacity for load in loads)


def _disjunctive(starts, lengths):
    return _cumulative(starts, lengths, [1] * len(lengths), 1)


def _inverse(xs, ys):
    places = range(1, len(xs) + 1)
    are_inside = _all((x >= 1) & (x <= len(xs)) for x in [*xs, *ys])
    return are_inside & _all((xs[i - 1] == j) == (ys[j - 1] == i) for i in places for j in places)


def _circuit(xs):
    xs = np.asarray(xs)
    successors, visits = np.clip(xs, 1, len(xs)).astype(int), [np.ones(xs.shape[1], int)]
    for _ in xs:
        visits.append(successors[visits[-1] - 1, np.arange(xs.shape[1])])
    return _all(xs == successors) & _all_different(visits[1:]) & (visits[-1] == 1)


def _sliding_sum(low, high, width, xs):
    sums = [sum(xs[start : start + width]) for start in range(len(xs) - width + 1)]
    return _all((low <= total) & (total <= high) for total in sums)


def _shortage(xs, cover, lows, prices=None):
    quotas = zip(cover, lows, prices or [1] * len(cover))
    return sum(price * np.maximum(0, low - _count(xs, value)) for value, low, price in quotas)


def _excess(xs, cover, highs, prices=None):
    quotas = zip(cover, highs, prices or [1] * len(cover))
    return sum(price * np.maximum(0, _count(xs, value) - high) for value, high, price in quotas)


def _violation(xs, cover, lows, highs, shortage_prices=None, excess_prices=None):
    return _shortage(xs, cover, lows, shortage_prices) + _excess(xs, cover, highs, excess_prices)


def _larger_side(xs, cover, lows, highs):
    return np.maximum(_shortage(xs, cover, lows), _excess(xs, cover, highs))


COUNT = _global(INT, "count", 2, _count)
NVALUE = _global(INT, "nvalue", 1, _nvalue)
ALL_DIFFERENT = _global(BOOL, "all_different", 1, _all_different)
ALL_DIFFERENT_EXCEPT_0 = _global(BOOL, "alldifferent_except_0", 1, _all_different_except_0)
INCREASING = _global(BOOL, "increasing", 1, partial(_is_ordered, operator.le))
DECREASING = _global(BOOL, "decreasing", 1, partial(_is_ordered, operator.ge))
STRICTLY_INCREASING = _global(BOOL, "strictly_increasing", 1, partial(_is_ordered, operator.lt))
LEX_LESS = _global(BOOL, "lex_less", 2, partial(_is_before, False))
LEX_LESSEQ = _global(BOOL, "lex_lesseq", 2, partial(_is_before, True))
CARDINALITY = _global(BOOL, "global_cardinality", 4, _cardinality)
TABLE = _global(BOOL, "table", 2, _table)
REGULAR = _global(BOOL, "regular", 6, _regular)
CUMULATIVE = _global(BOOL, "cumulative", 4, _cumulative)
DISJUNCTIVE = _global(BOOL, "disjunctive", 2, _disjunctive)
INVERSE = _global(BOOL, "inverse", 2, _inverse)
CIRCUIT = _global(BOOL, "circuit", 1, _circuit)
SLIDING_SUM = _global(BOOL, "sliding_sum", 4, _sliding_sum)

SOFT_GCC = _global(INT, "soft_gcc_violation", 4, _violation)
SOFT_GCC_VAR = _global(INT, "soft_gcc_var_violation", 4, _larger_side)
SOFT_GCC_WEIGHTED = _global(INT, "soft_gcc_weighted_violation", 6, _violation)
SOFT_AT_LEAST = _global(INT, "soft_at_least_violation", 3, _shortage)
SOFT_AT_MOST = _global(INT, "soft_at_most_violation", 3, _excess)
SOFT_ALL_DIFFERENT = _global(
    INT, "soft_all_different_violation", 1, lambda xs: len(xs) - _nvalue(xs)
)
