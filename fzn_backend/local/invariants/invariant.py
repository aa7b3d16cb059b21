"""The base class of the invariants, and their access to the current values of operands."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE, Curves
from fzn_backend.local.nodes import Nodes
from fzn_backend.model.variables import Expression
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
        self._nodes: Final = filled(len(expressions), 0)
        self._functions: Final = filled(len(expressions), NO_CURVE)
        for index, expression in enumerate(expressions):
            for variable, function in expression.terms:
                self._nodes[index] = nodes.of_variable[variable.index].number
                self._functions[index] = curves.of(function)

    def at(self, index: i64) -> i64:
        curve = self._functions[index]
        if curve == NO_CURVE:
            return self._constants[index]
        return self._constants[index] + self._curves.at(curve, self._values[self._nodes[index]])


class Invariant:
    def __init__(self, work: int) -> None:
        self.work: Final[i64] = work  # of one evaluation

    def evaluate(self) -> i64:
        """Return an operation's result, or a constraint's violation, which is 0 iff it holds."""
        raise NotImplementedError
