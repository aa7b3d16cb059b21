"""Random numbers that are the same compiled and interpreted.

Local search draws several for each move. Those of `librt.random` cost 2.5 times as much, and an
exponential one from a logarithm 8 times as much as one from the table here.
"""

from math import log
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

_QUANTILES: Final = 256
_BITS: Final = 31
_MASK: Final = 2**31 - 1
_MULTIPLIER: Final = 1_967_773_818  # this * 2^31 - 1 is a safe prime, so the period is about 2^61
# Draws from the exponential distribution, by quantile. The first is where its tail begins.
_EXPONENTIALS: Final = vec[float](
    [-log((index + 0.5 if index else 1.0) / _QUANTILES) for index in range(_QUANTILES)]
)


@final
class RandomGenerator:
    """Marsaglia's multiply-with-carry generator, whose products fit in 64 bits."""

    def __init__(self, seed: int) -> None:
        self._state: i64 = _scrambled(seed)
        self._exponentials: Final = _EXPONENTIALS

    def branch_off(self, stream: int) -> None:
        """Go over to another sequence, so that copies of one generator stop agreeing."""
        self._state = _scrambled(int(self._state) + stream)

    def _next(self) -> i64:
        self._state = (self._state & _MASK) * _MULTIPLIER + (self._state >> _BITS)
        return self._state & _MASK

    def below(self, end: i64) -> i64:
        """A whole number from 0 up to, and without, `end`."""
        if end > _MASK:
            return ((self._next() << _BITS) | self._next()) % end
        return (self._next() * end) >> _BITS

    def fraction(self) -> float:
        return float(self._next()) / (_MASK + 1)

    def exponential(self) -> float:
        """An exponential draw of mean 1. It is memoryless, so a draw in the tail adds another."""
        total = 0.0
        while True:
            index = self.below(_QUANTILES)
            total += self._exponentials[index]
            if index:
                return total

    def shuffled(self, items: list[int]) -> list[int]:
        return [item for _, item in sorted([(self._next(), item) for item in items])]


def _scrambled(seed: int) -> int:
    """A state that is far from those of the neighbouring seeds, and never 0."""
    return (seed * 0x9E3779B97F4A7C15 + 0x2545F4914F6CDD1D) % 2**60 + 1
