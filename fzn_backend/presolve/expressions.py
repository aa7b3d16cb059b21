"""The expression that each FlatZinc variable stands for."""

from typing import Final, cast, final

from fzn_backend.flatzinc.items import Argument, Constraint, Variable
from fzn_backend.model.variables import Expression
from fzn_backend.presolve.algebra import Algebra, constant
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.shapes import FunctionShape, table

# A sum is copied into the sums that read it, unless the copies would add up to too much.
_SHORT: Final = 8
_MOST_COPIES: Final = 6
_DEEPEST_NESTING: Final = 8


@final
class Expressions:
    """Maps FlatZinc arguments to expressions, and gains an entry with each definition read."""

    def __init__(self, definitions: Definitions, algebra: Algebra) -> None:
        self.definitions: Final = definitions
        self.algebra: Final = algebra
        self.by_root: Final[dict[int, Expression]] = {}
        self.equalities: Final[list[tuple[Constraint, Argument, Expression]]] = []
        self._copies: Final[dict[int, int]] = {}
        self._depths: Final[dict[int, int]] = {}
        self._depth = 0  # of the long sums that were read since the last definition
        self._constants: Final[dict[int, Expression]] = {}
        self._tables: Final[dict[int, FunctionShape]] = {}

    def of(self, argument: Argument) -> Expression:
        if isinstance(argument, Variable):
            return self.of_root(self.definitions.roots[argument.index])
        value = int(cast("int", argument))
        known = self._constants.get(value)
        if known is None:
            known = self._constants[value] = constant(value)
        return known

    def of_root(self, root: int) -> Expression:
        expression = self.by_root[root]
        if len(expression.terms) > _SHORT:
            copies = self._copies[root] = self._copies.get(root, 0) + 1
            depth = self._depths.get(root, 0)
            if copies > _MOST_COPIES or depth > _DEEPEST_NESTING:
                expression = self.by_root[root] = self.algebra.simple(expression)
            else:
                self._depth = max(self._depth, depth + 1)
        return expression

    def of_all(self, argument: Argument) -> list[Expression]:
        if isinstance(argument, list):
            return [self.of(item) for item in argument]
        return [self.of(argument)]

    def simple(self, argument: Argument) -> list[Expression]:
        return [self.algebra.simple(expression) for expression in self.of_all(argument)]

    def is_constant(self, cells: list[Argument]) -> bool:
        return id(cells) in self._tables or not any(isinstance(x, Variable) for x in cells)

    def table(self, cells: Argument) -> FunctionShape:
        """Return a constant array as a function of its index. Uses of one array share a shape."""
        if id(cells) not in self._tables:
            self._tables[id(cells)] = table(1, [int(cell) for cell in cast("list[int]", cells)])
        return self._tables[id(cells)]

    def give(self, constraint: Constraint, result: Argument, expression: Expression) -> None:
        """Record that `result` equals the expression, as its definition or else as a constraint."""
        root = self.definitions.root_of(result)
        if self.definitions.definers.get(root) is constraint and root not in self.by_root:
            self.define(root, expression)
        elif root < 0:
            value = int(cast("int", result))
            self.algebra.require_in(expression, [(value, value)])
        else:
            self.equalities.append((constraint, result, expression))  # it may be defined later

    def define(self, root: int, expression: Expression) -> None:
        expression = self.by_root[root] = self.algebra.folded(expression)
        if len(expression.terms) > _SHORT:
            self._depths[root] = self._depth
        self._depth = 0
