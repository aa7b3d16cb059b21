"""Tell the bounds that MiniZinc computed for a float from those that constrain it.

FlatZinc writes both as the ends of a domain. A computed end may be rounded inwards, and would then
cut off the very solution that reaches it. So the computation is done again here, from the numbers
as they are written, and an end that is no tighter than its result is dropped.
"""

import math
import sys
from typing import Final, NamedTuple, TypeAlias, cast, final

from fzn_backend.flatzinc.items import Argument, Constraint, Term, Variable
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.presolve.decimals.exact_numbers import is_typed
from fzn_backend.presolve.decimals.float_signatures import EQUATIONS, terms_of
from fzn_backend.presolve.decimals.scaled_integers import bounds_of

_ONE_OPERATION: Final = sys.float_info.epsilon / 2  # its relative error
_PRINTED_DIGITS: Final = 16
_EXACTLY_WHOLE: Final = 2.0**53  # below it, a float holds every whole number


class _End(NamedTuple):
    """MiniZinc's own figure for this end may differ from `at` by `noise`."""

    at: float
    noise: float = 0.0


_Interval: TypeAlias = tuple[_End, _End]
_ANYTHING: Final = (_End(-math.inf), _End(math.inf))


@final
class ComputedBounds:
    """Interval arithmetic, operands before results, so that no two bounds justify each other."""

    def __init__(self, constraints: list[Constraint]) -> None:
        self._declared: Final[dict[Variable, tuple[float, float]]] = {}
        self._computed: Final[dict[Variable, _Interval]] = {}
        self._known: Final[dict[Variable, _Interval]] = {}  # the tighter of the two
        self._arrays: Final[dict[int, _Interval]] = {}  # by the array's id
        for constraint in constraints:
            variable, ends = constraint.arguments[0], constraint.arguments[1]
            if constraint.name == "float_dom" and isinstance(variable, Variable) and ends:
                numbers = cast(list[float], ends)
                low, high = self._declared.get(variable, (-math.inf, math.inf))
                self._declared[variable] = max(low, min(numbers)), min(high, max(numbers))

    def define(self, variable: Variable, definition: Constraint) -> None:
        low, high = self._computed[variable] = self._interval_by(definition, variable)
        least, most = self._declared.get(variable, (-math.inf, math.inf))
        self._known[variable] = (
            _printed(least) if least > low.at else low,
            _printed(most) if most < high.at else high,
        )

    def is_implied(self, number: Argument, end: float, side: int) -> bool:
        """Whether its definition keeps it within an upper end (side 1) or a lower (side -1)."""
        if not math.isfinite(end):
            return side * end > 0
        if not isinstance(number, Variable):
            return False
        computed = self._computed[number][side > 0]
        if not math.isfinite(computed.at):
            return False
        return side * (computed.at - end) <= computed.noise + _printed(end).noise

    def _interval_by(self, definition: Constraint, variable: Variable) -> _Interval:
        name, (first, second) = definition.name, definition.arguments[:2]
        if name == "float_dom":
            return _ANYTHING
        if name in EQUATIONS:
            return self._solved(terms_of(definition), variable)
        if name == "int2float":
            low, high = bounds_of(cast(Term, first))
            return _whole(low), _whole(high)
        if name.endswith("_element"):
            if id(second) not in self._arrays:
                cells = [end for cell in cast(list[Argument], second) for end in self._of(cell)]
                self._arrays[id(second)] = _hull(cells)
            return self._arrays[id(second)]
        if name == "float_abs":
            return _absolute(self._of(first))
        if name in ("float_times", "float_div", "float_pow"):
            return self._multiplied(name, first, second)
        operands = cast(list[Argument], second) if name.startswith("array_") else [first, second]
        lows, highs = zip(*map(self._of, operands))
        side = "max" in name
        return _hull(list(lows))[side], _hull(list(highs))[side]

    def _multiplied(self, name: str, first: Argument, second: Argument) -> _Interval:
        left, right = self._of(first), self._of(second)
        if name == "float_div":
            return _product(left, _reciprocal(right))
        if name == "float_times":
            return _power(left, 2) if first is second else _product(left, right)
        exponent = round(right[0].at)
        return _power(left if exponent >= 0 else _reciprocal(left), abs(exponent))

    def _solved(self, terms: list[tuple[float, Argument]], variable: Variable) -> _Interval:
        own = _written(-sum(factor for factor, term in terms if term is variable))
        parts = [
            _product((_written(factor),) * 2, self._of(term))
            for factor, term in terms
            if term is not variable
        ]
        total = _sum([low for low, _ in parts]), _sum([high for _, high in parts])
        return _product(total, _reciprocal((own, own)))

    def _of(self, argument: Argument) -> _Interval:
        if isinstance(argument, Variable):
            return self._known[argument]
        end = _written(cast(float, argument))
        return end, end


def _printed(number: float) -> _End:
    if not number or not math.isfinite(number):
        return _End(number)
    last_digit = 10.0 ** (math.floor(math.log10(abs(number))) + 1 - _PRINTED_DIGITS)
    return _End(number, last_digit / 2 + _ONE_OPERATION * abs(number))


def _written(number: float) -> _End:
    return _End(number) if is_typed(number) else _printed(number)


def _whole(bound: int) -> _End:
    return _End(math.copysign(math.inf, bound) if abs(bound) >= INFINITY else float(bound))


def _hull(ends: list[_End]) -> _Interval:
    if not ends or any(math.isnan(end.at) for end in ends):
        return _ANYTHING
    low, high = min(ends).at, max(ends).at
    return (
        _End(low, max(end.noise for end in ends if not end.at - end.noise > low)),
        _End(high, max(end.noise for end in ends if not end.at + end.noise < high)),
    )


def _sum(ends: list[_End]) -> _End:
    """Add ends up. The noise grows, as additions round and MiniZinc may use another order."""
    terms = [end.at for end in ends if end.at]
    size, additions = sum(map(abs, terms)), max(0, len(terms) - 1)
    if size < _EXACTLY_WHOLE:
        # Adding a whole term rounds only if the sum gains a bit. All those count as two roundings.
        additions = min(additions, 2 + sum(term % 1 != 0 for term in terms))
    rounding = 2 * additions * _ONE_OPERATION * size
    return _End(sum(terms), rounding + sum(end.noise for end in ends))


def _times(a: _End, b: _End) -> _End:
    if a == _End(0.0) or b == _End(0.0):
        return _End(0.0)
    at = a.at * b.at
    if not math.isfinite(at):
        return _End(at)
    rounding = 0.0 if 1 in (abs(a.at), abs(b.at)) else _ONE_OPERATION * abs(at)
    return _End(at, abs(a.at) * b.noise + abs(b.at) * a.noise + rounding)


def _product(left: _Interval, right: _Interval) -> _Interval:
    return _hull([_times(a, b) for a in set(left) for b in set(right)])


def _reciprocal(interval: _Interval) -> _Interval:
    if interval[0].at <= 0 <= interval[1].at:
        return _ANYTHING
    ends = [(1 / at, noise) for at, noise in interval]
    return _hull(
        [
            _End(at, noise * at * at + (abs(at) != 1) * _ONE_OPERATION * abs(at))
            for at, noise in ends
        ]
    )


def _absolute(interval: _Interval) -> _Interval:
    low, high = _hull([_End(abs(end.at), end.noise) for end in interval])
    return _End(0.0) if interval[0].at <= 0 <= interval[1].at else low, high


def _power(base: _Interval, exponent: int) -> _Interval:
    low, high = _End(1.0), _End(1.0)
    least, most = base if exponent % 2 else _absolute(base)
    for _ in range(exponent):
        low, high = _times(low, least), _times(high, most)
    return low, high
