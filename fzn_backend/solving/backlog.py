"""Whether the program that reads the output keeps up with it."""

import sys
import time
from typing import Final, TextIO

_MOST_UNREAD_BYTES: Final = 8192
_PATIENCE_SECONDS: Final = 0.25  # for the whole run, so that a quick reader misses nothing
_PAUSE_SECONDS: Final = 0.001


class Backlog:
    """MiniZinc can take longer over a large solution than the search takes to find the next."""

    def __init__(self, out: TextIO) -> None:
        self._out = out
        self._patience = _PATIENCE_SECONDS

    def has_room(self) -> bool:
        while _unread_bytes(self._out) > _MOST_UNREAD_BYTES:
            if self._patience <= 0:
                return False
            time.sleep(_PAUSE_SECONDS)
            self._patience -= _PAUSE_SECONDS
        return True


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
