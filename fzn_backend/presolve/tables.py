"""A small table as rules on its key, and as lookups of the columns that the key settles."""

from typing import Final, final

from fzn_backend.model.variables import Expression
from fzn_backend.presolve.algebra import Algebra
from fzn_backend.presolve.shapes import ENDLESS, FunctionShape, table
from fzn_backend.support.ranges import Ranges, merge, ranges_of

_MOST_KEYS: Final = 4096
_MOST_IMPLICATIONS: Final = 12


@final
class SmallTable:
    """A table constraint whose later columns are functions of the first ones.

    The *key* is the fewest first columns that tell the rows apart. Its values are the mixed-radix
    digits of a row's *number*.
    """

    def __init__(self, rows: list[tuple[int, ...]], limits: Ranges) -> None:
        self.key_length: Final = len(limits)
        self._limits: Final = limits  # of each digit
        self._strides: Final = [1]
        for low, high in reversed(limits[1:]):
            self._strides.insert(0, self._strides[0] * (high - low + 1))
        by_number = {sum([s * cell for s, cell in zip(self._strides, row)]): row for row in rows}
        self._numbers: Final = ranges_of(list(by_number))
        first, last = min(by_number), max(by_number)
        filled = [by_number.get(number, rows[0]) for number in range(first, last + 1)]
        self._lookups: Final[list[FunctionShape]] = [
            table(first, [row[column] for row in filled])
            for column in range(len(limits), len(rows[0]))
        ]
        self._implications: Final = _implications(rows) if len(limits) == len(rows[0]) == 2 else []

    def results(self, algebra: Algebra, key: list[Expression]) -> list[Expression]:
        """Require the key to be that of some row, and return expressions for the other columns."""
        if self._implications:
            self._require_pair(algebra, key[0], key[1])
            return []
        for digit, limit in zip(key, self._limits):
            algebra.require_in(digit, [limit])
        number = algebra.simple(algebra.linear(self._strides, key))
        algebra.require_in(number, self._numbers)
        return [algebra.apply(lookup, number) for lookup in self._lookups]

    def _require_pair(self, algebra: Algebra, first: Expression, second: Expression) -> None:
        """Require a table of pairs by implications, which relax more tightly than a row number."""
        algebra.require_in(first, merge([each for when, _ in self._implications for each in when]))
        algebra.require_in(second, merge([each for _, then in self._implications for each in then]))
        for when, then in self._implications:
            lack = algebra.minus(algebra.is_in(first, when), algebra.is_in(second, then))
            algebra.require_in(lack, [(-ENDLESS, 0)])


def small_table(width: int, cells: list[int]) -> SmallTable | None:
    """Return None if the table has no rows, or too many keys to list."""
    if not width or not cells or len(cells) % width or len(cells) > width * _MOST_KEYS:
        return None
    rows = sorted({tuple(cells[start : start + width]) for start in range(0, len(cells), width)})
    limits: Ranges = []
    keys = 1
    while not limits or len({row[: len(limits)] for row in rows}) < len(rows):
        column = cells[len(limits) :: width]
        limits.append((min(column), max(column)))
        keys *= max(column) - min(column) + 1
        if keys > _MOST_KEYS:
            return None
    return SmallTable(rows, limits)


def _implications(pairs: list[tuple[int, ...]]) -> list[tuple[Ranges, Ranges]]:
    """Group the first values by the second values that they allow. Too many groups give none."""
    seconds: dict[int, list[int]] = {}
    for pair in pairs:
        seconds.setdefault(pair[0], []).append(pair[1])
    firsts: dict[tuple[int, ...], list[int]] = {}
    for first, allowed in seconds.items():
        firsts.setdefault(tuple(allowed), []).append(first)
    if len(firsts) > _MOST_IMPLICATIONS:
        return []
    return [(ranges_of(when), ranges_of(list(then))) for then, when in firsts.items()]
