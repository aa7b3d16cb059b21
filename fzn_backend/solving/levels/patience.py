"""How long a stage's turn lasts.

The *main* stage is the first that is open: the lead, or else the highest open level. Its turns
grow, and the other stages keep up with it, each by its share.
"""

import time
from typing import Final

from fzn_backend.solving.levels.aims import Aim
from fzn_backend.solving.levels.standing import Standing
from fzn_backend.solving.stage import Stage

# Some strategies pay late, so after a gain a stage may go on for this part of its work so far.
PATIENCE: Final = 0.5
# It may always go on for this much work, which is about a quarter of a second.
LEAST_PATIENCE: Final = 50_000_000
# The main stage's strategies have trials that grow with the model, and it is left to finish them.
TRIALS_PER_CONSTRAINT: Final = 10_000
# Of the main stage's work. The second stage has the best chance of a gain that lasts.
_SHARE_OF_THE_SECOND: Final = 0.5
_SHARE_OF_THE_LATER: Final = 0.2


def allowance(place: int, own_work: int, main_work: int, constraints: int) -> float:
    """The work for a turn without a gain, of the stage at that place among the open ones."""
    if place == 0:
        return max(PATIENCE * own_work, TRIALS_PER_CONSTRAINT * constraints - own_work)
    return main_work * (_SHARE_OF_THE_SECOND if place == 1 else _SHARE_OF_THE_LATER) - own_work


class Turn:
    """It lasts for `work`, and then while it gains solutions or bounds at the first open level."""

    def __init__(self, aim: Aim, stage: Stage, standing: Standing, work: float) -> None:
        self.aim = aim
        self.stage = stage
        self.standing = standing
        self._front = self._first_open_level()
        self._last_work = stage.work() + max(LEAST_PATIENCE, work)

    def _first_open_level(self) -> list[tuple[int, int, int]]:
        standing = self.standing
        levels = standing.open_levels()[:1] if standing.costs else []
        return [(level, standing.costs[level], standing.bounds[level]) for level in levels]

    def is_over(self, deadline: float) -> bool:
        aim, standing, work = self.aim, self.standing, self.stage.work()
        if not standing.costs:
            return False
        if not aim.applies_to(standing.costs) or all(map(standing.is_proved, aim.levels)):
            return True
        if (front := self._first_open_level()) != self._front:
            self._front = front
            self._last_work = max(self._last_work, work + max(LEAST_PATIENCE, PATIENCE * work))
        return work >= self._last_work or time.monotonic() >= deadline
