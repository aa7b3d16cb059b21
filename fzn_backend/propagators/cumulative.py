"""The cumulative constraint, by timetabling: tasks that overlap must not exceed the capacity."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.errors import UserError
from fzn_backend.support.vectors import Stack, filled, packed

_NO_TASK: Final = -1
_MOST_DURATION_OR_NEED: Final = 1 << 61


@final
class Cumulative(Propagator):
    """Adds up the tasks' compulsory parts to a profile, and pushes tasks off where they do not fit.

    A task's *need* is its resource requirement. Durations and needs must not be negative.
    """

    def __init__(
        self, starts: list[int], durations: list[int], needs: list[int], capacity: View
    ) -> None:
        super().__init__(MEDIUM)
        self.starts: Final = packed(starts)
        self.durations: Final = packed(durations)
        self.needs: Final = packed(needs)
        self.capacity: Final = capacity
        # A task surely runs from times[2 * task] until times[2 * task + 1], with its least need.
        self.times = filled(2 * len(starts), 0)
        self.least_needs = filled(len(starts), 0)
        self.by_time = packed(list(range(2 * len(starts))))
        # Step k of the profile has heights[k] from borders[k] until borders[k + 1].
        self.borders: Final = Stack()
        self.heights: Final = Stack()
        self.peak: i64 = 0

    def subscribe(self, queue: Queue) -> None:
        queue.on_max(self, self.capacity)
        for task in range(len(self.starts)):
            queue.on_bounds(self, self.starts[task])
            queue.on_min(self, self.durations[task])
            queue.on_min(self, self.needs[task])

    def propagate(self, domains: Domains) -> bool:
        domains.clock.work += 12 * len(self.starts)
        self._read_tasks(domains)
        self._build_profile()
        if not self._raise_capacity(domains):
            return False
        room = domains.max(self.capacity) - self.peak
        for task in range(len(self.starts)):
            if domains.max(self.needs[task]) <= room or domains.min(self.durations[task]) == 0:
                continue
            if not (
                self._push_later(domains, task)
                and self._push_earlier(domains, task)
                and self._lower_need(domains, task)
            ):
                return False
        return True

    def _read_tasks(self, domains: Domains) -> None:
        total: i64 = 0
        for task in range(len(self.starts)):
            start, duration = self.starts[task], domains.min(self.durations[task])
            self.least_needs[task] = domains.min(self.needs[task])
            total += self.least_needs[task]
            if duration > _MOST_DURATION_OR_NEED or total > _MOST_DURATION_OR_NEED:
                raise UserError("cumulative: a duration or the total need is above 2^61")
            self.times[2 * task] = domains.max(start)
            has_earliest_start = domains.max(opposite(start)) < INFINITY
            self.times[2 * task + 1] = domains.min(start) + (
                duration if has_earliest_start else i64(0)
            )

    def _build_profile(self) -> None:
        times, by_time = self.times, self.by_time
        for index in range(1, len(by_time)):  # insertion sort, as the order changes little
            moved, place = by_time[index], index
            while place > 0 and times[by_time[place - 1]] > times[moved]:
                by_time[place] = by_time[place - 1]
                place -= 1
            by_time[place] = moved
        self.borders.clear()
        self.heights.clear()
        height: i64 = 0
        for point in by_time:
            task = point >> 1
            if times[2 * task] >= times[2 * task + 1]:
                continue
            height += -self.least_needs[task] if point & 1 else self.least_needs[task]
            if self.borders.size and self.borders.top() == times[point]:
                self.heights.pop()
            else:
                self.borders.push(times[point])
            self.heights.push(height)

    def _raise_capacity(self, domains: Domains) -> bool:
        self.peak = 0
        time: i64 = 0
        for step in range(self.heights.size - 1):
            if self.heights.at(step) > self.peak:
                self.peak = self.heights.at(step)
                time = (self.borders.at(step) >> 1) + ((self.borders.at(step + 1) - 1) >> 1)
                time = max(time, self.borders.at(step))
        needed = min(self.peak, domains.max(self.capacity) + 1)
        if needed <= domains.min(self.capacity):
            return True
        self._blame_others(domains, _NO_TASK, time, time + 1, needed)
        return domains.raise_min(self.capacity, needed, domains.because())

    def _others_in(self, step: i64, task: i64) -> i64:
        inside = self.times[2 * task] <= self.borders.at(step) < self.times[2 * task + 1]
        return self.heights.at(step) - (self.least_needs[task] if inside else i64(0))

    def _push_later(self, domains: Domains, task: i64) -> bool:
        start, duration = self.starts[task], domains.min(self.durations[task])
        if domains.is_fixed(start) or domains.max(opposite(start)) == INFINITY:
            return True
        room = domains.max(self.capacity) - self.least_needs[task]
        for step in range(self.heights.size - 1):
            begin, end = self.borders.at(step), self.borders.at(step + 1)
            if begin >= domains.min(start) + duration:
                break
            if end > domains.min(start) and self._others_in(step, task) > max(room, 0):
                begin = min(end, domains.min(start) + duration) - 1
                domains.blame_min(start, begin + 1 - duration)
                self._blame_crowding(domains, task, begin, end, duration)
                if not domains.raise_min(start, end, domains.because()):
                    return False
        return True

    def _push_earlier(self, domains: Domains, task: i64) -> bool:
        start, duration = self.starts[task], domains.min(self.durations[task])
        if domains.is_fixed(start) or domains.max(start) == INFINITY:
            return True
        room = domains.max(self.capacity) - self.least_needs[task]
        for rank in range(self.heights.size - 1):
            step = self.heights.size - 2 - rank
            begin, end = self.borders.at(step), self.borders.at(step + 1)
            if end <= domains.max(start):
                break
            if begin < domains.max(start) + duration and self._others_in(step, task) > max(room, 0):
                end = max(begin, domains.max(start)) + 1
                domains.blame_max(start, end - 1)
                self._blame_crowding(domains, task, begin, end, duration)
                if not domains.lower_max(start, begin - duration, domains.because()):
                    return False
        return True

    def _lower_need(self, domains: Domains, task: i64) -> bool:
        need, capacity = self.needs[task], domains.max(self.capacity)
        if domains.is_fixed(need) or capacity == INFINITY:
            return True
        for step in range(self.heights.size - 1):
            time, others = self.borders.at(step), self._others_in(step, task)
            inside = self.times[2 * task] <= time < self.times[2 * task + 1]
            if inside and domains.max(need) > capacity - others:
                self._blame_others(domains, task, time, time + 1, others)
                self._blame_running(domains, task, time, time + 1)
                reason = domains.because(opposite(self.capacity))
                if not domains.lower_max(need, capacity - others, reason):
                    return False
        return True

    def _blame_crowding(
        self, domains: Domains, task: i64, begin: i64, end: i64, duration: i64
    ) -> None:
        """Premises for: the task fits at no time from `begin` until `end`."""
        need = self.least_needs[task]
        self._blame_others(domains, task, begin, end, domains.max(self.capacity) - need + 1)
        domains.blame_max(self.capacity, domains.max(self.capacity))
        domains.blame_min(self.needs[task], need)
        domains.blame_min(self.durations[task], duration)

    def _blame_others(self, domains: Domains, task: i64, begin: i64, end: i64, height: i64) -> None:
        """Premises for: other tasks need at least `height` from `begin` until `end`."""
        for other in range(len(self.starts)):
            if height <= 0:
                break
            covers = self.times[2 * other] <= begin and end <= self.times[2 * other + 1]
            if covers and other != task and self.least_needs[other] > 0:
                height -= self.least_needs[other]
                self._blame_running(domains, other, begin, end)
                domains.blame_min(self.needs[other], self.least_needs[other])

    def _blame_running(self, domains: Domains, task: i64, begin: i64, end: i64) -> None:
        duration = domains.min(self.durations[task])
        domains.blame_max(self.starts[task], begin)
        domains.blame_min(self.starts[task], end - duration)
        domains.blame_min(self.durations[task], duration)
