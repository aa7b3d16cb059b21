"""Which constraint defines each variable. What no constraint defines is a decision."""

from collections.abc import Callable
from typing import Final, cast, final

from fzn_backend.dispatch.aliases import aliases_in
from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import entry_for
from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel, Term, Variable
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.presolve.tables import SmallTable, small_table
from fzn_backend.support.ranges import Ranges, intersection
from fzn_backend.support.union_find import UnionFind

_EQUATIONS: Final = {"int_lin_eq", "bool_lin_eq", "int_plus"}
ANY_VALUE: Final[Ranges] = [(-LARGEST_VALUE, LARGEST_VALUE)]
_BOOLEAN: Final[Ranges] = [(0, 1)]


@final
class Definitions:
    """Records the constraint that defines each FlatZinc variable.

    Variables that are aliases of each other form a class. The index of its first variable, the
    *root*, stands for the whole class throughout presolve.
    """

    def __init__(self, flat: FlatModel, spend: Callable[[int], None]) -> None:
        self.flat: Final = flat
        self.spend: Final = spend
        classes = UnionFind(len(flat.variables))
        self.constraints: Final = [each for each in flat.constraints if not _unite(classes, each)]
        self.roots: Final = [classes.root(index) for index in range(len(flat.variables))]
        self.domains: Final = [_declared(variable) for variable in flat.variables]
        for index, root in enumerate(self.roots):
            if root != index and self.domains[root] != self.domains[index]:
                self.domains[root] = intersection(self.domains[root], self.domains[index])
        self.definers: Final[dict[int, Constraint]] = {}
        self.equations: Final[list[Constraint]] = []  # the linear ones that define nothing yet
        self._tables: Final[dict[tuple[int, int], SmallTable | None]] = {}
        for constraint in self.constraints:
            spend(10)
            self._follow(constraint)

    def root_of(self, argument: "Argument | None") -> int:
        """The root of a variable, or -1 for anything else."""
        return self.roots[argument.index] if isinstance(argument, Variable) else -1

    def _follow(self, constraint: Constraint) -> None:
        if constraint.name in _EQUATIONS:
            hint = self.root_of(constraint.defines)
            if (
                hint < 0
                or hint in self.definers
                or abs(self.sum_of(constraint)[0].get(hint, 0)) != 1
            ):
                self.equations.append(constraint)
            else:
                self.definers[hint] = constraint
            return
        for item in self._results_of(constraint):
            if isinstance(item, Variable):
                self.definers.setdefault(self.roots[item.index], constraint)

    def _results_of(self, constraint: Constraint) -> list[Argument]:
        table = self.table_of(constraint)
        if table is not None:
            return cast("list[Argument]", constraint.arguments[0])[table.key_length :]
        position = entry_for(constraint).result
        if position < 0:
            return []
        result = constraint.arguments[position]
        return result if isinstance(result, list) else [result]

    def table_of(self, constraint: Constraint) -> SmallTable | None:
        """Return the constraint's small table, if it is one. Uses of one array share a table."""
        if entry_for(constraint).meaning is not Meaning.TABLE:
            return None
        columns, cells = cast("list[list[int]]", constraint.arguments)
        key = (len(columns), id(cells))
        if key not in self._tables:
            self.spend(10 * len(cells))
            self._tables[key] = small_table(len(columns), cells)
        return self._tables[key]

    def is_binary_decision(self, root: int) -> bool:
        return root not in self.definers and self.domains[root] == _BOOLEAN

    def is_equation(self, constraint: Constraint) -> bool:
        return constraint.name in _EQUATIONS

    def is_linear(self, root: int) -> bool:
        return root in self.definers and self.is_equation(self.definers[root])

    def width(self, root: int) -> int:
        ranges = self.domains[root]
        return ranges[-1][1] - ranges[0][0] if ranges else 0

    def sum_of(self, constraint: Constraint) -> tuple[dict[int, int], int]:
        """A linear constraint as coefficients by root, and the constant that they are held to."""
        arguments = constraint.arguments
        if constraint.name == "int_plus":
            weights, terms = [1, 1, -1], cast("list[Term]", arguments)
        else:
            weights = [*cast("list[int]", arguments[0]), -1]
            terms = [*cast("list[Term]", arguments[1]), cast("Term", arguments[2])]
        coefficients: dict[int, int] = {}
        total = 0
        for position, term in enumerate(terms):
            if isinstance(term, Variable):
                root = self.roots[term.index]
                coefficients[root] = coefficients.get(root, 0) + weights[position]
            else:
                total -= weights[position] * int(term)
        return coefficients, total

    def infer(self, decided: set[int]) -> None:
        """Let an equation without `defines_var` define the objective, or its one widest term."""
        goal = self.root_of(self.flat.objective)
        for equation in self.equations:
            coefficients = self.sum_of(equation)[0]
            free = [x for x in coefficients if x not in self.definers and x not in decided]
            ranked = sorted(
                [(x == goal, self.width(x), x) for x in free if abs(coefficients[x]) == 1]
            )
            if not ranked:
                continue
            is_goal, width, root = ranked[-1]
            # If many terms are equally wide, as in a magic square, none is taken for the result.
            alike = [x for x in free if abs(coefficients[x]) * self.width(x) >= width]
            if is_goal or len(alike) <= (2 if width > 1 else 1):
                self.definers[root] = equation

    def inputs_of(self, constraint: Constraint) -> list[int]:
        """The roots that a definition reads. Those of an equation include what it defines."""
        table = self.table_of(constraint)
        if table is not None:
            key = cast("list[Argument]", constraint.arguments[0])[: table.key_length]
            return [self.roots[x.index] for x in key if isinstance(x, Variable)]
        return self.mentioned_by(constraint, entry_for(constraint).result)

    def mentioned_by(self, constraint: Constraint, skipped: int = -1) -> list[int]:
        """The roots in its arguments, but for the one at that position."""
        roots, signature = list[int](), entry_for(constraint).signature
        for index, argument in enumerate(constraint.arguments):
            if index == skipped:
                continue
            if isinstance(argument, Variable):
                roots.append(self.roots[argument.index])
            elif isinstance(argument, list) and signature[index] != "I":
                # One long table of constants may serve thousands of lookups, so it is not scanned.
                roots += [self.roots[x.index] for x in argument if isinstance(x, Variable)]
        return roots

    def in_order(self) -> list[Constraint]:
        """Sort the definitions topologically. A cycle is broken by dropping one of them."""
        order: list[Constraint] = []
        is_done: dict[Constraint, bool] = {}
        for first in list(self.definers.values()):
            if first in is_done:
                continue
            is_done[first] = False
            path = [(first, self.inputs_of(first))]
            while path:
                constraint, unread = path[-1]
                if not unread:
                    is_done[constraint] = True
                    order.append(path.pop()[0])
                    continue
                root = unread.pop()
                definer = self.definers.get(root)
                if definer is None or (definer is constraint and self.is_linear(root)):
                    continue
                if definer not in is_done:
                    is_done[definer] = False
                    path.append((definer, self.inputs_of(definer)))
                elif not is_done[definer]:
                    del self.definers[root]
        return order


def _unite(classes: UnionFind, constraint: Constraint) -> bool:
    """Join the variables that the constraint makes equal. A negation is read as a definition."""
    pair = aliases_in(constraint)
    if pair is None or pair[2]:
        return False
    classes.join([pair[0].index, pair[1].index])
    return True


def _declared(variable: Variable) -> Ranges:
    if variable.domain is None:
        return _BOOLEAN if variable.is_bool else ANY_VALUE
    ranges = variable.domain.ranges
    if ranges and (ranges[0][0] < -LARGEST_VALUE or ranges[-1][1] > LARGEST_VALUE):
        return intersection(ANY_VALUE, ranges)
    return ranges
