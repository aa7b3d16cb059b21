"""Evaluates a model from scratch, given the values of its choices."""

from fzn_backend.model.model import Model
from fzn_backend.model.variables import Expression, Operation, Sum, Term


def evaluate(model: Model, choices: list[int]) -> list[int]:
    """Return the value of every variable, in the order of `Variable.index`."""
    values = list(choices)
    for variable in model.variables[len(choices) :]:
        if isinstance(variable, Sum):
            values.append(_total(variable.terms, values))
        elif isinstance(variable, Operation):
            values.append(result_of(variable, values))
    return values


def result_of(operation: Operation, values: list[int]) -> int:
    result = operate(operation.operator, [value_of(each, values) for each in operation.operands])
    return min(max(result, operation.domain.low), operation.domain.high)


def value_of(expression: Expression, values: list[int]) -> int:
    return expression.constant + _total(expression.terms, values)


def _total(terms: list[Term], values: list[int]) -> int:
    total = 0
    for variable, function in terms:
        total += function.at(values[variable.index])
    return total


def operate(operator: str, operands: list[int]) -> int:
    if operator == "max":
        return max(operands)
    if operator == "element":
        return operands[min(max(operands[0], 1), len(operands) - 1)]
    left, right = operands
    if operator == "times":
        return left * right
    if operator == "pow":
        return _power(left, right)
    if right == 0:
        return 0
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return quotient if operator == "div" else left - quotient * right


def _power(base: int, exponent: int) -> int:
    """An exponent above 64 overflows the range of values just as 64 or 65 does."""
    if exponent < 0 and abs(base) != 1:
        return 0
    result: int = base ** min(abs(exponent), 64 + exponent % 2)
    return result
