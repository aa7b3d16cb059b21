"""Rows for `cumulative`, by energetic reasoning: the work that must fall in a window fits in it."""

from typing import Final, final

from fzn_backend.model.constraints import Cumulative
from fzn_backend.model.variables import Choice, Expression
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.relaxation.linear.program import Row, Separator, combination
from fzn_backend.relaxation.pseudocosts import TOLERANCE
from fzn_backend.support.ranges import Ranges

_MOST_OVERLAPS: Final = 100_000  # of a task and a window, for one constraint
_MOST_BORDERS: Final = 16


def has_energy_rows(cumulative: Cumulative) -> bool:
    """With fixed sizes and capacity, the rows would have no column."""
    sizes = cumulative.durations + cumulative.needs
    is_open = any(each.terms for each in sizes + cumulative.capacity)
    return is_open and bool(sizes) and all(each.low() >= 0 for each in sizes)


@final
class _Task:
    def __init__(
        self, encoder: Encoder, cumulative: Cumulative, number: int, possible: list[Ranges]
    ) -> None:
        self.earliest, self.latest = _range_of(cumulative.starts[number], possible)
        self.shortest, self.longest = _range_of(cumulative.durations[number], possible)
        self.least_need: Final = _range_of(cumulative.needs[number], possible)[0]
        self.duration: Final = encoder.form_for(cumulative.durations[number])
        self.need: Final = encoder.form_for(cumulative.needs[number])

    def is_inside(self, start: int, end: int) -> bool:
        return start <= self.earliest and self.latest + self.longest <= end

    def least_overlap(self, start: int, end: int) -> int:
        """It is least when the task is as early as it can be, or as late."""
        shifted = min(self.earliest + self.shortest - start, end - self.latest)
        return max(0, min(shifted, self.shortest, end - start))


@final
class Energy(Separator):
    """It finds the most overloaded among the windows between some of the tasks' bounds."""

    def __init__(self, encoder: Encoder, cumulative: Cumulative, possible: list[Ranges]) -> None:
        self._clock: Final = encoder.clock
        self._cumulative: Final = cumulative
        self._capacity: Final = encoder.form_for(cumulative.capacity[0])
        tasks = [_Task(encoder, cumulative, n, possible) for n in range(len(cumulative.starts))]
        self._tasks: Final = tasks
        count = min(_MOST_BORDERS, 2 + int((_MOST_OVERLAPS / len(tasks)) ** 0.5))
        starts = _spread([each.earliest for each in tasks], count)
        ends = _spread([each.latest + each.longest for each in tasks], count)
        self._windows: Final = [(start, end) for start in starts for end in ends if start < end]
        self._last: list[float] = []  # the sizes and the capacity that were last looked at

    def broken_rows(self, values: list[float]) -> list[Row]:
        tasks, capacity = self._tasks, self._capacity.at(values)
        needs = [each.need.at(values) for each in tasks]
        extras = [each.least_need * (each.duration.at(values) - each.shortest) for each in tasks]
        self._clock.spend(30 * len(tasks))
        if self._last == [capacity, *needs, *extras]:
            return []
        self._clock.spend(6 * len(tasks) * len(self._windows))
        most, worst = capacity + TOLERANCE, (0, 0)
        for start, end in self._windows:
            energy = 0.0
            for number, task in enumerate(tasks):
                energy += needs[number] * task.least_overlap(start, end)
                if task.is_inside(start, end):
                    energy += extras[number]
            if energy / (end - start) > most:
                most, worst = energy / (end - start), (start, end)
        if worst == (0, 0):
            self._last = [capacity, *needs, *extras]
            return []
        return [self._row(*worst)]

    def _row(self, start: int, end: int) -> Row:
        form = combination([(start - end, self._capacity)])
        for task in self._tasks:
            form.add(task.need, task.least_overlap(start, end))
            if task.is_inside(start, end):
                form.add(task.duration, task.least_need)
                form.constant -= task.least_need * task.shortest
        return Row(form, None, 0, [self._cumulative])


def _range_of(operand: Expression, possible: list[Ranges]) -> tuple[int, int]:
    for variable, function in operand.terms:
        if isinstance(variable, Choice) and function.slope:
            ranges = possible[variable.index]
            first, last = function.at(ranges[0][0]), function.at(ranges[-1][1])
            return operand.constant + min(first, last), operand.constant + max(first, last)
    return operand.low(), operand.high()


def _spread(times: list[int], count: int) -> list[int]:
    """At most so many of the times, evenly by rank, with the first and the last among them."""
    ranked = sorted(set(times))
    return sorted({ranked[place * (len(ranked) - 1) // (count - 1)] for place in range(count)})
