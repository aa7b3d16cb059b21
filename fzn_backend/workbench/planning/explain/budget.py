"""The time that a step may take, unless Ctrl-C comes first."""

import math
import time

from fzn_backend.workbench.driver.process import StopEvent

MORE_TIME = "--explain-limit allows more"


class OutOfTime(Exception):
    pass


class Budget:
    """A deadline. No time is left once `stop` is set."""

    def __init__(self, stop: StopEvent, seconds: float = math.inf) -> None:
        self.stop = stop
        self._started = time.monotonic()
        self._deadline = self._started + seconds

    def seconds_used(self) -> float:
        return time.monotonic() - self._started

    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self._deadline - time.monotonic())

    def is_spent(self) -> bool:
        return self.seconds_left() == 0

    def check(self) -> None:
        if self.is_spent():
            raise OutOfTime

    def again(self) -> "Budget":
        """A new budget, as long as this one was, that starts now."""
        return Budget(self.stop, self._deadline - self._started)

    def share(self, fraction: float) -> "Budget":
        """A new budget with this fraction of the time that is left."""
        return Budget(self.stop, self.seconds_left() * min(1.0, fraction))
