"""The time limit, signals, `--stall` and `--gap`.

This module must stay interpreted: Python runs a signal handler only between bytecodes, and a
call of `poll` is the one place where compiled code passes any.
"""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import NamedTuple


class Stop(BaseException):
    """Ends the search early. What was found so far stands."""


class Gap(NamedTuple):
    """How far the best solution may be from the bound, in units or in percent of its value."""

    size: float
    is_percentage: bool = False

    def covers(self, value: float | None, bound: float | None) -> bool:
        if value is None or bound is None:
            return False
        if self.is_percentage:
            return 100 * abs(value - bound) <= self.size * abs(value)
        return abs(value - bound) <= self.size


class Stopper:
    def __init__(self, time_limit_ms: int | None) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + min(time_limit_ms or 10**15, 10**15) / 1000
        self._stalls_at = inf
        self._is_signalled = False
        self._is_waiting = False

    def listen_for_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._on_signal)

    def _on_signal(self, _number: int, _frame: object) -> None:
        self._is_signalled = True
        if self._is_waiting:
            self._is_waiting = False
            raise Stop

    @contextmanager
    def waiting_for_input(self) -> Iterator[None]:
        """Nothing polls during a read that blocks, so a signal or an alarm stops it at once."""
        has_alarm = hasattr(signal, "setitimer")
        if has_alarm:
            signal.signal(signal.SIGALRM, self._on_signal)
            signal.setitimer(
                signal.ITIMER_REAL, min(max(self.deadline - time.monotonic(), 1e-6), 1e8)
            )
        self._is_waiting = True
        try:
            self.poll()
            yield
        finally:
            self._is_waiting = False
            if has_alarm:
                signal.setitimer(signal.ITIMER_REAL, 0)

    def stall_after(self, milliseconds: int) -> None:
        """Stop that long from now, unless this is called again before."""
        self._stalls_at = time.monotonic() + min(milliseconds, 10**15) / 1000

    def end(self) -> float:
        """When the run stops if no better solution comes, on the monotonic clock."""
        return min(self.deadline, self._stalls_at)

    def poll(self) -> None:
        now = time.monotonic()
        if self._is_signalled or now >= self.deadline or now >= self._stalls_at:
            raise Stop

    def seconds(self) -> float:
        return time.monotonic() - self.started
