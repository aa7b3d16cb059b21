"""The time limit and signals.

This module must stay interpreted: Python runs a signal handler only between bytecodes, and a
call of `poll` is the one place where compiled code passes any.
"""

import signal
import time


class Stop(BaseException):
    """Ends the search early. What was found so far stands."""


class Stopper:
    def __init__(self, time_limit_ms: int | None) -> None:
        self.started = time.monotonic()
        self._deadline = self.started + min(time_limit_ms or 10**15, 10**15) / 1000
        self._is_signalled = False
        self.is_waiting = False  # for input, so that a signal must stop the run there and then

    def listen_for_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._on_signal)

    def _on_signal(self, _number: int, _frame: object) -> None:
        self._is_signalled = True
        if self.is_waiting:
            self.is_waiting = False
            raise Stop

    def poll(self) -> None:
        if self._is_signalled or time.monotonic() >= self._deadline:
            raise Stop

    def seconds(self) -> float:
        return time.monotonic() - self.started
