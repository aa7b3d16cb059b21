"""Overload checking and edge finding for cumulative and disjunctive, in quadratic time.

The tasks that lie within a window of time can use no more energy than the window has.
"""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Reason, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import SLOW, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.backoff import Backoff
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.vectors import Ranking, filled, packed

_NO_TASK: Final = -1


@final
class EdgeFinding(Propagator):
    """Fails on an overloaded window, and delays a task that a window has too little energy for.

    It is redundant: something else must enforce the constraint. A task counts with its least
    duration and need, whose product is its *energy*. Post it `backwards` too, where time runs the
    other way.
    """

    def __init__(
        self,
        domains: Domains,
        starts: list[int],
        durations: list[int],
        needs: list[int],
        capacity: View,
        backwards: bool,
    ) -> None:
        if not energy_fits_in_a_word(domains, starts, durations, needs, capacity):
            raise OverflowError("the energy of these tasks could wrap")
        super().__init__(SLOW)
        count = len(starts)
        self.times: Final = packed([opposite(x) for x in starts] if backwards else starts)
        self.durations: Final = packed(durations)
        self.needs: Final = packed(needs)
        self.capacity: Final = capacity
        self.backwards: Final = backwards
        self.backoff: Final = Backoff(count * count)
        self._by_start: Final = Ranking(count)  # the earliest starts, negated
        self._by_end: Final = Ranking(count)  # the latest ends
        self._least_durations: Final = filled(count, 0)
        self._least_needs: Final = filled(count, 0)

    def subscribe(self, queue: Queue) -> None:
        queue.on_max(self, self.capacity)
        for task in range(len(self.times)):
            queue.on_bounds(self, self.times[task])
            queue.on_min(self, self.durations[task])
            queue.on_min(self, self.needs[task])

    def _lead(self, duration: i64) -> i64:
        """How long before its time a task starts. Backwards, the time is that of its end."""
        return duration if self.backwards else i64(0)

    def propagate(self, domains: Domains) -> bool:
        if self.backoff.skips(domains):
            return True
        events = domains.trail.size
        self._read_tasks(domains)
        is_consistent = True
        for task in self._by_end.order:
            is_consistent = is_consistent and self._check_windows(domains, self._by_end.keys[task])
        self.backoff.record(not is_consistent or domains.trail.size > events)
        return is_consistent

    def _read_tasks(self, domains: Domains) -> None:
        for task in range(len(self.times)):
            duration = domains.min(self.durations[task])
            self._least_durations[task] = duration
            self._least_needs[task] = domains.min(self.needs[task])
            self._by_start.keys[task] = self._lead(duration) - domains.min(self.times[task])
            self._by_end.keys[task] = (
                domains.max(self.times[task]) + duration - self._lead(duration)
            )
        domains.clock.spend(12 * len(self.times) + self._by_start.sort() + self._by_end.sort())

    def _check_windows(self, domains: Domains, end: i64) -> bool:
        """Check the windows that end at `end`, from the narrowest to the widest.

        The *intruder* is the task that may end later and would use most of the window's energy if
        it started at its earliest. It is delayed if that much is not left.
        """
        durations, needs, ends = self._least_durations, self._least_needs, self._by_end.keys
        starts, capacity = self._by_start.keys, domains.max(self.capacity)
        domains.clock.spend(3 * len(ends))
        energy = intrusion = i64(0)
        intruder: i64 = _NO_TASK
        for task in self._by_start.order:
            width = end + starts[task]
            if width <= 0:
                continue
            if ends[task] <= end:
                energy += durations[task] * needs[task]
            elif min(durations[task], width) * needs[task] > intrusion:
                intruder, intrusion = task, min(durations[task], width) * needs[task]
            left = capacity * width - energy
            if left < 0:
                return domains.fail(self._reason(domains, end - width, end, _NO_TASK))
            if left < intrusion:
                view = self.times[intruder]
                time = end - left // needs[intruder] + self._lead(durations[intruder])
                if time > domains.min(view) and not domains.raise_min(
                    view, time, self._reason(domains, end - width, end, intruder)
                ):
                    return False
        return True

    def _reason(self, domains: Domains, begin: i64, end: i64, task: i64) -> Reason:
        hint = domains.note(begin, end)
        domains.note(task, i64(0) if task == _NO_TASK else self._least_durations[task])
        return self.lazily(hint)

    def explain(self, why: ReasonBuilder) -> None:
        begin, end, intruder = why.recall(0), why.recall(1), why.recall(2)
        why.add_max(self.capacity, why.max(self.capacity))
        left = why.max(self.capacity) * (end - begin)
        if intruder != _NO_TASK:
            duration, need = why.recall(3), why.min(self.needs[intruder])
            overlap = min(end + 1 - why.bound + self._lead(duration), duration)
            why.add_min(why.view, begin + overlap - duration + self._lead(duration))
            why.add_min(self.durations[intruder], duration)
            why.add_min(self.needs[intruder], need)
            left -= overlap * need
        why.domains.clock.work += 8 * len(self.times)
        for task in range(len(self.times)):
            if left >= 0 and task != intruder:
                left -= self._blame_inside(why, task, begin, end)

    def _blame_inside(self, why: ReasonBuilder, task: i64, begin: i64, end: i64) -> i64:
        """The energy that a task whose time is in the window surely spends there."""
        time, need = self.times[task], why.min(self.needs[task])
        if why.min(time) < begin or why.max(time) > end or need == 0:
            return 0
        room = why.min(time) - begin if self.backwards else end - why.max(time)
        duration = min(why.min(self.durations[task]), room)
        if duration > 0:
            why.add_min(time, begin + self._lead(duration))
            why.add_max(time, end - duration + self._lead(duration))
            why.add_min(self.durations[task], duration)
            why.add_min(self.needs[task], need)
        return duration * need


def energy_fits_in_a_word(
    domains: Domains, starts: list[int], durations: list[int], needs: list[int], capacity: View
) -> bool:
    """Whether no energy can overflow. It can if a view has no bound."""
    reach = sum(int(domains.max(x)) for x in durations) + 1
    reach += max([int(max(domains.max(x), -domains.min(x))) for x in starts], default=0)
    height = sum(int(domains.max(x)) for x in needs) + int(domains.max(capacity)) + 1
    return 4 * reach * height < LARGEST
