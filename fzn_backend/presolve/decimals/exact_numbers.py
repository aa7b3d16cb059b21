"""Which fraction a float stands for."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Final, final

from fzn_backend.errors import UserError

_TYPED_DIGITS: Final = 12  # a number with more than these was computed
_LAST_PLACE: Final = 1e-15  # the relative error of a few operations, printed with 16 digits
_ACCUMULATED: Final = 1e-14  # the relative error of a long sum
_CANCELLED: Final = 1e-11  # the error of a difference such as 1000.1 - 1000.0
_BY_CHANCE: Final = 1e-4  # how often we accept that a number lies near a fraction by chance


@final
class NumberReader:
    def __init__(self) -> None:
        self.finest = Fraction(0)  # the number read that has the largest denominator
        self._has_rounded = False
        self._known: Final[dict[tuple[float, float], Fraction]] = {}

    def read(self, numbers: list[float]) -> list[Fraction]:
        """The numbers of one constraint. What is tiny beside the others is rounding error."""
        size = min(1.0, max(map(abs, numbers), default=1.0))
        return [self._read(number, size) for number in numbers]

    def _read(self, number: float, size: float) -> Fraction:
        fraction = self._known.get((number, size))
        if fraction is None:
            if not math.isfinite(number):
                raise UserError(f"{number} is not a finite number")
            fraction = _simple_fraction(number, size)
            if fraction is None:
                self._has_rounded = True
                error = min(_CANCELLED * abs(number), _CANCELLED + _ACCUMULATED * abs(number))
                fraction = _shortest_decimal(number, error)
            if fraction.denominator > self.finest.denominator:
                self.finest = fraction
            self._known[number, size] = fraction
        return fraction

    def bound(self, number: float) -> tuple[Fraction, Fraction]:
        """A bound and its possible error: MiniZinc adds up bounds in floats, before we round."""
        if _is_typed(number):
            return Fraction(repr(number)), Fraction(0)
        error = 10 * _CANCELLED * max(1.0, abs(number)) if self._has_rounded else 0.0
        simple = _simple_fraction(number, 1.0)
        if simple is not None:
            return simple, Fraction(error)
        return Fraction(number), Fraction(error + 10 * (_CANCELLED + _ACCUMULATED * abs(number)))


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """The largest fraction of which each number is a whole multiple, or 1 if all are zero."""
    numerator, denominator = 0, 1
    for number in numbers:
        numerator = math.gcd(numerator, number.numerator)
        denominator = math.lcm(denominator, number.denominator)
    return Fraction(numerator or 1, denominator)


def _is_typed(number: float) -> bool:
    return number == int(number) or float(f"{number:.{_TYPED_DIGITS}g}") == number


def _simple_fraction(number: float, size: float) -> Fraction | None:
    if _is_typed(number):
        return Fraction(repr(number))
    exact = Fraction(number)
    last_place = _LAST_PLACE * abs(number)
    for error in (last_place, _CANCELLED * size + _ACCUMULATED * abs(number)):
        limit = math.sqrt(_BY_CHANCE / max(error, 1e-300))
        fraction = exact.limit_denominator(max(1, int(limit)))
        if abs(fraction - exact) <= error:
            return fraction
        decimal = Fraction(f"{number:.{_TYPED_DIGITS - 1}g}")
        if abs(decimal - exact) <= last_place:
            return decimal
    return None


def _shortest_decimal(number: float, error: float) -> Fraction:
    for digits in range(1, 17):
        text = f"{number:.{digits}g}"
        if abs(float(text) - number) <= error:
            return Fraction(text)
    return Fraction(repr(number))
