"""The model's functions, packed for evaluation in machine words."""

from typing import Final, TypeAlias, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.model.functions import Function, Piece
from fzn_backend.support.ranges import Ranges, intersection

Curve: TypeAlias = i64  # even for a table, and odd for linear pieces
NO_CURVE: Final = -1

_LONGEST_FREE_TABLE: Final = 4096
_MOST_FREE_CELLS: Final = 1_000_000


@final
class Curves:
    """Stores each function as a lookup table or as linear pieces. A `Curve` is a handle to one."""

    def __init__(self) -> None:
        self.cells = vec[i64]()
        self._of_functions: Final[dict[Function, int]] = {}
        self._of_distances: Final[dict[object, int]] = {}

    def at(self, curve: Curve, value: i64) -> i64:
        if curve & 1:
            return self._on_pieces(curve >> 1, value)
        return self.cells[(curve >> 1) + value]

    def _on_pieces(self, start: i64, value: i64) -> i64:
        """The number of pieces is followed by the first value, height and slope of each."""
        cells = self.cells
        piece, count = start + 1, cells[start]
        while count > 1:
            half = count >> 1
            if cells[piece + 3 * half] <= value:
                piece += 3 * half
            count -= half
        return cells[piece + 1] + cells[piece + 2] * (value - cells[piece])

    def of(self, function: Function) -> Curve:
        if function not in self._of_functions:
            self._of_functions[function] = self._add(function.pieces)
        return self._of_functions[function]

    def distance_to(self, allowed: Ranges, low: int, high: int) -> Curve:
        """How far each value from `low` to `high` is from the nearest that is allowed."""
        key = (low, high, tuple(allowed))
        if key not in self._of_distances:
            self._of_distances[key] = self._add(_distances(allowed, low, high))
        return self._of_distances[key]

    def _add(self, pieces: list[Piece]) -> Curve:
        start: i64 = len(self.cells)
        low = pieces[0][0]
        if is_worth_a_table(pieces[-1][1] - low + 1, len(pieces), start):
            for first, last, slope, offset in pieces:
                # A height fits in a word but its two parts may not, so `value` is no i64.
                for value in range(low + int(len(self.cells) - start), last + 1):
                    self.cells = append(self.cells, slope * max(value, first) + offset)
            return (start - low) * 2
        self.cells = append(self.cells, len(pieces))
        for first, last, slope, offset in pieces:
            for cell in [first, slope * first + offset, slope if last > first else 0]:
                self.cells = append(self.cells, cell)
        return start * 2 + 1


def is_worth_a_table(length: int, piece_count: int, cells_so_far: int) -> bool:
    """Allow short tables within a memory budget, and any that is little longer than its pieces."""
    is_free = length <= _LONGEST_FREE_TABLE and cells_so_far < _MOST_FREE_CELLS
    return is_free or length <= 16 + 8 * piece_count


def _distances(allowed: Ranges, low: int, high: int) -> list[Piece]:
    ranges = intersection([(low, high)], allowed)
    if not ranges:
        return [(low, high, 0, 1)]
    pieces: list[Piece] = [(low, ranges[0][0] - 1, -1, ranges[0][0])]
    for index, (first, last) in enumerate(ranges):
        pieces.append((first, last, 0, 0))
        if index + 1 == len(ranges):
            pieces.append((last + 1, high, 1, -last))
        else:
            following = ranges[index + 1][0]
            middle = (last + following) // 2
            pieces += [(last + 1, middle, 1, -last), (middle + 1, following - 1, -1, following)]
    return [piece for piece in pieces if piece[0] <= piece[1]]
