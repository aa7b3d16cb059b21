"""The functions that FlatZinc applies to an integer, before they have a domain."""

from typing import Final, final

from fzn_backend.model.functions import Piece, piece_reaching
from fzn_backend.support.ranges import Ranges

ENDLESS: Final[int] = 10**400  # stands for no limit. No sum comes near it


@final
class FunctionShape:
    """A piecewise linear function on all integers. Caches use the object's identity as the key."""

    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces: Final = pieces

    def piece_at(self, value: int) -> Piece:
        return self.pieces[piece_reaching(self.pieces, value)]

    def of_line(self, line: Piece) -> list[Piece]:
        """The pieces of this shape applied to a linear piece, in rising order."""
        first, last, slope, offset = line
        ends = slope * first + offset, slope * last + offset
        start, end = piece_reaching(self.pieces, min(ends)), piece_reaching(self.pieces, max(ends))
        found: list[Piece] = []
        for low, high, rate, base in self.pieces[start : end + 1]:
            low, high = max(low, min(ends)), min(high, max(ends))
            if slope == 0:
                low, high = first, last
            elif slope > 0:
                low, high = -((offset - low) // slope), (high - offset) // slope
            else:
                low, high = -((offset - high) // slope), (low - offset) // slope
            if low <= high:
                found.append((low, high, rate * slope, rate * offset + base))
        return found if slope >= 0 else found[::-1]


POSITIVE_PART: Final = FunctionShape([(-ENDLESS, 0, 0, 0), (1, ENDLESS, 1, 0)])
MAGNITUDE: Final = FunctionShape([(-ENDLESS, 0, -1, 0), (1, ENDLESS, 1, 0)])


def membership(allowed: Ranges) -> FunctionShape:
    """1 inside the ranges, and 0 outside."""
    pieces: list[Piece] = []
    start = -ENDLESS
    for low, high in allowed:
        if start < low:
            pieces.append((start, low - 1, 0, 0))
        pieces.append((low, high, 0, 1))
        start = high + 1
    if start <= ENDLESS:
        pieces.append((start, ENDLESS, 0, 0))
    return FunctionShape(pieces)


def table(first: int, heights: list[int]) -> FunctionShape:
    """Return the shape with these heights from `first` on. It is constant beyond either end."""
    starts = [i for i in range(len(heights)) if i == 0 or heights[i] != heights[i - 1]]
    borders = [-ENDLESS, *[first + index for index in starts[1:]], ENDLESS + 1]
    return FunctionShape(
        [(borders[k], borders[k + 1] - 1, 0, heights[i]) for k, i in enumerate(starts)]
    )
