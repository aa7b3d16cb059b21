"""Whether the program that reads the output keeps up with it."""

import sys
import time
from math import inf
from typing import Final, TextIO

_MOST_UNREAD_BYTES: Final = 8192
_PATIENCE_SECONDS: Final = 0.25  # for the whole run, so that a quick reader misses nothing
_PAUSE_SECONDS: Final = 0.001
_LAGS_TO_CATCH_UP: Final = 3  # for the solution that it is busy with, the next one, and to be safe


class Backlog:
    """MiniZinc can take seconds over each solution of a large model.

    It also drops what it has not read by its time limit. So near the deadline a slow reader is
    given nothing more, and is then free to take the last solution, which is the best.
    """

    def __init__(self, out: TextIO, deadline: float) -> None:
        self._out = out
        self._deadline = deadline
        self._patience = _PATIENCE_SECONDS
        self._behind_since = inf
        self._longest_lag = 0.0

    def has_room(self) -> bool:
        is_behind, now = self._is_behind(), time.monotonic()
        self._behind_since = min(self._behind_since, now) if is_behind else inf
        self._longest_lag = max(self._longest_lag, now - self._behind_since)
        return not is_behind and now + _LAGS_TO_CATCH_UP * self._longest_lag < self._deadline

    def _is_behind(self) -> bool:
        while _unread_bytes(self._out) > _MOST_UNREAD_BYTES:
            if self._patience <= 0:
                return True
            time.sleep(_PAUSE_SECONDS)
            self._patience -= _PAUSE_SECONDS
        return False


def _unread_bytes(out: TextIO) -> int:
    """Only Linux tells the writer of a pipe."""
    if sys.platform != "linux" or out.seekable() or out.isatty():
        return 0
    import fcntl
    import termios

    try:
        return int.from_bytes(fcntl.ioctl(out, termios.FIONREAD, bytes(4)), sys.byteorder)
    except OSError:
        return 0
