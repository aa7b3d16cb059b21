"""Comparisons in which two sides that differ by no more than their rounding error are equal."""

import math
from fractions import Fraction
from typing import Final, TypeAlias, final

from fzn_backend.flatzinc.items import Argument, IntSet, Variable
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.presolve.decimals.exact_numbers import Reading
from fzn_backend.presolve.decimals.rounding_errors import (
    MINUS,
    NO_ERROR,
    PLUS,
    Error,
    Rounded,
    RoundedArithmetic,
    RoundedSum,
    rounded,
)
from fzn_backend.presolve.decimals.scaled_integers import (
    ONE,
    Scaled,
    bounds_of,
    constant,
    in_whole_numbers,
    magnitude_of,
    whole,
)
from fzn_backend.support.ranges import merge

Range: TypeAlias = tuple[Reading | None, Reading | None]  # None where it has no end
_Terms: TypeAlias = list[tuple[Fraction, Scaled]]


@final
class Comparisons:
    def __init__(self, arithmetic: RoundedArithmetic) -> None:
        self._arithmetic: Final = arithmetic
        self._exact: Final = arithmetic.exact
        self._sizes: Final[dict[Variable, Scaled]] = {}

    def post(self, terms: RoundedSum, relation: str, suffix: str, result: list[Argument]) -> None:
        """The sum is `relation` to zero. A `suffix` such as `_reif` ties that to a `result`."""
        total = [(factor.value, term.value) for factor, term in terms]
        error = self._arithmetic.error_of(terms)
        if error is NO_ERROR:
            self._exact.compare(total, relation, suffix, result)
            return
        _, _, unit, offset = in_whole_numbers(total)
        if error.worst() < unit / 2:
            # Only the nearest value of the sum can be within the error, so it stands for zero.
            miss = offset - unit * round(offset / unit)
            if abs(miss) <= error.worst():
                total.append((-miss, constant(ONE)))
            self._exact.compare(total, relation, suffix, result)
            return
        tolerance = self._as_terms(error, total)
        if relation in ("le", "eq"):
            tolerance = _negated(tolerance)
        if relation in ("le", "lt"):
            self._exact.compare(total + tolerance, relation, suffix, result)
            return
        sides = [total + tolerance, _negated(total) + tolerance]
        if relation == "eq" and not result:
            for side in sides:
                self._exact.compare(side, "le", "", [])
            return
        truths: list[Argument] = [
            self._exact.truth(side, "le" if relation == "eq" else "lt") for side in sides
        ]
        if result:
            name = "array_bool_and" if relation == "eq" else "array_bool_or"
            self._exact.post(name + suffix.removesuffix("_reif"), [truths, *result])
        else:
            self._exact.post("bool_clause", [truths, []])

    def restrict(self, number: Rounded, ranges: list[Range]) -> None:
        """The number lies in one of the ranges."""
        if not number.error.rates:
            self._restrict_count(number, ranges)
        elif len(ranges) == 1:
            for excess in _excesses(number, ranges[0]):
                self.post(excess, "le", "", [])
        else:
            choices: list[Argument] = []
            for ends in ranges:
                choices.append(self._exact.boolean())
                for excess in _excesses(number, ends):
                    holds = self._exact.boolean()
                    self.post(excess, "le", "_reif", [holds])
                    self._exact.post("bool_clause", [[holds], [choices[-1]]])
            self._exact.post("bool_clause", [choices, []])

    def _restrict_count(self, number: Rounded, ranges: list[Range]) -> None:
        variable, unit, offset = number.value

        def count_at(end: Reading | None, side: int) -> Fraction:
            if end is None:
                return Fraction(side * INFINITY * (-1 if unit < 0 else 1))
            widened = end.value + side * Fraction(end.error + number.error.fixed)
            return (widened - offset) / (unit or ONE)

        counts = []
        for low, high in ranges:
            first, last = (count_at(low, -1), count_at(high, 1))[:: -1 if unit < 0 else 1]
            counts.append((max(math.ceil(first), -INFINITY), min(math.floor(last), INFINITY)))
        term = 0 if variable is None else variable
        least, most = bounds_of(term)
        if not any(first <= least and most <= last for first, last in counts):
            self._exact.post("set_in", [term, IntSet(merge(counts))])

    def _as_terms(self, error: Error, total: _Terms) -> _Terms:
        """The error, rounded up so that it can be added to `total` in whole numbers that fit."""
        weights, _, unit, _ = in_whole_numbers(total)
        heaviest = max(map(abs, weights), default=1)
        least_rate = min(error.rates.values(), default=math.inf)
        while unit > least_rate and heaviest * 20 <= LARGEST_VALUE:
            unit, heaviest = unit / 10, heaviest * 10
        terms = [(ONE, constant(Fraction(error.fixed)))]
        for variable, rate in error.rates.items():
            worst = rate * magnitude_of(variable)
            if worst <= unit or (rate * 100 < unit and math.isfinite(worst)):
                terms.append((ONE, constant(Fraction(worst))))
            else:
                terms.append((unit * math.ceil(Fraction(rate) / unit), self._size_of(variable)))
        return terms

    def _size_of(self, variable: Variable) -> Scaled:
        if bounds_of(variable)[0] >= 0:
            return whole(variable)
        if variable not in self._sizes:
            self._sizes[variable] = self._exact.absolute(whole(variable))
        return self._sizes[variable]


def _excesses(number: Rounded, ends: Range) -> list[RoundedSum]:
    """The sums that are at most zero within the range."""
    return [
        [(sign, number), (sign.negated(), rounded(end))]
        for sign, end in zip((MINUS, PLUS), ends)
        if end is not None
    ]


def _negated(terms: _Terms) -> _Terms:
    return [(-factor, number) for factor, number in terms]
