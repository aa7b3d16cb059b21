"""The base class of the invariants, and their access to the current values of operands."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE, Curves
from fzn_backend.local.nodes import Nodes
from fzn_backend.model.variables import Expression
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed


@final
class Operands:
    """The present values of some simple expressions."""

    def __init__(
        self, expressions: list[Expression], nodes: Nodes, curves: Curves, values: vec[i64]
    ) -> None:
        self.count: Final[i64] = len(expressions)
        self._values: Final = values
        self._curves: Final = curves
        self._constants: Final = packed([expression.constant for expression in expressions])
        self.nodes: Final = filled(len(expressions), 0)
        self.functions: Final = filled(len(expressions), NO_CURVE)
        self.places: Final = filled(len(expressions), -1)  # among those that are no constants
        place = 0
        for index, expression in enumerate(expressions):
            for variable, function in expression.terms:
                self.nodes[index] = nodes.of_variable[variable.index].number
                self.functions[index] = curves.of(function)
                self.places[index] = place
                place += 1

    def at(self, index: i64) -> i64:
        curve = self.functions[index]
        if curve == NO_CURVE:
            return self._constants[index]
        return self._constants[index] + self._curves.at(curve, self._values[self.nodes[index]])


class Invariant:
    def __init__(self, work: int) -> None:
        self.work: i64 = work  # of the last evaluation

    def evaluate(self) -> i64:
        """Return an operation's result, or a constraint's violation, which is 0 iff it holds."""
        raise NotImplementedError


class Incremental(Invariant):
    """Keeps what it worked out last time, and revises that for the operands in `changed`.

    It needs no undo log: an operand whose change was undone is just in `changed` again.
    """

    def __init__(self, operands: Operands) -> None:
        super().__init__(0)
        self.operands: Final = operands
        self.changed: Final = IndexSet(operands.count)
        for index in range(operands.count):
            self.changed.add(index)

    def culprit(self, random: RandomGenerator) -> i64:
        """An operand that has a part in the value that was last worked out."""
        return random.below(self.operands.count)
