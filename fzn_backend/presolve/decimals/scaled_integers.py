"""Exact arithmetic on fractions, as constraints on the integers that count their units."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Final, NamedTuple, TypeAlias, cast, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import (
    Argument,
    Constraint,
    FlatModel,
    IntSet,
    Scale,
    Term,
    Variable,
)
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.presolve.decimals.exact_numbers import common_unit
from fzn_backend.support.ranges import merge

_MOST_DIVISORS: Final = 10_000
ZERO: Final = Fraction(0)
ONE: Final = Fraction(1)


class DoesNotFit(Exception):
    """The integers that would stand for a float leave the range of values."""


class Scaled(NamedTuple):
    """The number unit * variable + offset. A constant has no variable, and a unit of zero."""

    variable: Variable | None
    unit: Fraction
    offset: Fraction

    def as_scale(self) -> Scale:
        denominator = math.lcm(self.unit.denominator, self.offset.denominator)
        return Scale(int(self.unit * denominator), int(self.offset * denominator), denominator)


class ScaledTable(NamedTuple):
    """Numbers as multiples of one unit, worked out once for all lookups in them."""

    unit: Fraction
    cells: list[Argument]
    low: int
    high: int
    lookup_name: str


Sum: TypeAlias = Iterable[tuple[Fraction, Scaled]]


def constant(number: Fraction) -> Scaled:
    return Scaled(None, ZERO, number)


def whole(term: Term) -> Scaled:
    return Scaled(term, ONE, ZERO) if isinstance(term, Variable) else constant(Fraction(term))


def bounds_of(term: Term) -> tuple[int, int]:
    if not isinstance(term, Variable):
        return term, term
    if term.domain is None:
        return -INFINITY, INFINITY
    ranges = term.domain.ranges or [(0, 0)]  # an empty domain fails by itself
    return ranges[0][0], ranges[-1][1]


def magnitude_of(variable: Variable) -> float:
    largest = max(map(abs, bounds_of(variable)))
    return math.inf if largest >= INFINITY else float(largest)


@final
class ExactArithmetic:
    """Adds variables and constraints to `model`, each at the place of `origin`."""

    def __init__(self, model: FlatModel) -> None:
        self.model: Final = model
        self.origin = Constraint("", [], False, 1, 1)
        self._multiples: Final[dict[tuple[Scaled, Fraction], Variable]] = {}
        self._booleans: Final[set[Variable]] = set()

    def post(self, name: str, arguments: list[Argument], defines: Variable | None = None) -> None:
        self.model.constraints.append(self.origin.rewritten(name, arguments, defines))

    def total(self, terms: Sum) -> Scaled:
        weights, variables, unit, offset = in_whole_numbers(terms)
        if not variables:
            return constant(offset)
        if len(variables) == 1:
            return Scaled(variables[0], unit * weights[0], offset)
        shift = offset // unit if offset % unit == 0 else 0
        return Scaled(self._sum(weights, variables, shift), unit, offset - shift * unit)

    def compare(self, terms: Sum, relation: str, suffix: str, result: list[Argument]) -> None:
        """The sum is `relation` to zero. A `suffix` such as `_reif` ties that to a `result`."""
        weights, variables, unit, offset = in_whole_numbers(terms)
        exact = -offset / unit
        limit = math.ceil(exact) - 1 if relation == "lt" else math.floor(exact)
        if relation in ("lt", "le"):
            relation = "le"
        elif limit != exact:  # a whole number never equals it
            weights, variables, limit = [], [], 1
        name = f"int_{relation}{suffix}"
        arguments: list[Argument]
        if not variables:
            arguments = [0, max(-1, min(limit, 1))]
        elif abs(limit) > LARGEST_VALUE or len(variables) > 1:
            name, arguments = f"int_lin_{relation}{suffix}", [[*weights], [*variables], limit]
        else:
            arguments = [variables[0], limit] if weights == [1] else [-limit, variables[0]]
        truth = result[0] if result else None
        is_defined = isinstance(truth, Variable) and (
            truth is self.origin.defines or truth in self._booleans
        )
        self.post(name, arguments + result, cast(Variable, truth) if is_defined else None)

    def truth(self, terms: Sum, relation: str) -> Variable:
        """Whether the sum is `relation` to zero."""
        result = self.boolean()
        self.compare(terms, relation, "_reif", [result])
        return result

    def boolean(self) -> Variable:
        result = self._declare(f"the comparison of line {self.origin.line}", None, is_bool=True)
        self._booleans.add(result)
        return result

    def choice(self, name: str, numbers: list[Fraction]) -> Scaled:
        """A decision with these values."""
        unit, counts = self.in_common_unit([constant(number) for number in numbers])
        domain = IntSet(merge([bounds_of(count) for count in counts]))
        return Scaled(self._declare(name, domain, introduced=False), unit, ZERO)

    def product(self, left: Scaled, right: Scaled) -> Scaled:
        terms = [(left.offset, right), (right.offset, left._replace(offset=ZERO))]
        if left.variable is not None and right.variable is not None:
            ends = [a * b for a in bounds_of(left.variable) for b in bounds_of(right.variable)]
            low = max(0, min(ends)) if left.variable is right.variable else min(ends)
            result = self._variable(low, max(ends))
            self.post("int_times", [left.variable, right.variable, result], result)
            terms.append((left.unit * right.unit, whole(result)))
        return self.total(terms)

    def values_of(self, divisor: Scaled) -> list[Fraction]:
        """List its value for each integer between the variable's bounds, with zero at a hole."""
        if divisor.variable is None:
            return [divisor.offset]
        low, high = bounds_of(divisor.variable)
        if high - low >= _MOST_DIVISORS:
            raise UserError("the divisor has too many values. Multiply by it on the other side")
        domain = divisor.variable.domain or IntSet([])
        counts = range(low, high + 1)
        return [divisor.unit * n + divisor.offset if n in domain else ZERO for n in counts]

    def reciprocal(self, divisor: Scaled) -> Scaled:
        """Tabulate 1 / divisor, as the unit depends on every value. The caller rules out zero."""
        if divisor.variable is None:
            return constant(1 / (divisor.offset or ONE))
        table = self.table([constant(1 / v if v else ZERO) for v in self.values_of(divisor)])
        low, _ = bounds_of(divisor.variable)
        index = self.multiple(Scaled(divisor.variable, ONE, Fraction(1 - low)), ONE)
        return self.lookup(index, table)

    def absolute(self, operand: Scaled) -> Scaled:
        unit, (term,) = self.in_common_unit([operand])
        low, high = bounds_of(term)
        result = self._variable(max(0, low, -high), max(high, -low))
        self.post("int_abs", [term, result], result)
        return Scaled(result, unit, ZERO)

    def extreme(self, operands: list[Scaled], is_maximum: bool) -> Scaled:
        if not operands:
            raise UserError("the array is empty")
        unit, terms = self.in_common_unit(operands)
        lows, highs = zip(*map(bounds_of, terms))
        pick, name = (max, "max") if is_maximum else (min, "min")
        result = self._variable(pick(lows), pick(highs))
        if len(terms) == 2:
            self.post(f"int_{name}", [*terms, result], result)
        else:
            self.post(f"array_int_{name}imum", [result, [*terms]], result)
        return Scaled(result, unit, ZERO)

    def table(self, numbers: list[Scaled]) -> ScaledTable:
        unit, cells = self.in_common_unit(numbers)
        lows, highs = zip(*map(bounds_of, cells or [0]))
        is_fixed = not any(isinstance(cell, Variable) for cell in cells)
        name = "array_int_element" if is_fixed else "array_var_int_element"
        return ScaledTable(unit, [*cells], min(lows), max(highs), name)

    def lookup(self, index: Term, table: ScaledTable) -> Scaled:
        result = self._variable(table.low, table.high)
        self.post(table.lookup_name, [index, table.cells, result], result)
        return Scaled(result, table.unit, ZERO)

    def in_common_unit(self, operands: Sequence[Scaled]) -> tuple[Fraction, list[Term]]:
        unit = common_unit(part for operand in operands for part in (operand.unit, operand.offset))
        return unit, [self.multiple(operand, unit) for operand in operands]

    def multiple(self, number: Scaled, unit: Fraction) -> Term:
        """How many times `unit` goes into `number`, which it must divide."""
        weight, shift = _fitting(int(number.unit / unit)), _fitting(int(number.offset / unit))
        if number.variable is None:
            return shift
        if (weight, shift) == (1, 0):
            return number.variable
        if (number, unit) not in self._multiples:
            self._multiples[number, unit] = self._sum([weight], [number.variable], shift)
        return self._multiples[number, unit]

    def _sum(self, weights: list[int], variables: list[Variable], shift: int) -> Variable:
        ends = [sorted(w * end for end in bounds_of(x)) for w, x in zip(weights, variables)]
        lows, highs = zip(*ends)
        result = self._variable(shift + sum(lows), shift + sum(highs))
        self.post("int_lin_eq", [[*weights, -1], [*variables, result], -shift], result)
        return result

    def _variable(self, low: int, high: int) -> Variable:
        """Make an integer variable. An end that comes from an unbounded operand is no bound."""
        low = -INFINITY if low < -INFINITY // 2 else _fitting(low)
        high = INFINITY if high > INFINITY // 2 else _fitting(high)
        domain = None if (low, high) == (-INFINITY, INFINITY) else IntSet([(low, high)])
        return self._declare(f"the float of line {self.origin.line}", domain)

    def _declare(
        self, name: str, domain: IntSet | None, is_bool: bool = False, introduced: bool = True
    ) -> Variable:
        variables = self.model.variables
        variables.append(Variable(len(variables), name, is_bool, domain, introduced))
        return variables[-1]


def in_whole_numbers(terms: Sum) -> tuple[list[int], list[Variable], Fraction, Fraction]:
    """The four parts of the sum, written as (weights · variables) * unit + offset."""
    factors: dict[Variable, Fraction] = {}
    offset = ZERO
    for factor, (variable, unit, shift) in terms:
        if shift:
            offset += factor * shift
        if variable is not None:
            factors[variable] = factor * unit + factors.get(variable, 0)
    variables = [variable for variable, factor in factors.items() if factor]
    unit = common_unit(factors.values())
    return [_fitting(int(factors[x] / unit)) for x in variables], variables, unit, offset


def _fitting(number: int) -> int:
    if abs(number) > LARGEST_VALUE:
        raise DoesNotFit
    return number
