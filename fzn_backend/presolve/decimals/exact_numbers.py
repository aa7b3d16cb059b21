"""Which fraction a float stands for, and by how much that may be off."""

import math
from collections.abc import Iterable
from enum import IntEnum
from fractions import Fraction
from typing import Final, NamedTuple, final

from fzn_backend.errors import UserError

_TYPED_DIGITS: Final = 12  # a number with at most these is meant as it is written
_LONG_DIGITS: Final = 14  # one with at most these is too, unless a long sum explains it
_COARSE_PLACES: Final = 7  # a limit with more decimal places can tell rounded weights apart
_LAST_PLACE: Final = 1e-15  # the relative error of a few operations, printed with 16 digits
_ACCUMULATED: Final = 1e-14  # the relative error of a long sum
_CANCELLED: Final = 1e-11  # the error of a difference such as 1000.1 - 1000.0
_CANCELLED_WEIGHT: Final = 1e-13  # less, as 2^-40 may well be meant as a weight
_RESIDUE_BITS: Final = 20
_COARSEST_BIT: Final = 2.0**-24  # the last of a float of some hundred million
_BY_CHANCE: Final = 1e-4  # how often we accept that a number lies near a fraction by chance
_NEGLIGIBLE: Final = 1e-9  # of the model's smallest number
_NOTICEABLE: Final = 1e-2  # also of the model's smallest number


class Digits(IntEnum):
    """How much is kept of a number such as sqrt(2). Fewer digits let larger sums fit."""

    FEWEST = 0  # as FEW, but a number that is tiny beside those of its constraint is zero
    FEW = 1  # about 11, and 2 of a tiny number
    ENOUGH = 2  # so many that the model's smallest number still counts
    ALL = 3


class Reading(NamedTuple):
    """The number that the modeller meant is within `error` of `value`."""

    value: Fraction
    error: float = 0.0

    def negated(self) -> "Reading":
        return Reading(-self.value, self.error)


@final
class NumberReader:
    """Reads floats as fractions. The smallest of the model's `numbers` sets the precision."""

    def __init__(
        self, numbers: Iterable[float] = (), digits: Digits = Digits.ENOUGH, kept_digits: int = 0
    ) -> None:
        """With `kept_digits`, the weights of a sum are rounded to so many of the largest's."""
        self._kept_digits: Final = kept_digits
        sizes = [abs(x) for x in {1.0, *numbers} if x and not _is_residue(x, _CANCELLED_WEIGHT)]
        self._digits: Final = digits
        self.negligible: Final = _NEGLIGIBLE * min(sizes)
        self.finest = Fraction(0)  # the number read that has the largest denominator
        self._noticeable: Final = self._noticeable_beside(min(sizes))
        decimals = [Fraction(repr(x)) for x in sizes if x % 1 > 0 and is_typed(x)]
        self._typed_step: Final = 1 / max((x.denominator for x in decimals), default=1)
        self._has_shortened = self._has_fine_limit = False
        self._known: Final[dict[tuple[float, float], Reading]] = {}

    def needs_all_digits(self) -> bool:
        """Whether a shortened weight may matter: sqrt(2) * x <= 1.41421356237 must forbid x = 1."""
        return self._has_shortened and self._has_fine_limit

    def weights(self, numbers: list[float]) -> list[Reading]:
        """The coefficients of a sum or the cells of an array."""
        if self._kept_digits:
            largest = max([abs(number) for number in numbers if number % 1], default=1.0)
            return [self._rounded_beside(number, largest) for number in numbers]
        size = _size_of(numbers)
        for number in numbers:
            if (number, size) not in self._known:
                self._known[number, size] = (
                    Reading(Fraction(0))
                    if _is_residue(number, _CANCELLED_WEIGHT * size)
                    else self._in_unit(number, size, self._noticeable)
                )
        return [self._known[number, size] for number in numbers]

    def constant(self, number: float, smallest: float, weights: Iterable[float] = (1,)) -> Reading:
        """An operand, or what is added to a sum with these `weights` and this `smallest` term."""
        if self._kept_digits:
            return self._rounded_beside(number, max(map(abs, [number, *weights])))
        size, noticeable = _size_of([number, *weights]), self._noticeable_beside(smallest)
        if _is_residue(number, min(_CANCELLED * size, noticeable)):
            return Reading(Fraction(0), abs(number))
        return self._in_unit(number, size, min(noticeable, self._noticeable))

    def limit(self, number: float, smallest: float, weights: Iterable[float] = (1,)) -> Reading:
        """Read what a sum is compared with. It does not affect the unit, so no digit is cut."""
        size, noticeable = _size_of([number, *weights]), self._noticeable_beside(smallest)
        if _is_residue(number, min(_CANCELLED * size, noticeable)):
            return Reading(Fraction(0), abs(number))
        noticeable = min(noticeable, self._noticeable)
        recognised = self._recognised(number, size, noticeable)
        if recognised is not None:
            self._has_fine_limit |= is_typed(number) and round(number, _COARSE_PLACES) != number
            return recognised
        error = min(_ACCUMULATED * abs(number) + _CANCELLED * size, noticeable)
        error += min(_last_bit(number), 10 * noticeable)  # zero bits are better evidence
        return Reading(Fraction(repr(number)), error + _LAST_PLACE * abs(number))

    def _rounded_beside(self, number: float, largest: float) -> Reading:
        if not (math.isfinite(number) and math.isfinite(largest)):
            raise UserError(f"{number} is not a finite number")
        if number % 1 == 0:
            return Reading(Fraction(number))
        places = self._kept_digits - 1 - math.floor(math.log10(largest))
        return _off_by_rounding(round(Fraction(repr(number)), max(places, 0)), number)

    def _noticeable_beside(self, smallest: float) -> float:
        return _NOTICEABLE * smallest if self._digits > Digits.FEW else math.inf

    def _in_unit(self, number: float, size: float, noticeable: float) -> Reading:
        """Read a number that the common unit must divide, shortening it if it is unrecognised."""
        reading = self._recognised(number, size, noticeable) or self._shortened(number, size)
        self.finest = max(self.finest, reading.value, key=lambda x: x.denominator)
        return reading

    def _shortened(self, number: float, size: float) -> Reading:
        self._has_shortened = True
        error = min(_CANCELLED * abs(number), _CANCELLED + _ACCUMULATED * abs(number))
        if self._digits == Digits.ALL:
            error = _LAST_PLACE * abs(number)
        elif self._digits == Digits.ENOUGH:
            error = min(error, max(self.negligible, _LAST_PLACE * abs(number)))
        elif abs(number) <= _CANCELLED * size:
            kept = Fraction(f"{number:.2g}" if self._digits == Digits.FEW else 0)
            return _off_by_rounding(kept, number)
        return _off_by_rounding(_shortest_decimal(number, error), number)

    def _recognised(self, number: float, size: float, noticeable: float) -> Reading | None:
        """A decimal that someone typed, or a simple fraction that was computed in floats."""
        if not math.isfinite(number):
            raise UserError(f"{number} is not a finite number")
        if is_typed(number):
            return Reading(Fraction(repr(number)))
        exact, last_place = Fraction(number), _LAST_PLACE * abs(number)
        decimal = Fraction(f"{number:.{_TYPED_DIGITS - 1}g}")
        for fraction in (_simple_fraction(exact, last_place), decimal):
            if abs(fraction - exact) <= min(last_place, noticeable):
                # 100000.0 + 0.142857142857 is not 700001/7, though floats cannot tell them apart.
                may_be_sum = 2 * last_place * fraction.denominator >= self._typed_step
                return _off_by_rounding(fraction, number) if may_be_sum else Reading(fraction)
        is_long = self._digits > Digits.FEW and _has_digits(number, _LONG_DIGITS)
        error = _ACCUMULATED * abs(number) + (0.0 if is_long else _CANCELLED * size)
        fraction = _simple_fraction(exact, error)
        if fraction and abs(fraction - exact) <= min(error, noticeable):
            return _off_by_rounding(fraction, number)
        difference = _difference(number)
        if difference is not None and difference.error <= noticeable:
            return difference
        return _off_by_rounding(Fraction(repr(number)), number) if is_long else None


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """The largest fraction of which each number is a whole multiple, or 1 if all are zero."""
    numerator, denominator = 0, 1
    for number in numbers:
        numerator = math.gcd(numerator, number.numerator)
        denominator = math.lcm(denominator, number.denominator)
    return Fraction(numerator or 1, denominator)


def is_typed(number: float) -> bool:
    is_whole = abs(number) <= 2**53 and number == int(number)
    return is_whole or _has_digits(number, _TYPED_DIGITS)


def _has_digits(number: float, most: int) -> bool:
    return float(f"{number:.{most}g}") == number


def _size_of(numbers: list[float]) -> float:
    return min(1.0, max(map(abs, numbers), default=1.0))


def _is_residue(number: float, largest: float) -> bool:
    """Whether it is cancellation noise, as from 0.1 + 0.2 - 0.3, which is only a few bits long."""
    if not abs(number) <= largest or is_typed(number):
        return False
    bits = math.frexp(abs(number))[0] * 2**_RESIDUE_BITS
    return bool(abs(bits - round(bits)) <= _LAST_PLACE * bits)


def _last_bit(number: float) -> float:
    """A difference of large numbers ends in zero bits, and is no finer than its last other bit."""
    bit = _COARSEST_BIT
    while abs(math.remainder(number, bit)) > _LAST_PLACE * abs(number):
        bit /= 2
    return bit


def _difference(number: float) -> Reading | None:
    """1000000.7 - 1000000.0 ends in zero bits, and misses 0.7 by less than its last other bit."""
    noise = _LAST_PLACE * abs(number)
    for places in range(_TYPED_DIGITS):
        decimal = round(number, places)
        bit = 2.0 ** math.frexp(abs(decimal - number) + noise)[1]
        is_near = bit <= min(_COARSEST_BIT, 10.0**-places / 100)
        if decimal and is_near and abs(math.remainder(number, bit)) <= noise:
            return _off_by_rounding(Fraction(repr(decimal)), number)
    return None


def _off_by_rounding(value: Fraction, number: float) -> Reading:
    return Reading(value, float(abs(value - Fraction(number))) + _LAST_PLACE * abs(number))


def _simple_fraction(exact: Fraction, error: float) -> Fraction:
    """Return the nearest fraction that is too simple to lie within `error` by coincidence."""
    return exact.limit_denominator(max(1, int(math.sqrt(_BY_CHANCE / max(error, 1e-300)))))


def _shortest_decimal(number: float, error: float) -> Fraction:
    for digits in range(1, 17):
        text = f"{number:.{digits}g}"
        if abs(float(text) - number) <= error:
            return Fraction(text)
    return Fraction(repr(number))
