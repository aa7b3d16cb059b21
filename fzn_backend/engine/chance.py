"""Random numbers that are the same compiled and interpreted, and cheap in both."""

from typing import Final, final

from mypy_extensions import i64

_MODULUS: Final = 2_147_483_647
_MULTIPLIER: Final = 48_271


@final
class Chance:
    """Park and Miller's minimal standard generator, whose products fit in 64 bits."""

    def __init__(self, seed: int) -> None:
        self._state: i64 = (seed * 2_654_435_761 + 12_345) % (_MODULUS - 1) + 1

    def _next(self) -> i64:
        self._state = self._state * _MULTIPLIER % _MODULUS
        return self._state

    def below(self, end: i64) -> i64:
        if end < _MODULUS:
            return self._next() % end
        return ((self._next() << 31) | self._next()) % end

    def fraction(self) -> float:
        return float(self._next()) / _MODULUS

    def skip(self, stream: int) -> None:
        """Go over to another sequence."""
        self._state = (self._state + stream * 715_827_883) % (_MODULUS - 1) + 1

    def shuffled(self, items: list[int]) -> list[int]:
        return [item for _, item in sorted([(self._next(), item) for item in items])]
