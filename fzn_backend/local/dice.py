"""Random numbers for the inner loop, where a division or a call to the engine would show."""

from math import log
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

_QUANTILES: Final = 256
_BITS: Final = 31
_MASK: Final = 2**31 - 1
_MULTIPLIER: Final = 1_967_773_818  # times 2^31, less 1, it is a safe prime: the period is 2^61


@final
class Dice:
    """Marsaglia's multiply-with-carry, whose products fit in 64 bits."""

    def __init__(self, seed: int) -> None:
        self._state: i64 = (seed * 0x9E3779B97F4A7C15 + 0x2545F4914F6CDD1D) % 2**60 + 1
        chances = [(index + 0.5) / _QUANTILES for index in range(1, _QUANTILES)]
        self._quantiles: Final = vec[float]([-log(each) for each in [1 / _QUANTILES, *chances]])

    def _next(self) -> i64:
        self._state = (self._state & _MASK) * _MULTIPLIER + (self._state >> _BITS)
        return self._state & _MASK

    def below(self, end: i64) -> i64:
        """`end` is at most 2^32."""
        return (self._next() * end) >> _BITS

    def exponential(self) -> float:
        """With a mean of 1. Having no memory, its tail beyond the table is a copy of the whole."""
        total = 0.0
        while True:
            index = self.below(_QUANTILES)
            total += self._quantiles[index]
            if index:
                return total
