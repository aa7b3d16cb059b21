"""How far tasks are from fitting on a resource."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Incremental, Invariant, Operands
from fzn_backend.support.random_generator import RandomGenerator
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
class Profile(Incremental):
    """As `Overload`, from the load at each moment. The operands are a cumulative's, in a row."""

    def __init__(self, operands: Operands, first_moment: int, moments: int) -> None:
        super().__init__(operands)
        self._count: Final[i64] = operands.count // 3  # of tasks
        self._first_moment: Final[i64] = first_moment
        self._loads: Final = filled(moments, 0)
        # What the loads were worked out from. A start counts from the first moment.
        self._starts: Final = filled(self._count, 0)
        self._ends: Final = filled(self._count, 0)
        self._demands: Final = filled(self._count, 0)
        self._capacity: i64 = 0
        self._area: i64 = 0

    def evaluate(self) -> i64:
        operands, count = self.operands, self._count
        self.work = 4
        while self.changed.size:
            index = self.changed.pop()
            if index == 3 * count:
                self._set_capacity(operands.at(index))
                continue
            task = index % count
            start = operands.at(task) - self._first_moment
            end, demand = start + operands.at(count + task), operands.at(2 * count + task)
            self._add(self._starts[task], self._ends[task], -self._demands[task])
            self._add(start, end, demand)
            self._starts[task], self._ends[task], self._demands[task] = start, end, demand
        return self._area

    def _add(self, start: i64, end: i64, demand: i64) -> None:
        loads, capacity, area = self._loads, self._capacity, self._area
        for moment in range(start, end):
            excess = loads[moment] - capacity
            area += max(excess + demand, i64(0)) - max(excess, i64(0))
            loads[moment] += demand
        self._area = area
        self.work += 6 + end - start

    def _set_capacity(self, capacity: i64) -> None:
        self._capacity, self._area = capacity, 0
        for load in self._loads:
            self._area += max(load - capacity, i64(0))
        self.work += len(self._loads)

    def culprit(self, random: RandomGenerator) -> i64:
        """The start of a task that runs at an overloaded moment."""
        moment, task = random.below(len(self._loads)), random.below(self._count)
        if self._area:
            while self._loads[moment] <= self._capacity:
                moment = moment + 1 if moment + 1 < len(self._loads) else i64(0)
            while not self._starts[task] <= moment < self._ends[task]:
                task = task + 1 if task + 1 < self._count else i64(0)
        return task


@final
class Overlaps(Incremental):
    """Counts the pairs of tasks that overlap, where a zero-length task inside another counts.

    The operands are the starts, and then the durations.
    """

    def __init__(self, operands: Operands) -> None:
        super().__init__(operands)
        self._count: Final[i64] = operands.count // 2
        self._starts: Final = filled(self._count, 0)
        self._ends: Final = filled(self._count, 0)
        self._faults: i64 = 0

    def evaluate(self) -> i64:
        self.work = 4 + 2 * self._count * self.changed.size
        while self.changed.size:
            task = self.changed.pop() % self._count
            self._faults -= self._faults_of(task)
            self._starts[task] = self.operands.at(task)
            self._ends[task] = self._starts[task] + self.operands.at(self._count + task)
            self._faults += self._faults_of(task)
        return self._faults

    def _faults_of(self, task: i64) -> i64:
        starts, ends = self._starts, self._ends
        start, end = starts[task], ends[task]
        faults: i64 = int(end < start)
        for other in range(self._count):
            if starts[other] < end and start < ends[other] and other != task:
                faults += 1
        return faults
