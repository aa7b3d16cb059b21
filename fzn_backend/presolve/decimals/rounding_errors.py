"""Arithmetic on scaled integers that keeps track of how far rounding may have moved each value."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Final, NamedTuple, TypeAlias, final

from fzn_backend.flatzinc.items import Term, Variable
from fzn_backend.presolve.decimals.exact_numbers import Reading, common_unit
from fzn_backend.presolve.decimals.scaled_integers import (
    ONE,
    ExactArithmetic,
    Scaled,
    ScaledTable,
    constant,
    magnitude_of,
    whole,
)


class Error(NamedTuple):
    """A bound on a rounding error: `fixed` plus the sum of rate * |variable|.

    The worst case over a wide domain would be far too much for the small values in it.
    """

    fixed: float
    rates: dict[Variable, float]

    def times(self, factor: float) -> "Error":
        if self is NO_ERROR or not factor:
            return NO_ERROR
        return Error(self.fixed * factor, {x: rate * factor for x, rate in self.rates.items()})

    def worst(self) -> float:
        return self.fixed + sum(rate * magnitude_of(x) for x, rate in self.rates.items())


NO_ERROR: Final = Error(0.0, {})


class Rounded(NamedTuple):
    """What the modeller meant is within `error` of `value`.

    `smallest` is its least term other than zero. A product can take that far below every number
    of the model, and a limit of that size is then no rounding error.
    """

    value: Scaled
    error: Error = NO_ERROR
    smallest: float = 1.0


class RoundedTable(NamedTuple):
    """An array to look up. Where the cells' errors are not negligible, they are looked up too."""

    values: ScaledTable
    shared_error: Error
    errors: ScaledTable | None
    smallest: float


RoundedSum: TypeAlias = list[tuple[Reading, Rounded]]
PLUS: Final = Reading(ONE)
MINUS: Final = Reading(-ONE)


def rounded(reading: Reading) -> Rounded:
    error = Error(reading.error, {}) if reading.error else NO_ERROR
    return Rounded(constant(reading.value), error, abs(float(reading.value or 1)))


def smallest_in(terms: RoundedSum) -> float:
    return min((abs(float(f.value)) * term.smallest for f, term in terms if f.value), default=1.0)


@final
class RoundedArithmetic:
    """An error that stays below `negligible` is taken at its worst, which needs no variable."""

    def __init__(self, exact: ExactArithmetic, negligible: float) -> None:
        self.exact: Final = exact
        self._negligible: Final = negligible

    def error_of(self, terms: RoundedSum) -> Error:
        errors = []
        for factor, term in terms:
            if term.error is not NO_ERROR:
                errors.append(term.error.times(abs(float(factor.value)) + factor.error))
            if factor.error:
                errors.append(self._share(factor.error, term.value))
        return _added(errors)

    def solved(self, own: Reading, others: RoundedSum) -> Rounded:
        """The x for which own * x + others is zero."""
        value = self.exact.total((-f.value / own.value, term.value) for f, term in others)
        error = _added([self.error_of(others), self._share(own.error, value)])
        size = abs(float(own.value))
        return Rounded(value, error.times(1 / (size - own.error)), smallest_in(others) / size)

    def product(self, left: Rounded, right: Rounded) -> Rounded:
        errors = []
        for one, other in ((left, right), (right, left)):
            errors.append(self._share(one.error.fixed, other.value))
            errors.append(other.error.times(one.error.fixed))
            for variable, rate in one.error.rates.items():
                errors.append(self._share(rate, self.exact.product(whole(variable), other.value)))
        value = self.exact.product(left.value, right.value)
        return Rounded(value, _added(errors), left.smallest * right.smallest)

    def reciprocal(self, divisor: Rounded) -> Rounded:
        """1 / divisor. The caller keeps the divisor further from zero than its error."""
        value = self.exact.reciprocal(divisor.value)
        error = divisor.error.worst()
        sizes = [abs(float(number)) for number in self.exact.values_of(divisor.value)]
        least = min((size for size in sizes if size > error), default=math.inf)
        smallest = 1 / (max(sizes) or 1)
        return Rounded(value, divisor.error.times(1 / least / (least - error)), smallest)

    def absolute(self, operand: Rounded) -> Rounded:
        return operand._replace(value=self.exact.absolute(operand.value))

    def extreme(self, operands: list[Rounded], is_maximum: bool) -> Rounded:
        value = self.exact.extreme([operand.value for operand in operands], is_maximum)
        smallest = min(operand.smallest for operand in operands)
        return Rounded(value, _largest(operand.error for operand in operands), smallest)

    def table(self, cells: list[Rounded]) -> RoundedTable:
        values = self.exact.table([cell.value for cell in cells])
        largest = _largest(cell.error for cell in cells)
        smallest = min((cell.smallest for cell in cells), default=1.0)
        if largest.fixed <= self._negligible:
            return RoundedTable(values, largest, None, smallest)
        step = Fraction(max(self._negligible, largest.fixed / 2**40))
        errors = [constant(step * math.ceil(cell.error.fixed / step)) for cell in cells]
        return RoundedTable(values, Error(0.0, largest.rates), self.exact.table(errors), smallest)

    def lookup(self, index: Term, table: RoundedTable) -> Rounded:
        errors = [table.shared_error]
        if table.errors is not None:
            errors.append(self._share(1.0, self.exact.lookup(index, table.errors)))
        return Rounded(self.exact.lookup(index, table.values), _added(errors), table.smallest)

    def choice(self, name: str, points: list[Reading]) -> Rounded:
        """A decision with these values."""
        value = self.exact.choice(name, [point.value for point in points])
        relative = max(point.error / abs(float(point.value or 1)) for point in points)
        smallest = min(rounded(point).smallest for point in points)
        return Rounded(value, self._share(relative, value), smallest)

    def power(self, base: Rounded, exponent: int) -> Rounded:
        unit = common_unit([base.value.unit, base.value.offset])
        count = whole(self.exact.multiple(base.value, unit))  # with no offset to multiply out
        factor = base._replace(value=self.exact.total([(unit, count)]))
        power = Rounded(constant(ONE))
        for _ in range(exponent):
            power = self.product(power, factor)
        return power

    def _share(self, rate: float, number: Scaled) -> Error:
        """An error of rate * |number|."""
        if not rate:
            return NO_ERROR
        fixed = rate * abs(float(number.offset))
        if number.variable is None:
            return Error(fixed, {})
        error = Error(fixed, {number.variable: rate * abs(float(number.unit))})
        return Error(error.worst(), {}) if error.worst() <= self._negligible else error


def _added(errors: list[Error]) -> Error:
    fixed = sum(error.fixed for error in errors)
    rates: dict[Variable, float] = {}
    for error in errors:
        for variable, rate in error.rates.items():
            rates[variable] = rates.get(variable, 0.0) + rate
    return Error(fixed, rates) if fixed or rates else NO_ERROR


def _largest(errors: Iterable[Error]) -> Error:
    fixed = 0.0
    rates: dict[Variable, float] = {}
    for error in errors:
        fixed = max(fixed, error.fixed)
        for variable, rate in error.rates.items():
            rates[variable] = max(rates.get(variable, 0.0), rate)
    return Error(fixed, rates) if fixed or rates else NO_ERROR
