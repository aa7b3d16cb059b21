"""The stages take turns until every level is proved.

The *lead* minimises the first levels, usually all, as one weighted sum. That keeps the structure
that local search and column generation live on. Each open level also has a stage to itself, in
which the levels above are limited to the incumbent's costs. There the level is not drowned by
heavier ones, and a bound can be rounded up to its own unit. All stages start from the incumbent.
"""

import gc
import time
from collections.abc import Callable
from math import inf
from typing import Final

from fzn_backend.solving.levels.aims import Aim, leading_aim
from fzn_backend.solving.levels.hierarchy import Hierarchy
from fzn_backend.solving.levels.standing import Standing
from fzn_backend.solving.stage import Host, Stage
from fzn_backend.solving.statistics import Statistics, combined
from fzn_backend.solving.stopping import Gap

# A first turn has this much work, about a quarter of a second, or else as much as setting up took.
_FIRST_TURN: Final = 50_000_000
# A stage's turns double. Those of a single level grow only by this factor while they gain nothing.
_SLOW_GROWTH: Final = 1.25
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
        self._lengths: dict[range, float] = {}  # of the next turn, by the levels of its aim
        self._retired = Statistics()
        self._incumbent: Callable[[], list[int]] = list  # gives the value of each variable
        self._root_bound: int | None = None
        self._stage: Stage | None = None
        lead = self._stage_for(self._lead)
        self.warnings, self._is_free = lead.warnings, lead.solver.is_free()

    def run(self) -> None:
        """Returns once the search is complete."""
        try:
            count = len(self.hierarchy.levels)
            order = dict.fromkeys([self._lead.levels, *[range(n, n + 1) for n in range(count)]])
            while self._open_aims():
                for levels in order:
                    waiting = [aim for aim in self._open_aims() if aim.levels == levels]
                    if waiting and not self._take_turn(waiting[0]):
                        return
            for aim in list(self._stages):
                self._retire(aim)
        finally:
            for stage in self._stages.values():
                stage.dismiss_workers()

    def _open_aims(self) -> list[Aim]:
        standing, lead = self.standing, self._lead
        open_levels = [n for n in range(len(standing.ranges)) if not standing.is_proved(n)]
        aims = [lead] if open_levels and open_levels[0] in lead.levels else []
        # A search annotation is followed in one search, as far as the lead reaches.
        singles = [n for n in open_levels if self._is_free or n not in lead.levels]
        aims += [Aim(standing.costs[:n]) for n in singles if standing.costs]
        return list(dict.fromkeys(aims))

    def _take_turn(self, aim: Aim) -> bool:
        """False if there is no solution."""
        self.poll()
        standing, stage = self.standing, self._stage_for(aim)
        before = standing.costs, standing.bounds
        self.log(f"turn of {_name_of(aim)}")
        if standing.costs and aim.cost(standing.costs) < stage.best():
            stage.start_from(self._incumbent())
        stage.prepare()
        length = self._lengths.get(aim.levels) or _first_length(stage)
        is_complete = stage.search(self._end_of_turn(aim, stage.work() + length))
        if is_complete and not standing.costs:
            return False
        if is_complete:
            standing.raise_bound(aim, stage.best())
        self._note_bound()
        has_gained = aim == self._lead or before != (standing.costs, standing.bounds)
        self._lengths[aim.levels] = length * (2 if has_gained else _SLOW_GROWTH)
        self._keep_incumbent()
        open_aims = self._open_aims()
        for each in list(self._stages):
            if each not in open_aims or not self._stages[each].can_resume():
                self._retire(each)
        return True

    def _end_of_turn(self, aim: Aim, work: float) -> Callable[[], bool]:
        """Under a time limit, a stage leaves an equal part of the time to each level below."""
        standing, stage, start = self.standing, self._stages[aim], time.monotonic()
        below = len(standing.ranges) - aim.levels.stop
        if not below and self._open_aims() == [aim] and not stage.can_resume():
            work = inf

        def is_over() -> bool:
            self._note_bound()
            if not standing.costs:
                return False
            if not aim.applies_to(standing.costs) or all(map(standing.is_proved, aim.levels)):
                return True
            share = (self.stopper.end() - start) / (below + 1)
            return stage.work() >= work or time.monotonic() >= start + share

        return is_over

    def _stage_for(self, aim: Aim) -> Stage:
        self._stage = None
        if aim not in self._stages:
            singles = [each for each in self._stages if each != self._lead]
            if len(singles) * len(self.hierarchy.model.constraints) > _MOST_CONSTRAINTS_KEPT:
                self._retire(singles[-1])
            if self._stages and not gc.isenabled():
                gc.collect()  # a retired stage is full of cycles
            self._stages[aim] = Stage(aim.model(self.hierarchy), self, self.hierarchy.totals)
        self._aim, self._stage = aim, self._stages[aim]
        return self._stage

    def _retire(self, aim: Aim) -> None:
        """What it has proved is audited first."""
        self._aim, self._stage = aim, self._stages[aim]
        self._stage.finish()
        self._keep_incumbent()
        self._retired = combined([self._retired, self._stages.pop(aim).statistics()])
        self._stage = None

    def _keep_incumbent(self) -> None:
        """Read its values now, so that the stage which found it can go."""
        self._incumbent = self._incumbent().copy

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
        return not self.standing.is_closed() and self.standing.is_within(gap)

    def withdraw_bound(self) -> None:
        self._stage = None
        self.standing.withdraw_bounds()


def _first_length(stage: Stage) -> int:
    return max(_FIRST_TURN, stage.work())


def _name_of(aim: Aim) -> str:
    first, last = aim.levels.start + 1, aim.levels.stop
    return f"level {first}" if first == last else f"levels {first} to {last}"
