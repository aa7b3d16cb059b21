"""Restart policies, Luby's among them: how many failures each run of the search may take."""

from typing import Final, final

_LONGEST: Final = 1 << 60


@final
class Restarts:
    """`kind` is that of a `restart_*` annotation: none, constant, linear, geometric or luby."""

    def __init__(self, kind: str, scale: int = 1, base: float = 1.0) -> None:
        self.kind: Final = kind
        self.scale: Final = min(max(scale, 1), _LONGEST)
        self.base: Final = max(base, 1.0)
        self._runs = 0
        self._growth = 1.0

    def next_limit(self) -> int:
        self._runs += 1
        if self.kind == "none":
            return _LONGEST
        if self.kind == "geometric":
            limit = int(self.scale * self._growth)
            self._growth = min(self._growth * self.base, float(_LONGEST))
        elif self.kind == "luby":
            limit = self.scale * _luby(self._runs)
        else:
            limit = self.scale * (self._runs if self.kind == "linear" else 1)
        return min(limit, _LONGEST)


def _luby(run: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, 1, ..."""
    while run & (run + 1):
        run -= (1 << (run.bit_length() - 1)) - 1
    return (run + 1) // 2
