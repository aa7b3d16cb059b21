"""How far tasks are from fitting on a resource."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.support.vectors import filled, packed

_MOST: Final = 4096  # a longer interval or a higher excess counts as this much


@final
class Overload(Invariant):
    """The violation of `cumulative`: the area of the resource profile above the capacity."""

    def __init__(
        self, starts: Operands, durations: Operands, demands: Operands, capacity: Operands
    ) -> None:
        super().__init__(12 * starts.count)
        self._starts: Final = starts
        self._durations: Final = durations
        self._demands: Final = demands
        self._capacity: Final = capacity
        # Events 2 * task and 2 * task + 1 are its start and its end.
        self._times: Final = filled(2 * starts.count, 0)
        self._rises: Final = filled(2 * starts.count, 0)
        self._order: Final = packed(list(range(2 * starts.count)))

    def evaluate(self) -> i64:
        times, rises, capacity = self._times, self._rises, self._capacity.at(0)
        area: i64 = int(capacity < 0 and self._starts.count > 0)
        for task in range(self._starts.count):
            duration, demand = self._durations.at(task), self._demands.at(task)
            area += int(duration < 0 or demand < 0)
            times[2 * task] = self._starts.at(task)
            times[2 * task + 1] = times[2 * task] + duration
            rises[2 * task] = demand
            rises[2 * task + 1] = -demand
        self._sort_events()
        load: i64 = 0
        now: i64 = 0
        for event in self._order:
            if load > max(capacity, i64(0)):
                area += min(load - capacity, i64(_MOST)) * min(times[event] - now, i64(_MOST))
            load += rises[event]
            now = times[event]
        return area

    def _sort_events(self) -> None:
        """Use insertion sort, as a move leaves the events nearly in order."""
        order, times = self._order, self._times
        for end in range(1, i64(len(order))):
            event, place = order[end], end
            while place and times[order[place - 1]] > times[event]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = event


@final
class Overlaps(Invariant):
    """Counts the pairs of tasks that overlap, where a zero-length task inside another counts."""

    def __init__(self, starts: Operands, durations: Operands) -> None:
        super().__init__(2 * starts.count * starts.count)
        self._starts: Final = starts
        self._durations: Final = durations

    def evaluate(self) -> i64:
        starts, durations = self._starts, self._durations
        faults: i64 = 0
        for task in range(starts.count):
            start = starts.at(task)
            end = start + durations.at(task)
            faults += int(end < start)
            for other in range(task):
                if starts.at(other) < end and start < starts.at(other) + durations.at(other):
                    faults += 1
        return faults
