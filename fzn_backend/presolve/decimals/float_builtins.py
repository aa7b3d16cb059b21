"""What each float constraint says about scaled integers."""

import math
import sys
from copy import copy
from itertools import pairwise
from typing import Final, cast, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Argument, Constraint, Term, Variable
from fzn_backend.presolve.decimals.comparisons import Comparisons
from fzn_backend.presolve.decimals.computed_bounds import ComputedBounds
from fzn_backend.presolve.decimals.exact_numbers import Digits, NumberReader, Reading
from fzn_backend.presolve.decimals.float_signatures import (
    EQUATIONS,
    floats_in,
    numbers_in,
    result_of,
    split_name,
    terms_of,
)
from fzn_backend.presolve.decimals.rounding_errors import (
    MINUS,
    PLUS,
    Rounded,
    RoundedArithmetic,
    RoundedSum,
    RoundedTable,
    rounded,
    smallest_in,
)
from fzn_backend.presolve.decimals.scaled_integers import ZERO, DoesNotFit, ExactArithmetic, whole

_HIGHEST_POWER: Final = 62
_HUGE: Final = sys.float_info.max
_UNIT: Final = rounded(PLUS)
_NEIGHBOURS: Final = 2e-15  # how far apart two floats with one between them may be printed


@final
class FloatBuiltins:
    """Translates type-checked float constraints. `values` holds the floats defined so far."""

    def __init__(
        self, exact: ExactArithmetic, constraints: list[Constraint], digits: Digits
    ) -> None:
        self.numbers = NumberReader(numbers_in(constraints), digits)
        self._unrounded: Final = self.numbers  # also in a twin that rounds
        self.values: Final[dict[Variable, Rounded]] = {}
        self._arithmetic = RoundedArithmetic(exact, self.numbers.negligible)
        self._comparisons: Final = Comparisons(self._arithmetic)
        self.bounds: Final = ComputedBounds(constraints)
        self._tables: dict[int, RoundedTable] = {}  # by the array's id

    def rounding_to(self, kept_digits: int) -> "FloatBuiltins":
        """A twin with the same `values`, which rounds numbers and takes errors at their worst."""
        twin = copy(self)
        twin.numbers, twin._tables = NumberReader(kept_digits=kept_digits), {}
        twin._arithmetic = RoundedArithmetic(self._arithmetic.exact, math.inf)
        return twin

    def is_implied(self, domain: Constraint) -> bool:
        """Whether the definition of a float keeps it within this `float_dom`."""
        number, ends = domain.arguments[0], cast(list[float], domain.arguments[1])
        return len(ends) == 2 and all(map(self.bounds.is_implied, [number] * 2, ends, (-1, 1)))

    def define(self, constraint: Constraint, unknown: Variable) -> bool:
        """Try to use the constraint as the definition of `unknown`, its only undefined float."""
        value = None
        if constraint.name == "float_dom":
            value = self._listed(unknown, cast(list[float], constraint.arguments[1]))
        elif constraint.name in EQUATIONS:
            value = self._solved(constraint, unknown)
        elif result_of(constraint) is unknown and floats_in(constraint).count(unknown) == 1:
            value = self._function(constraint)
        if value is None:
            return False
        self.values[unknown] = value
        self.bounds.define(unknown, constraint)
        return True

    def require(self, constraint: Constraint) -> None:
        """Post a constraint whose floats are all defined."""
        name, suffix = split_name(constraint)
        arguments, result = constraint.arguments, result_of(constraint)
        if name == "float_dom":
            self._restrict(arguments[0], cast(list[float], arguments[1]))
        elif result is not None:
            value = self._function(constraint)
            difference = [(PLUS, value), (MINUS, self._value(result, beside=value))]
            self._comparisons.post(difference, "eq", "", [])
        else:
            terms = self._sum(terms_of(constraint), is_compared=True)
            relation = "eq" if name == "float_plus" else name[-2:]
            self._comparisons.post(terms, relation, suffix, arguments[-1:] if suffix else [])

    def _sum(self, terms: list[tuple[float, Argument]], is_compared: bool) -> RoundedSum:
        factors = [factor for factor, term in terms if isinstance(term, Variable)]
        values = [self.values[term] for _, term in terms if isinstance(term, Variable)]
        total = list(zip(self.numbers.weights(factors), values))
        read = self.numbers.limit if is_compared else self.numbers.constant
        smallest = smallest_in(total)
        for factor, term in terms:
            if not isinstance(term, Variable):
                number = read(cast(float, term), smallest, factors)
                total.append((self.numbers.constant(factor, smallest), rounded(number)))
        return total

    def _solved(self, constraint: Constraint, unknown: Variable) -> Rounded | None:
        terms = terms_of(constraint)
        weights = self.numbers.weights([factor for factor, term in terms if term is unknown])
        own = Reading(sum((w.value for w in weights), ZERO), sum(w.error for w in weights))
        if abs(own.value) <= own.error:
            return None
        # The unknown stays in the sum as a zero, since its factor tells how large the others are.
        self.values[unknown] = Rounded(whole(0))
        return self._arithmetic.solved(own, self._sum(terms, is_compared=False))

    def _function(self, constraint: Constraint) -> Rounded:
        name, arithmetic = constraint.name, self._arithmetic
        first, second = constraint.arguments[:2]
        if name == "int2float":
            return Rounded(whole(cast(Term, first)))
        if name.endswith("_element"):
            if id(second) not in self._tables:
                self._tables[id(second)] = arithmetic.table(self._values(second))
            return arithmetic.lookup(cast(Term, first), self._tables[id(second)])
        if name.startswith("array_"):
            return arithmetic.extreme(self._values(second), name == "array_float_maximum")
        if name == "float_abs":
            return arithmetic.absolute(self._value(first))
        # Rounding could make a divisor 0, or an exponent whole.
        numbers = self._unrounded if name in ("float_div", "float_pow") else self.numbers
        left = self._value(first, self._value(second), numbers)
        right = self._value(second, left, numbers)
        if name == "float_times":
            return arithmetic.product(left, right)
        if name == "float_div":
            return arithmetic.product(left, self._reciprocal(right))
        if name == "float_pow":
            return self._power(left, right)
        return arithmetic.extreme([left, right], name == "float_max")

    def _reciprocal(self, divisor: Rounded) -> Rounded:
        self._comparisons.post([(PLUS, divisor)], "ne", "", [])
        return self._arithmetic.reciprocal(divisor)

    def _power(self, base: Rounded, exponent: Rounded) -> Rounded:
        times = exponent.value.offset
        if exponent.value.variable is not None or times.denominator != 1:
            raise UserError("the exponent must be a fixed whole number")
        if abs(times) > _HIGHEST_POWER:
            raise DoesNotFit
        factor = self._reciprocal(base) if times < 0 else base
        return self._arithmetic.power(factor, abs(int(times)))

    def _listed(self, variable: Variable, ends: list[float]) -> Rounded | None:
        """A variable with a list of values is an integer decision in disguise."""
        if not ends or ends[::2] != ends[1::2]:
            return None
        points = self.numbers.weights(ends[::2])
        if len(points) == 1:
            return rounded(points[0])
        return self._arithmetic.choice(variable.name, points)

    def _restrict(self, number: Argument, ends: list[float]) -> None:
        pairs, value = list(zip(ends[::2], ends[1::2])), self._value(number)
        for hole in _holes_in(pairs):
            limit = rounded(self.numbers.limit(hole, value.smallest))
            self._comparisons.post([(PLUS, value), (MINUS, limit)], "ne", "", [])
        ranges = [
            (self._binding(number, low, -1), self._binding(number, high, 1)) for low, high in pairs
        ]
        if (None, None) not in ranges:
            self._comparisons.restrict(value, ranges)

    def _binding(self, number: Argument, end: float, side: int) -> Reading | None:
        if self.bounds.is_implied(number, end, side):
            return None
        return self.numbers.limit(max(-_HUGE, min(end, _HUGE)), self._value(number).smallest)

    def _value(
        self, argument: Argument, beside: Rounded = _UNIT, numbers: NumberReader | None = None
    ) -> Rounded:
        if isinstance(argument, Variable):
            return self.values[argument]
        return rounded((numbers or self.numbers).constant(cast(float, argument), beside.smallest))

    def _values(self, array: Argument) -> list[Rounded]:
        items = cast(list[Variable | float], array)
        numbers = iter(self.numbers.weights([x for x in items if not isinstance(x, Variable)]))
        return [
            self.values[x] if isinstance(x, Variable) else rounded(next(numbers)) for x in items
        ]


def _holes_in(ranges: list[tuple[float, float]]) -> list[float]:
    """MiniZinc writes x != 2.5 as ranges that end at the floats next to it, which print as 2.5."""
    holes = [
        high
        for (first, high), (low, last) in pairwise(ranges)
        if (first < high or low < last) and math.isclose(high, low, rel_tol=_NEIGHBOURS)
    ]
    is_beside_zero = any(abs(end) == math.ulp(0.0) for ends in ranges for end in ends)
    return [*holes, 0.0] if is_beside_zero else holes
