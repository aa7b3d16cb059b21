"""What each float constraint says about scaled integers."""

import math
import sys
from fractions import Fraction
from typing import Final, cast, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Term, Variable
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.model.ranges import merge
from fzn_backend.presolve.decimals.exact_numbers import NumberReader
from fzn_backend.presolve.decimals.float_signatures import floats_in, result_of, split_name
from fzn_backend.presolve.decimals.scaled_integers import (
    ONE,
    ZERO,
    Arithmetic,
    DoesNotFit,
    Scaled,
    Table,
    bounds_of,
    constant,
    whole,
)

_HIGHEST_POWER: Final = 62
_HUGE: Final = sys.float_info.max


@final
class FloatBuiltins:
    """`values` has each float variable that is defined so far. Signatures have been checked."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic: Final = arithmetic
        self.numbers: Final = NumberReader()
        self.values: Final[dict[Variable, Scaled]] = {}
        self._tables: Final[dict[int, Table]] = {}  # by the array's id

    def define(self, constraint: Constraint, unknown: Variable) -> bool:
        """Try to get the one float that the constraint still lacks from it."""
        name = constraint.name
        if name == "float_dom":
            return self._define_by_domain(unknown, cast(list[float], constraint.arguments[1]))
        if name in ("float_eq", "float_lin_eq", "float_plus"):
            terms = self._sum(constraint)
            own = sum(factor for factor, term in terms if term is unknown)
            if own == 0:
                return False
            others = [(-f / own, self._value(term)) for f, term in terms if term is not unknown]
            self.values[unknown] = self.arithmetic.total(others)
            return True
        if result_of(constraint) is unknown and floats_in(constraint).count(unknown) == 1:
            self.values[unknown] = self._function(constraint)
            return True
        return False

    def require(self, constraint: Constraint) -> None:
        """Post a constraint whose floats are all defined."""
        name, suffix = split_name(constraint)
        arguments, result = constraint.arguments, result_of(constraint)
        if name == "float_dom":
            self._restrict(self._value(arguments[0]), cast(list[float], arguments[1]))
        elif result is not None:
            difference = [(ONE, self._function(constraint)), (-ONE, self._value(result))]
            self.arithmetic.compare(difference, "eq", "", [])
        else:
            terms = [(factor, self._value(term)) for factor, term in self._sum(constraint)]
            relation = "eq" if name == "float_plus" else name[-2:]
            self.arithmetic.compare(terms, relation, suffix, arguments[-1:] if suffix else [])

    def _sum(self, constraint: Constraint) -> list[tuple[Fraction, Argument]]:
        """The left side of a comparison less its right side."""
        arguments = constraint.arguments
        if constraint.name == "float_plus":
            return list(zip((ONE, ONE, -ONE), arguments))
        if not constraint.name.startswith("float_lin_"):
            return list(zip((ONE, -ONE), arguments))
        factors, terms, total = cast(tuple[list[float], list[Argument], float], arguments[:3])
        if len(factors) != len(terms):
            raise UserError(f"has {len(factors)} coefficients for {len(terms)} variables")
        return list(zip(self.numbers.read([*factors, -total]), [*terms, 1]))

    def _function(self, constraint: Constraint) -> Scaled:
        name, arithmetic = constraint.name, self.arithmetic
        first, second = constraint.arguments[:2]
        if name == "int2float":
            return whole(cast(Term, first))
        if name.endswith("_element"):
            if id(second) not in self._tables:
                self._tables[id(second)] = arithmetic.table(self._values(second))
            return arithmetic.lookup(cast(Term, first), self._tables[id(second)])
        if name.startswith("array_"):
            return arithmetic.extreme(self._values(second), name == "array_float_maximum")
        if name == "float_abs":
            return arithmetic.absolute(self._value(first))
        left, right = self._value(first), self._value(second)
        if name == "float_times":
            return arithmetic.product(left, right)
        if name == "float_div":
            return arithmetic.product(left, arithmetic.reciprocal(right))
        if name == "float_pow":
            return self._power(left, right)
        return arithmetic.extreme([left, right], name == "float_max")

    def _power(self, base: Scaled, exponent: Scaled) -> Scaled:
        if exponent.variable is not None or exponent.offset.denominator != 1:
            raise UserError("the exponent must be a fixed whole number")
        if abs(exponent.offset) > _HIGHEST_POWER:
            raise DoesNotFit
        if exponent.offset < 0:
            base = self.arithmetic.reciprocal(base)
        unit, (term,) = self.arithmetic.in_common_unit([base])  # with no offset to multiply out
        power = constant(ONE)
        for _ in range(abs(int(exponent.offset))):
            power = self.arithmetic.product(power, self.arithmetic.total([(unit, whole(term))]))
        return power

    def _define_by_domain(self, variable: Variable, ends: list[float]) -> bool:
        """A variable with a list of values is an integer decision in disguise."""
        if ends[::2] != ends[1::2]:
            return False
        points = [constant(number) for number in self.numbers.read(ends[::2])]
        if len(points) == 1:
            self.values[variable] = points[0]
            return True
        unit, counts = self.arithmetic.in_common_unit(points)
        domain = IntSet(merge([bounds_of(count) for count in counts]))
        variables = self.arithmetic.model.variables
        variables.append(Variable(len(variables), variable.name, False, domain, False))
        self.values[variable] = Scaled(variables[-1], unit, ZERO)
        return True

    def _restrict(self, value: Scaled, ends: list[float]) -> None:
        term: Term = 0 if value.variable is None else value.variable
        unit = value.unit or ONE
        ranges = []
        for low, high in zip(ends[::2], ends[1::2]):
            first, last = [
                (self._widened(end, side) - value.offset) / unit
                for end, side in ((low, -1), (high, 1))[:: 1 if unit > 0 else -1]
            ]
            ranges.append((max(math.ceil(first), -INFINITY), min(math.floor(last), INFINITY)))
        least, most = bounds_of(term)
        if not any(first <= least and most <= last for first, last in ranges):
            self.arithmetic.post("set_in", [term, IntSet(merge(ranges))])

    def _widened(self, end: float, side: int) -> Fraction:
        bound, error = self.numbers.bound(max(-_HUGE, min(end, _HUGE)))
        return bound + side * error

    def _value(self, argument: Argument) -> Scaled:
        if isinstance(argument, Variable):
            return self.values[argument]
        return constant(self.numbers.read([cast(float, argument), 1])[0])

    def _values(self, array: Argument) -> list[Scaled]:
        items = cast(list[Variable | float], array)
        numbers = iter(self.numbers.read([x for x in items if not isinstance(x, Variable)]))
        return [
            self.values[x] if isinstance(x, Variable) else constant(next(numbers)) for x in items
        ]
