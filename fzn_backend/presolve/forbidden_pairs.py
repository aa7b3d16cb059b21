"""Merges the clauses that forbid pairs of values of the same two choices.

"No early shift after a late one" may come as dozens of clauses `x != a \\/ y != b` for each two
days. Those that forbid the same values of y become one rule: x is not in A, or y is not in B. The
model is then many times smaller, and its linear relaxation is tighter.
"""

from typing import Final, TypeAlias, cast, final

from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import NO_RESULT, ConstraintEntry
from fzn_backend.flatzinc.items import Argument, Constraint
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Choice, Expression
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.support.ranges import Ranges, merge

_BITS: Final = 30
_Rectangle: TypeAlias = tuple[Ranges, Ranges]  # no x from the first goes with a y from the second


@final
class _Pair:
    def __init__(self, x: Choice, y: Choice, origin: Constraint) -> None:
        self.x: Final = x
        self.y: Final = y
        self.origin: Final = origin  # the first clause
        self.clauses: Final[list[int]] = []  # for each, the numbers of two sets of values


@final
class ForbiddenPairs:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions: Final = expressions
        self._algebra: Final = expressions.algebra
        self._pairs: Final[dict[int, _Pair]] = {}
        self._numbers: Final[dict[int, int]] = {}  # by a function, and its height in those values
        self._sets: Final[list[Ranges]] = []

    def take(self, constraint: Constraint, entry: ConstraintEntry) -> bool:
        """Keep the constraint for `require_all`, if it is a clause of that kind."""
        arguments = cast("list[list[Argument]]", constraint.arguments)
        is_required = entry.result == NO_RESULT or constraint.arguments[-1] is True
        if entry.is_half_reified or not is_required:
            return False
        if entry.meaning is Meaning.CLAUSE:
            literals = arguments[0] + arguments[1]
        elif entry.meaning is Meaning.SOME and isinstance(constraint.arguments[0], list):
            literals = arguments[0]
        else:
            return False
        if len(literals) != 2:
            return False
        one, other = self._expressions.of(literals[0]), self._expressions.of(literals[1])
        if len(one.terms) != 1 or len(other.terms) != 1:
            return False
        x, y = one.terms[0][0], other.terms[0][0]
        if not (isinstance(x, Choice) and isinstance(y, Choice)) or x is y:
            return False
        # A positive literal fails where it is 0, and a negated one where it is 1.
        of_x = self._where(one, int(len(arguments[0]) < 1))
        of_y = self._where(other, int(len(arguments[0]) < 2))
        if y.index < x.index:
            x, y, of_x, of_y = y, x, of_y, of_x
        key = (x.index << _BITS) + y.index
        pair = self._pairs.get(key)
        if pair is None:
            pair = self._pairs[key] = _Pair(x, y, constraint)
        pair.clauses.append((of_x << _BITS) + of_y)
        self._algebra.spend(40)
        return True

    def _where(self, literal: Expression, truth: int) -> int:
        """The number of the set of values at which the literal has that truth value."""
        function: Function = literal.terms[0][1]
        key = ((truth - literal.constant) << _BITS) + function.number
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self._sets)
            self._sets.append(self._algebra.functions.where(function, truth - literal.constant))
        return number

    def require_all(self) -> None:
        algebra, known = self._algebra, dict[object, list[_Rectangle]]()
        for pair in self._pairs.values():
            key = tuple(pair.clauses)
            if key not in known:
                known[key] = self._rectangles(pair.clauses)
            algebra.origin = pair.origin
            x, y = algebra.of(pair.x), algebra.of(pair.y)
            for of_x, of_y in known[key]:
                both = algebra.total([algebra.is_in(x, of_x), algebra.is_in(y, of_y)])
                algebra.require_in(both, [(0, 1)])

    def _rectangles(self, clauses: list[int]) -> list[_Rectangle]:
        rows: dict[int, Ranges] = {}
        for clause in clauses:
            rows.setdefault(clause >> _BITS, []).extend(self._sets[clause % (1 << _BITS)])
        by_row: dict[tuple[tuple[int, int], ...], Ranges] = {}
        for of_x, row in rows.items():
            by_row.setdefault(tuple(merge(row)), []).extend(self._sets[of_x])
        return [(merge(of_x), list(row)) for row, of_x in by_row.items()]
