"""The results of the model's operations."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.model.evaluation import operate
from fzn_backend.model.variables import Operation


@final
class Maximum(Invariant):
    def __init__(self, operands: Operands) -> None:
        super().__init__(operands.count)
        self._operands: Final = operands

    def evaluate(self) -> i64:
        greatest = self._operands.at(0)
        for index in range(1, self._operands.count):
            greatest = max(greatest, self._operands.at(index))
        return greatest


@final
class Element(Invariant):
    def __init__(self, operands: Operands) -> None:
        super().__init__(4)
        self._operands: Final = operands

    def evaluate(self) -> i64:
        operands = self._operands
        return operands.at(min(max(operands.at(0), i64(1)), operands.count - 1))


@final
class Arithmetic(Invariant):
    """Computes times, div, mod or pow in Python's integers, as a result may overflow a word."""

    def __init__(self, operation: Operation, operands: Operands) -> None:
        super().__init__(40)
        self._operation: Final = operation
        self._operands: Final = operands

    def evaluate(self) -> i64:
        operation, operands = self._operation, self._operands
        result = operate(operation.operator, [operands.at(0), operands.at(1)])
        return min(max(result, operation.domain.low), operation.domain.high)
