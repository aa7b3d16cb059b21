"""Takes the common factor out of a sum, so that a count and a multiple of it are one `Sum`."""

from math import gcd
from typing import Final, final

from fzn_backend.model.functions import Function, Piece
from fzn_backend.model.variables import Term
from fzn_backend.presolve.function_pool import FunctionPool
from fzn_backend.support.ranges import intersection, members


@final
class Factors:
    """Finds the factors of functions. Their `unit` may be smaller, as it also divides the slopes.

    On the domain {0, 4, 5}, the function 100 * [x = 4] crosses the hole with a slope of 25.
    """

    def __init__(self, functions: FunctionPool) -> None:
        self._functions: Final = functions
        self._factors: Final[dict[Function, int]] = {}
        self._quotients: Final[dict[tuple[Function, int], Function]] = {}

    def split(self, terms: list[Term]) -> tuple[int, list[Term]]:
        """Return the factor, which is signed as the first term, and the terms divided by it."""
        factor = 0
        for _, function in terms:
            factor = 1 if factor == 1 else gcd(factor, self._factor_of(function))
        factor = factor if terms[0][1].unit > 0 else -factor
        return factor, [(variable, self._divided(f, factor)) for variable, f in terms]

    def _factor_of(self, function: Function) -> int:
        """A divisor of every height. For a line through three values it divides the slope too."""
        domain = function.domain
        if len(domain.ranges) == 1 or (function.slope and domain.size > 2):
            return function.unit
        if function not in self._factors:
            factor = 0
            for first, last, slope, offset in function.pieces:
                ranges = intersection([(first, last)], domain.ranges) if slope else [(first, first)]
                for low, high in ranges:
                    factor = gcd(factor, slope * low + offset, slope if high > low else 0)
            self._factors[function] = factor
        return self._factors[function]

    def _divided(self, function: Function, factor: int) -> Function:
        if function.unit % factor == 0:
            return self._functions.divided(function, factor)
        if (function, factor) not in self._quotients:
            pieces: list[Piece] = []
            for first, last, slope, offset in function.pieces:
                if slope % factor == 0:
                    pieces.append((first, last, slope // factor, offset // factor))
                else:  # No two of these values are neighbours, so they are no more than the holes.
                    values = members(intersection([(first, last)], function.domain.ranges))
                    pieces += [(x, x, 0, (slope * x + offset) // factor) for x in values]
            quotient = self._functions.of_pieces(function.domain, pieces)[1]
            self._quotients[function, factor] = quotient
        return self._quotients[function, factor]
