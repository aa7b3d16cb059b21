"""How long a stage's turn lasts."""

import time
from typing import Final

from fzn_backend.solving.levels.aims import Aim
from fzn_backend.solving.levels.standing import Standing
from fzn_backend.solving.stage import Stage

# A turn may go without a gain for this much work, about a quarter of a second.
LEAST_PATIENCE: Final = 50_000_000


class Turn:
    """It lasts while the stage gains at the first open level, be it a solution or a bound.

    Some strategies pay late, so the stage may go without a gain for `patience` times the work that
    it has had so far. That includes `earlier` work on the same levels, by stages that have gone.
    """

    def __init__(
        self, aim: Aim, stage: Stage, standing: Standing, patience: float, earlier: int
    ) -> None:
        self.aim = aim
        self.stage = stage
        self.standing = standing
        self._patience = patience
        self._earlier = earlier
        self._front: tuple[int, ...] | None = None
        self._last_work = 0.0

    def is_over(self, deadline: float) -> bool:
        aim, standing, work = self.aim, self.standing, self.stage.work()
        if not standing.costs:
            return False
        if not aim.applies_to(standing.costs) or all(map(standing.is_proved, aim.levels)):
            return True
        level = standing.open_levels()[0]
        front = level, standing.costs[level], standing.bounds[level]
        if front != self._front:
            self._front = front
            self._last_work = work + max(LEAST_PATIENCE, self._patience * (self._earlier + work))
        return work >= self._last_work or time.monotonic() >= deadline
