"""Comparisons, sums, products, quotients and powers."""

import operator
from collections.abc import Callable, Sequence
from typing import Final


def dot(coefficients: Sequence[int], x: Sequence[int]) -> int:
    return sum(map(operator.mul, coefficients, x))


def quotient(a: int, b: int) -> int:
    """Division that rounds toward zero, as MiniZinc's does."""
    magnitude = abs(a) // abs(b)
    return magnitude if (a < 0) == (b < 0) else -magnitude


def is_power(base: int, exponent: int, result: int) -> bool:
    """A negative exponent means `1 div pow(base, -exponent)`, and 0^0 is 1."""
    if base == 0:
        return exponent >= 0 and result == (1 if exponent == 0 else 0)
    if abs(base) == 1:
        return result == (base if exponent % 2 else 1)
    if exponent < 0:
        return result == 0
    # The power is at least 2^exponent, so a huge one is ruled out without being computed.
    return exponent <= result.bit_length() and bool(base**exponent == result)


DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "int_eq": operator.eq,
    "int_ne": operator.ne,
    "int_le": operator.le,
    "int_lt": operator.lt,
    "set_in": lambda x, members: x in members,
    "int_abs": lambda a, b: abs(a) == b,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: b != 0 and quotient(a, b) == c,
    "int_mod": lambda a, b, c: b != 0 and a - b * quotient(a, b) == c,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "int_pow": is_power,
    "int_pow_fixed": is_power,
    "int_lin_eq": lambda coefficients, x, total: dot(coefficients, x) == total,
    "int_lin_ne": lambda coefficients, x, total: dot(coefficients, x) != total,
    "int_lin_le": lambda coefficients, x, total: dot(coefficients, x) <= total,
    "bool_lin_eq": lambda coefficients, x, total: dot(coefficients, x) == total,
    "bool_lin_le": lambda coefficients, x, total: dot(coefficients, x) <= total,
    "array_int_minimum": lambda least, x: min(x, default=None) == least,
    "array_int_maximum": lambda greatest, x: max(x, default=None) == greatest,
}
