"""A deterministic clock, which counts work in place of seconds."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

_WORK_BETWEEN_POLLS: Final = 20_000


@final
class Clock:
    """Counts work, roughly in memory accesses, and regularly lets the outside world interrupt.

    Budgets are set in work and not in seconds, so that a seed always gives the same search.
    Compiled code runs no signal handler, so every long loop must call `spend`.
    """

    def __init__(self, poll: Callable[[], None]) -> None:
        self.poll = poll  # raises to stop the solver
        self.work: i64 = 0
        self._next_poll: i64 = 0

    def spend(self, work: i64) -> None:
        self.work += work
        if self.work >= self._next_poll:
            self._next_poll = self.work + _WORK_BETWEEN_POLLS
            self.poll()
