"""Translates min, max, abs, products, division and element, as functions of sums where possible."""

from collections.abc import Callable
from typing import Final, cast

from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import ConstraintEntry
from fzn_backend.flatzinc.items import Argument, Constraint
from fzn_backend.model.evaluation import operate
from fzn_backend.model.variables import Expression, variables_of
from fzn_backend.presolve.algebra import LARGEST_VALUE, Algebra, constant
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.presolve.shapes import ENDLESS, MAGNITUDE
from fzn_backend.support.ranges import members

_MOST_TO_TABULATE: Final = 1024


def read_function(expressions: Expressions, constraint: Constraint, entry: ConstraintEntry) -> None:
    position = entry.result
    operands = [each for index, each in enumerate(constraint.arguments) if index != position]
    expression = FUNCTIONS[entry.meaning](expressions, operands)
    expressions.give(constraint, constraint.arguments[position], expression)


def _extreme(expressions: Expressions, arguments: list[Argument], sign: int) -> Expression:
    algebra = expressions.algebra
    operands = expressions.of_all(arguments[0] if len(arguments) == 1 else arguments)
    if not operands:
        algebra.require(constant(0))
        return constant(0)
    return algebra.scaled(algebra.maximum([algebra.scaled(x, sign) for x in operands]), sign)


def product(algebra: Algebra, left: Expression, right: Expression) -> Expression:
    for one, other in (left, right), (right, left):
        if not one.terms:
            return algebra.scaled(other, one.constant)
    for switch, other in (left, right), (right, left):
        if switch.low() == 0 and switch.high() == 1:
            low, span = other.low(), other.high() - other.low()
            above_low = algebra.linear([1, span], [other, switch], -low - span)
            return algebra.linear([low, 1], [switch, algebra.positive_part(above_low)])
    return operation(algebra, "times", [left, right])


def _partial(expressions: Expressions, operator: str, arguments: list[Argument]) -> Expression:
    algebra, operands = expressions.algebra, expressions.of_all(arguments)
    if operator == "pow":
        is_zero = algebra.is_in(operands[0], [(0, 0)])
        is_inverse = algebra.is_in(operands[1], [(-ENDLESS, -1)])
        algebra.require_in(algebra.total([is_zero, is_inverse]), [(0, 1)])
    else:
        algebra.require_in(operands[1], [(-ENDLESS, -1), (1, ENDLESS)])
    return operation(algebra, operator, operands)


def operation(algebra: Algebra, operator: str, operands: list[Expression]) -> Expression:
    """Build the operation. It is tabulated if all operands depend on one small-domain variable."""
    if operator == "max":
        return algebra.maximum(operands)
    operands = [algebra.simple(operand) for operand in operands]
    variables = list(set(variables_of(operands)))
    if not variables:
        return constant(operate(operator, [operand.constant for operand in operands]))
    domain = variables[0].domain
    if len(variables) > 1 or domain.size * len(operands) > 2 * _MOST_TO_TABULATE:
        low, high = _range_of(operator, operands)
        return algebra.operation(operator, operands, low, high)
    pieces = [
        (value, value, 0, operate(operator, [_at(operand, value) for operand in operands]))
        for value in members(domain.ranges)
    ]
    start, function = algebra.functions.of_pieces(domain, pieces)
    return Expression(start, [(variables[0], function)] if function.unit else [])


def _at(operand: Expression, value: int) -> int:
    return operand.constant + (operand.terms[0][1].at(value) if operand.terms else 0)


def _range_of(operator: str, operands: list[Expression]) -> tuple[int, int]:
    if operator == "element":
        return min([x.low() for x in operands[1:]]), max([x.high() for x in operands[1:]])
    left, right = [(operand.low(), operand.high()) for operand in operands]
    if operator == "times" or (operator == "div" and right[0] > 0):
        corners = [operate(operator, [a, b]) for a in left for b in right]
        return min(corners), max(corners)
    size = max(-left[0], left[1])
    if operator == "pow":
        size = max(1, operate("pow", [min(size, LARGEST_VALUE), max(right[1], 0)]))
    elif operator == "mod":
        size = min(size, max(-right[0], right[1], 1) - 1)
    return 0 if left[0] >= 0 and (operator != "div" or right[0] >= 0) else -size, size


def _element(expressions: Expressions, index: Expression, array: Argument) -> Expression:
    algebra, cells = expressions.algebra, cast("list[Argument]", array)
    algebra.require_in(index, [(1, len(cells))] if cells else [])
    if not cells:
        return constant(0)
    if expressions.is_constant(cells):
        return algebra.apply(expressions.table(cells), index)
    first, last = [min(max(end, 1), len(cells)) for end in (index.low(), index.high())]
    reached = expressions.of_all(cells[first - 1 : last])
    if len(reached) <= 2:
        is_last = algebra.is_in(index, [(last, ENDLESS)])
        step = product(algebra, is_last, algebra.minus(reached[-1], reached[0]))
        return algebra.total([reached[0], step])
    return operation(algebra, "element", [algebra.scaled(index, 1, 1 - first), *reached])


def _element2d(expressions: Expressions, arguments: list[Argument]) -> Expression:
    algebra = expressions.algebra
    row, column = expressions.of(arguments[0]), expressions.of(arguments[1])
    first_row, first_column, width = cast("list[int]", arguments[2:5])
    algebra.require_in(column, [(first_column, first_column + width - 1)] if width > 0 else [])
    index = algebra.linear([width, 1], [row, column], 1 - first_column - width * first_row)
    return _element(expressions, index, arguments[5])


FUNCTIONS: Final[dict[Meaning, Callable[[Expressions, list[Argument]], Expression]]] = {
    Meaning.NEGATION: lambda e, x: e.algebra.scaled(e.of(x[0]), -1, 1),
    Meaning.ABSOLUTE: lambda e, x: e.algebra.apply(MAGNITUDE, e.of(x[0])),
    Meaning.MAXIMUM: lambda e, x: _extreme(e, x, 1),
    Meaning.MINIMUM: lambda e, x: _extreme(e, x, -1),
    Meaning.PRODUCT: lambda e, x: product(e.algebra, e.of(x[0]), e.of(x[1])),
    Meaning.QUOTIENT: lambda e, x: _partial(e, "div", x),
    Meaning.REMAINDER: lambda e, x: _partial(e, "mod", x),
    Meaning.POWER: lambda e, x: _partial(e, "pow", x),
    Meaning.ELEMENT: lambda e, x: _element(e, e.of(x[0]), x[1]),
    Meaning.ELEMENT_2D: _element2d,
}
