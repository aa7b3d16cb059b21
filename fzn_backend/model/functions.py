"""Piecewise linear functions of one integer variable. A wide domain needs no more memory."""

from math import gcd
from typing import Final, TypeAlias, final

from fzn_backend.support.ranges import Ranges, first_range_reaching, intersection, members, size_of

Piece: TypeAlias = tuple[int, int, int, int]  # from `first` to `last`, `slope` * x + `offset`


@final
class Domain:
    """The values of a variable. It is not empty."""

    def __init__(self, ranges: Ranges) -> None:
        self.ranges: Final = ranges
        self.low: Final = ranges[0][0]
        self.high: Final = ranges[-1][1]
        self.size: Final = size_of(ranges)
        self._places: dict[int, int] | None = None

    def between(self, first: int, last: int) -> list[int]:
        return members(intersection([(first, last)], self.ranges))

    def count(self, first: int, last: int) -> int:
        """The number of values from one to another. The domain must be small enough to list."""
        if len(self.ranges) == 1:
            return last - first + 1
        if self._places is None:
            self._places = {value: place for place, value in enumerate(members(self.ranges))}
        return self._places[last] - self._places[first] + 1


@final
class Function:
    """A function that is 0 at the lowest value of its domain. Equal functions are one object.

    The pieces are in ascending order, and begin and end on values of the domain.
    """

    def __init__(self, number: int, domain: Domain, pieces: list[Piece]) -> None:
        self.number: Final = number
        self.domain: Final = domain
        self.pieces: Final = pieces
        heights = [height for _, height in corners_of(pieces)]
        steps = [heights[index] - heights[index - 1] for index in range(1, len(heights))]
        self.low: Final = min(heights)
        self.high: Final = max(heights)
        self.rises: Final = any(step > 0 for step in steps)  # somewhere
        self.falls: Final = any(step < 0 for step in steps)
        self.slope: Final = pieces[0][2] if len(pieces) == 1 else 0  # 0 unless it is linear
        # `unit` divides every height (value of the function), and is signed as the first nonzero.
        divisor = gcd(*heights, *[piece[2] for piece in pieces])
        self.unit: Final = divisor if next((h for h in heights if h), 0) > 0 else -divisor
        self._sparse: tuple[int, dict[int, int]] | None = None

    def at(self, value: int) -> int:
        piece = self.pieces[piece_reaching(self.pieces, value)]
        return piece[2] * value + piece[3]

    def corners(self) -> list[tuple[int, int]]:
        """Return the breakpoints, as pairs of a value and the function's height there."""
        return corners_of(self.pieces)

    def preimage(self, allowed: Ranges) -> Ranges:
        """Return unmerged ranges that cover the domain's values whose height is in `allowed`."""
        found: Ranges = []
        for first, last, slope, offset in self.pieces:
            ends = slope * first + offset, slope * last + offset
            for low, high in intersection([(min(ends), max(ends))], allowed):
                if slope == 0:
                    found.append((first, last))
                elif slope > 0:
                    found.append((-((offset - low) // slope), (high - offset) // slope))
                else:
                    found.append((-((offset - high) // slope), (low - offset) // slope))
        return found

    def sparse(self) -> tuple[int, dict[int, int]]:
        """Return the commonest height, and the difference from it at each value that has another.

        The caller sees to it that the domain is small enough to list.
        """
        if self._sparse is None:
            tally: dict[int, int] = {}
            for first, last, slope, offset in self.pieces:
                if slope == 0:
                    tally[offset] = tally.get(offset, 0) + self.domain.count(first, last)
                else:
                    for value in self.domain.between(first, last):
                        tally[slope * value + offset] = tally.get(slope * value + offset, 0) + 1
            usual, differences = max(tally, key=lambda height: tally[height]), dict[int, int]()
            for first, last, slope, offset in self.pieces:
                if slope or offset != usual:
                    for value in self.domain.between(first, last):
                        if slope * value + offset != usual:
                            differences[value] = slope * value + offset - usual
            self._sparse = usual, differences
        return self._sparse


def corners_of(pieces: list[Piece]) -> list[tuple[int, int]]:
    corners: list[tuple[int, int]] = []
    for first, last, slope, offset in pieces:
        corners.append((first, slope * first + offset))
        if last > first:
            corners.append((last, slope * last + offset))
    return corners


def piece_reaching(pieces: list[Piece], value: int) -> int:
    """The index of the first piece that ends at or after `value`, or else of the last."""
    start, end = 0, len(pieces) - 1
    while start < end:
        middle = (start + end) // 2
        if pieces[middle][1] < value:
            start = middle + 1
        else:
            end = middle
    return start


def fewest_pieces(domain: Domain, pieces: list[Piece]) -> list[Piece]:
    """Return the canonical pieces, which depend only on the function's heights on the domain."""
    joined: list[Piece] = []
    ranges = domain.ranges
    for first, last, slope, offset in pieces:
        index = first_range_reaching(ranges, first)
        while index < len(ranges) and ranges[index][0] <= last:
            low, high = max(first, ranges[index][0]), min(last, ranges[index][1])
            # After three points in a row, the last piece is on their line.
            for value in range(low, min(low + 2, high) + 1):
                _add_point(joined, value, slope * value + offset)
            start, _, rate, base = joined[-1]
            index += 1
            if (rate, base) == (slope, offset) and start < high < last:
                # The rest of this piece is on that line too, however many holes the domain has.
                index = first_range_reaching(ranges, last + 1)
                is_inside = index < len(ranges) and ranges[index][0] <= last
                high, index = last if is_inside else ranges[index - 1][1], len(ranges)
            joined[-1] = (start, high, rate, base)
    return joined


def _add_point(pieces: list[Piece], value: int, height: int) -> None:
    if pieces:
        first, last, slope, offset = pieces[-1]
        if first == last and (height - offset) % (value - first) == 0:
            slope = (height - offset) // (value - first)
            offset -= slope * first
        if slope * value + offset == height:
            pieces[-1] = (first, value, slope, offset)
            return
    pieces.append((value, value, 0, height))
