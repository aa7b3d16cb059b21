"""The results of the model's operations."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Incremental, Invariant, Operands
from fzn_backend.local.nodes import LARGEST
from fzn_backend.model.evaluation import operate
from fzn_backend.model.variables import Operation
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.vectors import filled


@final
class Maximum(Incremental):
    """A tournament tree. Its leaves are the operands, and node i is the larger of 2i and 2i + 1."""

    def __init__(self, operands: Operands) -> None:
        super().__init__(operands)
        self._tree: Final = filled(2 * operands.count, -LARGEST - 1)

    def evaluate(self) -> i64:
        tree = self._tree
        self.work = 4
        while self.changed.size:
            index = self.changed.pop()
            node, value = self.operands.count + index, self.operands.at(index)
            while node and tree[node] != value:
                tree[node] = value
                node, value = node >> 1, max(value, tree[node ^ 1])
                self.work += 2
        return tree[1]

    def culprit(self, random: RandomGenerator) -> i64:
        tree, node = self._tree, i64(1)
        while node < self.operands.count:
            child = 2 * node + random.below(2)
            node = child if tree[child] == tree[node] else child ^ 1
        return node - self.operands.count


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
