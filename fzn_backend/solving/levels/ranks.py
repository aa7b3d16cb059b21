"""Splits a weighted sum into ranks, where one unit of each outweighs all that is below it."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from math import gcd
from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.flatzinc.items import Constraint, FlatModel, Variable

# Closer weights, as in `2 * x + flag`, may be ranks by chance, but nobody means them so.
_LEAST_RATIO: Final = 10


def range_of(variable: Variable) -> tuple[int, int]:
    """As it is declared. An end without a bound is at plus or minus `INFINITE_INT`."""
    if variable.domain is None:
        return (0, 1) if variable.is_bool else (-INFINITE_INT, INFINITE_INT)
    ranges = variable.domain.ranges or [(0, 0)]
    return max(ranges[0][0], -INFINITE_INT), min(ranges[-1][1], INFINITE_INT)


@dataclass
class WeightedSum:
    weights: dict[Variable, int]
    constant: int = 0

    def range(self) -> tuple[int, int]:
        ends = [sorted([w * end for end in range_of(x)]) for x, w in self.weights.items()]
        low, high = sum(each[0] for each in ends), sum(each[1] for each in ends)
        return self.constant + low, self.constant + high


class Equations:
    """The linear ones of a model."""

    def __init__(self, model: FlatModel) -> None:
        self._all = [each for each in model.constraints if each.name == "int_lin_eq"]
        self.definers = {each.defines: each for each in self._all if each.defines}

    def ranks_behind(self, total: Variable) -> list[tuple[int, WeightedSum]]:
        """Those of the sum that the total equals. Empty unless there are several."""
        equations = [self.definers[total]] if total in self.definers else self._all
        whole = next(filter(None, (_solved_for(total, each) for each in equations)), None)
        ranks = ranks_of(whole) if whole else []
        fits = all(abs(end) < INFINITE_INT // 2 for _, part in ranks for end in part.range())
        return ranks if len(ranks) > 1 and fits else []


def _solved_for(total: Variable, equation: Constraint) -> WeightedSum | None:
    """An equation with wrong arguments is passed over, as loading it will report it."""
    match equation.arguments:
        case [list(weights), list(terms), int(constant)] if total in terms:
            by_variable: Counter[Variable] = Counter()
            for weight, term in zip(weights, terms):
                if isinstance(weight, int) and isinstance(term, int):
                    constant -= weight * term
                elif isinstance(weight, int) and isinstance(term, Variable):
                    by_variable[term] += weight
                else:
                    return None
            own = by_variable.pop(total, 0)
            if abs(own) == 1:
                others = {x: -own * weight for x, weight in by_variable.items() if weight}
                return WeightedSum(others, own * constant)
    return None


def ranks_of(whole: WeightedSum) -> list[tuple[int, WeightedSum]]:
    """Units and sums, the heaviest first, whose products add up to the whole."""
    unit = _unit_of_a_rank(whole)
    if unit is None:
        return [(1, whole)]
    upper, lower = WeightedSum({}), WeightedSum({}, whole.constant)
    for variable, weight in whole.weights.items():
        if units := _units_in(weight, unit):
            upper.weights[variable] = units
        if rest := weight - units * unit:
            lower.weights[variable] = rest
    # The constant is shared so that the lower rank stays near 0, as it most likely was written.
    upper.constant = (sum(lower.range()) + unit) // (2 * unit)
    lower.constant -= upper.constant * unit
    below = ranks_of(lower)
    # A weight of 99 counts in two ranks, with opposite signs. Bounds treat the ranks as
    # independent, and even so they must not add up to a unit.
    if sum(inner * (part.range()[1] - part.range()[0]) for inner, part in below) >= unit:
        below = [(1, lower)]
    return [(unit * inner, part) for inner, part in ranks_of(upper)] + below


def _unit_of_a_rank(whole: WeightedSum) -> int | None:
    """A common divisor of the heaviest weights, by which all the rest together cannot change.

    A variable that counts in two ranks has a weight like 1000003, so powers of ten are tried too.
    """
    widths: Counter[int] = Counter()
    for variable, weight in whole.weights.items():
        low, high = range_of(variable)
        if high - low >= INFINITE_INT:
            return None
        if low < high:
            widths[abs(weight)] += high - low
    weights = sorted(widths, reverse=True)
    divisors = list(dict.fromkeys(accumulate(weights, gcd)))
    powers = [weight for weight in weights if str(weight).rstrip("0") == "1"]
    for unit in powers + divisors:
        if unit >= _LEAST_RATIO * divisors[-1]:
            rest = sum(abs(w - _units_in(w, unit) * unit) * width for w, width in widths.items())
            if rest < unit:
                return unit
    return None


def _units_in(weight: int, unit: int) -> int:
    """The whole units in a weight. One that falls just short, like 999997, is rounded up."""
    units = (abs(weight) + unit // 100) // unit
    return units if weight > 0 else -units
