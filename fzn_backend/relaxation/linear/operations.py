"""Rows for the operations: a maximum, a quotient, a product and a power."""

from typing import Final

from fzn_backend.model.variables import Expression, Operation, Variable
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.relaxation.linear.envelopes import Polynomial
from fzn_backend.relaxation.linear.lattices import INTEGERS, Lattice
from fzn_backend.relaxation.linear.objective import are_proportional
from fzn_backend.relaxation.linear.program import Form, combination

_HIGHEST_POWER: Final = 8


def has_rows(operation: Operation) -> bool:
    """Whether it is linearised. It is not if its result may be clamped to the domain."""
    operator, domain = operation.operator, operation.domain
    if operator in ("max", "element", "mod"):
        return operator == "max"
    left, right = operation.operands
    if operator == "times":
        ends = [a * b for a in (left.low(), left.high()) for b in (right.low(), right.high())]
        return domain.low <= min(ends) and max(ends) <= domain.high
    if right.terms or right.constant < 1 or not left.terms:
        return False
    if operator == "pow":
        exponent = right.constant
        if exponent > _HIGHEST_POWER or (exponent % 2 and left.low() < 0):
            return False
        largest: int = max(-left.low(), left.high()) ** exponent
        return domain.low <= 0 and largest <= domain.high
    return (
        max(0, domain.low * right.constant) <= left.low()
        and left.high() // right.constant <= domain.high
    )


def add_operation(
    encoder: Encoder, operation: Operation, value: Form, lattices: dict[Variable, Lattice]
) -> None:
    """`value` is its column. The operands' variables are integers, or else on their `lattices`."""
    operands = [encoder.form_for(each) for each in operation.operands]
    if operation.operator == "max":
        _add_maximum(encoder, operation, operands, value)
    elif operation.operator == "div":
        divisor = operands[1].constant
        encoder.program.add_row(combination([(1, operands[0]), (-divisor, value)]), 0, divisor - 1)
        encoder.branch_on(list(value.terms))
    elif operation.operator == "pow":
        base, factors = operation.operands[0], [(1, 0)] * operands[1].constant
        lattice = _lattice_of(base, lattices)
        envelope = Polynomial(operands[0], value, factors, lattice, base.low(), base.high())
        encoder.program.separators.append(envelope)
    else:
        _add_product(encoder, operation, operands, value)
        _add_square(encoder, operation, operands[0], value, lattices)


def _add_maximum(encoder: Encoder, operation: Operation, operands: list[Form], value: Form) -> None:
    """Branching on it shows that a total which does not divide evenly leaves a spread."""
    rises = combination([(-1, value)], operation.domain.low)
    for operand, form in zip(operation.operands, operands):
        encoder.program.add_row(combination([(1, form), (-1, value)]), None, 0)
        rises.add(form, 1)
        rises.constant -= operand.low()
    encoder.program.add_row(rises, 0, None, is_lazy=True)
    encoder.branch_on(list(value.terms))
    encoder.program.maxima.extend(value.terms)


def _add_product(encoder: Encoder, operation: Operation, operands: list[Form], value: Form) -> None:
    """McCormick's rows: the product of two distances from a bound is never negative."""
    left, right = operation.operands
    for a, left_sign in (left.low(), 1), (left.high(), -1):
        for b, right_sign in (right.low(), 1), (right.high(), -1):
            form = combination([(1, value), (-b, operands[0]), (-a, operands[1])], a * b)
            signed = combination([(left_sign * right_sign, form)])
            encoder.program.add_row(signed, 0, None, is_lazy=True)


def _add_square(
    encoder: Encoder,
    operation: Operation,
    argument: Form,
    value: Form,
    lattices: dict[Variable, Lattice],
) -> None:
    """If each factor is a multiple of the other plus a constant, the product is a parabola."""
    left, right = operation.operands
    if not (left.terms and right.terms):
        return
    (variable, one), (other_variable, other) = left.terms[0], right.terms[0]
    if variable is not other_variable or not are_proportional(one, other):
        return
    # |one.unit| * right = slope * left + offset. A parabola that opens downwards is turned over.
    sign = 1 if one.unit > 0 else -1
    slope = sign * other.unit
    offset = abs(one.unit) * right.constant - slope * left.constant
    turn = 1 if slope > 0 else -1
    result, factors = combination([(turn * abs(one.unit), value)]), [(turn, 0), (slope, offset)]
    lattice = _lattice_of(left, lattices)
    envelope = Polynomial(argument, result, factors, lattice, left.low(), left.high())
    encoder.program.separators.append(envelope)


def _lattice_of(operand: Expression, lattices: dict[Variable, Lattice]) -> Lattice:
    variable, function = operand.terms[0]
    if not function.slope:
        return Lattice(abs(function.unit), operand.constant, [])
    inner = lattices.get(variable, INTEGERS)
    residue = operand.constant + function.slope * (inner.residue - variable.domain.low)
    return Lattice(abs(function.slope) * inner.step, residue, inner.premises)
