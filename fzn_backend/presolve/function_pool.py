"""Arithmetic on functions. A large model has few distinct ones, so each result is remembered."""

from collections.abc import Callable
from typing import Final, final

from fzn_backend.model.functions import Domain, Function, Piece, fewest_pieces
from fzn_backend.presolve.shapes import ENDLESS, FunctionShape
from fzn_backend.support.ranges import Ranges, intersection, merge

_NUMBER_BITS: Final = 30
_MOST_NEW_PIECES: Final = 20_000  # each nested `abs` can double the pieces of a function


class TooLargeError(Exception):
    """The model's numbers or functions are too large for presolve, which then gives up."""


@final
class FunctionPool:
    """Hands out one object for equal domains, and for equal functions."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend: Final = spend
        self._domains: Final[dict[object, Domain]] = {}
        self._functions: Final[dict[object, Function]] = {}
        self._identities: Final[dict[Domain, Function]] = {}
        self._products: Final[dict[int, Function]] = {}
        self._quotients: Final[dict[int, Function]] = {}
        self._sums: Final[dict[int, Function]] = {}
        self._compositions: Final[dict[object, tuple[int, Function]]] = {}
        self._shapes: Final[dict[Function, FunctionShape]] = {}
        self._images: Final[dict[object, Ranges]] = {}
        self._preimages: Final[dict[object, Ranges]] = {}

    def domain(self, ranges: Ranges) -> Domain:
        key = tuple(ranges)
        known = self._domains.get(key)
        if known is None:
            known = self._domains[key] = Domain(ranges)
        return known

    def of_pieces(self, domain: Domain, pieces: list[Piece]) -> tuple[int, Function]:
        """Split the pieces into the height at the lowest value and a function that is 0 there."""
        self._spend(20 * (len(pieces) + len(domain.ranges)))
        pieces = fewest_pieces(domain, pieces)
        start = pieces[0][2] * domain.low + pieces[0][3]
        pieces = [(first, last, slope, offset - start) for first, last, slope, offset in pieces]
        key = (domain, tuple(pieces))
        known = self._functions.get(key)
        if known is None:
            known = self._functions[key] = Function(len(self._functions), domain, pieces)
        return start, known

    def identity(self, domain: Domain) -> Function:
        """x minus its lowest value."""
        known = self._identities.get(domain)
        if known is None:
            known = self.of_pieces(domain, [(domain.low, domain.high, 1, 0)])[1]
            self._identities[domain] = known
        return known

    def times(self, function: Function, factor: int) -> Function:
        if factor == 1:
            return function
        key = (factor << _NUMBER_BITS) + function.number
        known = self._products.get(key)
        if known is None:
            pieces = [(a, b, s * factor, c * factor) for a, b, s, c in function.pieces]
            known = self._products[key] = self.of_pieces(function.domain, pieces)[1]
        return known

    def divided(self, function: Function, divisor: int) -> Function:
        """The function over a divisor, which must divide its unit."""
        if divisor == 1:
            return function
        key = (divisor << _NUMBER_BITS) + function.number
        known = self._quotients.get(key)
        if known is None:
            pieces = [(a, b, s // divisor, c // divisor) for a, b, s, c in function.pieces]
            known = self._quotients[key] = self.of_pieces(function.domain, pieces)[1]
        return known

    def plus(self, left: Function, right: Function) -> Function:
        key = (left.number << _NUMBER_BITS) + right.number
        known = self._sums.get(key)
        if known is None:
            pieces = _added(left.pieces, right.pieces)
            known = self._sums[key] = self.of_pieces(left.domain, pieces)[1]
        return known

    def composed(
        self, shape: FunctionShape, constant: int, function: Function
    ) -> tuple[int, Function]:
        """shape(constant + function), as `of_pieces` gives it."""
        key = (shape, constant, function)
        if key not in self._compositions:
            pieces = [
                piece
                for first, last, slope, offset in function.pieces
                for piece in shape.of_line((first, last, slope, offset + constant))
            ]
            if len(pieces) > _MOST_NEW_PIECES + len(shape.pieces) + len(function.pieces):
                raise TooLargeError
            self._compositions[key] = self.of_pieces(function.domain, pieces)
        return self._compositions[key]

    def shape_of(self, function: Function) -> FunctionShape:
        """Extend the function to all integers, by prolonging each piece to meet the next."""
        if function not in self._shapes:
            pieces = function.pieces
            starts = [-ENDLESS, *[piece[0] for piece in pieces[1:]], ENDLESS + 1]
            drawn = [(starts[i], starts[i + 1] - 1, p[2], p[3]) for i, p in enumerate(pieces)]
            self._shapes[function] = FunctionShape(drawn)
        return self._shapes[function]

    def image(self, function: Function, constant: int) -> Ranges:
        """Ranges that hold every value of constant + function."""
        key = (function, constant)
        if key not in self._images:
            heights: Ranges = []
            for first, last, slope, offset in function.pieces:
                for low, high in intersection([(first, last)], function.domain.ranges):
                    ends = slope * low + offset + constant, slope * high + offset + constant
                    is_pair = high == low + 1
                    heights += [(end, end) for end in ends] if is_pair else [(min(ends), max(ends))]
            self._images[key] = merge(heights)
        return self._images[key]

    def where(self, function: Function, height: int) -> Ranges:
        """The values of the domain at which the function has this height."""
        key = (function, height)
        known = self._preimages.get(key)
        if known is None:
            known = self._preimages[key] = values_giving(function, [(height, height)])
        return known


def values_giving(function: Function, heights: Ranges) -> Ranges:
    """The values of the domain at which the function has one of these heights."""
    return intersection(merge(function.preimage(heights)), function.domain.ranges)


def _added(left: list[Piece], right: list[Piece]) -> list[Piece]:
    pieces: list[Piece] = []
    i = j = 0
    while i < len(left) and j < len(right):
        one, other = left[i], right[j]
        first, last = max(one[0], other[0]), min(one[1], other[1])
        if first <= last:
            pieces.append((first, last, one[2] + other[2], one[3] + other[3]))
        i += one[1] == last
        j += other[1] == last
    return pieces
