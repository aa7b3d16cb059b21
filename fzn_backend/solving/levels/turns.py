"""The stages take turns until every level is proved.

The *lead* minimises the first levels, usually all, as one weighted sum. That keeps the structure
that local search and column generation live on. Each open level also has a stage to itself, in
which the levels above are limited to the incumbent's costs. There the level is not drowned by
heavier ones, and a bound can be rounded up to its own unit. All stages start from the incumbent.
"""

import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Final

from fzn_backend.solving.levels.aims import Aim, leading_aim
from fzn_backend.solving.levels.hierarchy import Hierarchy
from fzn_backend.solving.levels.patience import Turn, allowance
from fzn_backend.solving.levels.standing import Standing
from fzn_backend.solving.stage import Host, Stage
from fzn_backend.solving.statistics import Statistics, combined
from fzn_backend.solving.stopping import Gap

# Under a time limit, the lead leaves this part of the remaining time to the single levels.
_PART_FOR_THE_LEVELS: Final = 0.2
# A stage that only helps the lead is set up if it then has at least this many times as long.
_TIMES_THE_SET_UP: Final = 3
# Stages wait in memory for their next turn, as long as they have this many constraints in all.
_MOST_CONSTRAINTS_KEPT: Final = 300_000


class Turns:
    """It stands between the run and its stages, and passes on only the better solutions."""

    def __init__(self, hierarchy: Hierarchy, host: Host) -> None:
        self.hierarchy = hierarchy
        self.host = host
        self.options, self.stopper = host.options, host.stopper
        self.standing = Standing(hierarchy)
        self._lead = self._aim = leading_aim(hierarchy.levels)  # `_aim` is that of this turn
        self._stages: dict[Aim, Stage] = {}
        self._earlier_work: Counter[range] = Counter()  # of retired stages, by their levels
        self._started, self._seconds_to_set_up = time.monotonic(), 0.0  # as the lead took
        self._retired = Statistics()
        self._incumbent: Callable[[], list[int]] = list  # gives the value of each variable
        self._judged: list[int] = []  # the bounds last held against the gap, renewed by any news
        self._root_bound: int | None = None
        self._stage: Stage | None = None
        lead = self._stage_for(self._lead)
        self.warnings, self._is_free = lead.warnings, lead.solver.is_free()

    def run(self) -> None:
        """Returns once the search is complete."""
        try:
            while self._open_aims():
                for aim in self._round():
                    if not self._take_turn(aim):
                        return
            for aim in list(self._stages):
                self._retire(aim)
        finally:
            for stage in self._stages.values():
                stage.dismiss_workers()

    def _round(self) -> Iterator[Aim]:
        """The lead, and then each level that is open when its turn comes."""
        singles = [range(level, level + 1) for level in range(len(self.hierarchy.levels))]
        for levels in dict.fromkeys([self._lead.levels, *singles]):
            aims = [aim for aim in self._open_aims() if aim.levels == levels]
            yield from filter(self._is_worth_a_turn, aims)

    def _open_aims(self) -> list[Aim]:
        standing, lead, levels = self.standing, self._lead, self.standing.open_levels()
        aims = [lead] if levels and levels[0] in lead.levels else []
        if standing.costs:
            # A search annotation is followed in one search, as far as the lead reaches.
            singles = [level for level in levels if self._is_free or level not in lead.levels]
            aims += [Aim(standing.costs[:level]) for level in singles]
        return list(dict.fromkeys(aims))

    def _is_worth_a_turn(self, aim: Aim) -> bool:
        """A level that the lead covers can wait, if it has had its share or time is short."""
        if aim == self._lead or aim.levels[0] not in self._lead.levels:
            return True
        if aim in self._stages:
            return self._allowance(aim) > 0
        return self._can_set_up(self.stopper.end() - time.monotonic())

    def _allowance(self, aim: Aim) -> float:
        aims, size = self._open_aims(), len(self.hierarchy.model.constraints)
        return allowance(aims.index(aim), self._work_on(aim), self._work_on(aims[0]), size)

    def _can_set_up(self, seconds: float) -> bool:
        return seconds > _TIMES_THE_SET_UP * self._seconds_to_set_up

    def _take_turn(self, aim: Aim) -> bool:
        """False if there is no solution."""
        self.poll()
        self.log(f"turn of {_name_of(aim)}")
        standing, stage = self.standing, self._stage_for(aim)
        if standing.costs and aim.cost(standing.costs) < stage.best():
            stage.start_from(self._incumbent())
        stage.prepare()
        self._seconds_to_set_up = self._seconds_to_set_up or time.monotonic() - self._started
        if self._search(aim, stage):
            if not standing.costs:
                return False
            standing.raise_bound(aim, stage.best())
        self._note_bound()
        open_aims = self._open_aims()
        for each in list(self._stages):
            if each not in open_aims or not self._stages[each].can_resume():
                self._retire(each)
        return True

    def _search(self, aim: Aim, stage: Stage) -> bool:
        """True if the stage's search is complete."""
        aims = self._open_aims()
        is_alone = aims == [aim] and aim.levels.stop == len(self.hierarchy.levels)
        if stage.is_complete() or (is_alone and not stage.can_resume()):
            return stage.search()
        if aim not in aims:
            return False  # the incumbent has moved on while the stage was set up
        turn = Turn(aim, stage, self.standing, self._allowance(aim))
        start = time.monotonic()

        def is_over() -> bool:
            self._note_bound()
            return turn.is_over(self._deadline(aim, start))

        return stage.search(is_over, self._deadline(aim, start))

    def _work_on(self, aim: Aim) -> int:
        """With that of earlier stages for the same levels."""
        own = self._stages[aim].work() if aim in self._stages else 0
        return self._earlier_work[aim.levels] + own

    def _deadline(self, aim: Aim, start: float) -> float:
        """A stage leaves an equal part of the time to each level that is below it."""
        seconds, below = self.stopper.end() - start, len(self.hierarchy.levels) - aim.levels.stop
        if below == 0 and aim == self._lead and self._can_set_up(_PART_FOR_THE_LEVELS * seconds):
            is_last_alone_open = len(self.standing.open_levels()) == 1
            return start + seconds * (1 if is_last_alone_open else 1 - _PART_FOR_THE_LEVELS)
        return start + seconds / (below + 1)

    def _stage_for(self, aim: Aim) -> Stage:
        self._stage = None
        if aim not in self._stages:
            singles = [each for each in self._stages if each != self._lead]
            if len(singles) * len(self.hierarchy.model.constraints) > _MOST_CONSTRAINTS_KEPT:
                self._retire(singles[-1])
            if self._stages and not gc.isenabled():
                gc.collect()  # a retired stage is full of cycles
            self._stages[aim] = aim.load(self.hierarchy, self)
        self._aim, self._stage = aim, self._stages[aim]
        return self._stage

    def _retire(self, aim: Aim) -> None:
        """What it has proved is audited first."""
        self._aim, self._stage = aim, self._stages[aim]
        self._stage.finish()
        self._incumbent = self._incumbent().copy  # read now, as this stage may have found it
        self._earlier_work[aim.levels] += self._stage.work()
        self._retired = combined([self._retired, self._stages.pop(aim).statistics()])
        self._stage = None

    def _note_bound(self) -> None:
        if self._stage is not None:
            if self._aim == self._lead:
                self._root_bound = self._stage.root_bound()
            if (bound := self._stage.bound()) is not None:
                self.standing.raise_bound(self._aim, bound)

    # As the host of the stages.

    def poll(self) -> None:
        self.host.poll()

    def log(self, message: str) -> None:
        self.host.log(message)

    def announce(self, text: str) -> None:
        assert self._stage is not None
        value_of, levels = self._stage.best_solution(), self.hierarchy.levels
        if self.standing.offer(tuple(each.sign * value_of(each.variable) for each in levels)):
            self._incumbent = lambda: list(map(value_of, self.hierarchy.model.variables))
            self.host.announce(text)

    # As the search of the run.

    def statistics(self) -> Statistics:
        return combined([self._retired, *[each.statistics() for each in self._stages.values()]])

    def objective_statistics(self) -> dict[str, object]:
        self._note_bound()
        return self.standing.statistics(self._lead, self._root_bound)

    def is_near_enough(self, gap: Gap) -> bool:
        self._note_bound()
        if self.standing.bounds is self._judged:
            return False
        self._judged = self.standing.bounds
        return bool(self.standing.open_levels()) and self.standing.is_within(gap)

    def withdraw_bound(self) -> None:
        self._stage = None
        self.standing.withdraw_bounds()


def _name_of(aim: Aim) -> str:
    first, last = aim.levels.start + 1, aim.levels.stop
    return f"level {first}" if first == last else f"levels {first} to {last}"
