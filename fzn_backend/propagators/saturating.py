"""Arithmetic on non-negative numbers that stops at INFINITY instead of wrapping."""

from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY


def times(left: i64, right: i64) -> i64:
    if (left | right) >> 31 and right > 0 and left > INFINITY // right:
        return INFINITY
    return left * right


def power(base: i64, exponent: i64) -> i64:
    if base <= 1:
        return base if exponent > 0 else i64(1)
    result: i64 = 1
    while exponent > 0 and result < INFINITY:
        result = times(result, base)
        exponent -= 1
    return result
