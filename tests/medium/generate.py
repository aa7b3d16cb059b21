"""Random problems of five families, too large to enumerate unless `tiny`."""

import random
from dataclasses import replace

from tests.medium.problem import (
    Apart,
    Avoid,
    Limit,
    Peak,
    Price,
    Problem,
    Quotas,
    Target,
    Total,
    count_of,
)

MANY = 999  # as the upper end of a target, no limit


def problem_of(seed, tiny=False):
    rng = random.Random(f"problem {seed}")
    family = rng.choice((roster, roster, roster, timetable, timetable, projects, reviews, sequence))
    draft = Draft(rng, tiny)
    family(draft)
    draft.add_oddities()
    return Problem(draft.value_count, tuple(draft.domains), tuple(draft.parts))


class Draft:
    def __init__(self, rng, tiny):
        self.rng, self.tiny, self.between, self.one_of = rng, tiny, rng.randint, rng.choice
        self.parts = []
        self.oddity = rng.choice((0, 0, 0.03, 0.15))  # how often a part is a near miss
        self.heavy = rng.choice((1, 1, 1, 10, 100, 100, 10**6, 10**11))  # the weight of cover

    def chance(self, probability):
        return self.rng.random() < probability

    def lay_out(self, rows, columns, value_count, holes):
        if self.tiny:
            value_count = min(value_count, 3)
            rows, columns = (1, 5) if rows == 1 else (2, 3) if value_count == 3 else (3, 3)
        self.value_count, self.values = value_count, tuple(range(value_count))
        self.rows = [tuple(range(row * columns, (row + 1) * columns)) for row in range(rows)]
        self.columns = list(zip(*self.rows))
        self.cells = range(rows * columns)
        self.domains = [
            tuple(value for value in self.values if not self.chance(holes)) or self.values
            for _ in self.cells
        ]

    def some(self, items, least, most):
        size = min(self.between(least, most), len(items))
        return tuple(sorted(self.rng.sample(items, size)))

    def weight(self, *choices):
        weight = self.one_of(choices or (1, 1, 2, 3, 5))
        return -weight if self.chance(self.oddity / 2) else weight

    def count(self, cells, values):
        return count_of(self._perhaps_repeated(cells), values, self.value_count)

    def _perhaps_repeated(self, cells):
        return (*cells, self.one_of(cells)) if self.chance(self.oddity) else tuple(cells)

    def limit(self, total, low, high, is_hard, power=1):
        if is_hard:
            self.parts.append(Limit(total, Target(low, high, 0, 0, tolerance=0)))
        elif self.chance(self.oddity):
            floor = replace(
                self.count(self.some(self.cells, 1, 3), (0,)), constant=self.one_of((0, -1))
            )
            self.parts.append(Limit(total, Target(low, high, *self.some(range(1, 6), 2, 2)), floor))
        else:
            costs = [self.weight()] * 2 if self.chance(0.6) else [self.weight(), self.weight()]
            tolerance = self.between(1, 4) if self.chance(0.1) else None
            self.parts.append(Limit(total, Target(low, high, *costs, power, tolerance)))

    def quotas(self, cells, bounds, costs=(1, 1), weight=1, is_hard=False):
        """`bounds` has the low and high count by value."""
        targets = [(value, Target(low, high, *costs)) for value, (low, high) in bounds.items()]
        is_plain = costs == (1, 1)
        if not is_hard and self.chance(self.oddity):
            value, target = targets.pop()
            targets.append((value, replace(target, excess_cost=self.one_of((-1, 0, 7)))))
            is_plain = False
        budget = 0 if is_hard else self.between(2, 9) * max(costs) if self.chance(0.04) else None
        cells, by_variable = self._perhaps_repeated(cells), is_plain and self.chance(0.1)
        self.parts.append(Quotas(cells, tuple(targets), self.weight(weight), budget, by_variable))

    def around(self, mean):
        low = max(0, round(mean * self.rng.uniform(0.5, 1.7)))
        return low, low + self.one_of((0, 0, 0, 1, 2))

    def prices(self, share, greatest):
        lowest = -greatest if self.chance(0.2) else 0
        tables = [
            (cell, tuple(self.between(lowest, greatest) * self.chance(0.7) for _ in self.values))
            for cell in self.cells
            if self.chance(share)
        ]
        self.parts.append(Price(Total(tuple(tables))))

    def pairs_apart(self, count, weight):
        for _ in range(min(count, 2) if self.tiny else count):
            self.parts.append(Apart(*self.some(self.cells, 2, 2), weight and self.weight(weight)))

    def add_oddities(self):
        """Constraints that fit no pattern, and tie the rows together."""
        while self.chance(3 * self.oddity):
            cells = self.some(self.cells, 2, 4)
            word = tuple(self.some(self.values, 1, self.value_count - 1) for _ in cells)
            self.parts.append(Avoid(cells, (word,), self.one_of((None, self.weight()))))
        if self.chance(0.1):
            loads = [self.count(row, self.values[1:]) for row in self.some(self.rows, 2, 8)]
            allowance = self.between(0, len(self.columns) // 2)
            totals = tuple(replace(load, constant=-allowance) for load in loads)
            self.parts.append(Peak(totals, self.weight()))


def roster(draft):
    """Rows with rules of their own, and cover in each column. The value 0 is a day off."""
    holes = draft.one_of((0, 0, 0.05))
    draft.lay_out(draft.between(3, 7), draft.between(5, 12), draft.between(2, 4), holes)
    shifts, days = draft.values[1:], len(draft.columns)
    rules = [rule for rule in _ROW_RULES if draft.chance(0.55)]
    softness = {rule: draft.one_of((0, 0, 0, 1, 0.5)) for rule in rules}
    for row in draft.rows:
        for rule in rules:
            rule(draft, row, shifts, is_hard=not draft.chance(softness[rule]))
    costs, power = (
        draft.one_of(((1, 1), (draft.heavy, 1), (draft.heavy, 0), (3, 2))),
        draft.one_of((0, 2)),
    )
    is_convex, demand = draft.chance(0.85), len(draft.rows) / (len(shifts) + 0.5)
    for column in draft.columns:
        bounds = {shift: draft.around(demand) for shift in shifts}
        if is_convex:
            draft.quotas(column, bounds, costs)
        else:
            for shift, (low, high) in bounds.items():
                draft.limit(draft.count(column, (shift,)), low, high, False, power)
    if draft.chance(0.3):
        least = draft.one_of((1, 1, 1, len(draft.rows) // 2, len(draft.rows) - 1))
        for column in draft.some(draft.columns, days // 2, days):
            draft.limit(draft.count(column, shifts), least, MANY, is_hard=True)
    if draft.chance(0.2):
        everyone = draft.count(draft.cells, shifts[-1:])
        draft.limit(everyone, 0, round(days * demand * 0.7), draft.chance(0.7))
    if draft.chance(0.75):
        draft.prices(draft.one_of((0.2, 0.5, 1)), 3)


def _successions(draft, row, shifts, is_hard):
    words = [((late,), shifts[: late - 1]) for late in shifts[1:] if draft.chance(0.8)]
    _avoid(draft, row, words, is_hard)


def _longest_run(draft, row, shifts, is_hard):
    _avoid(draft, row, [(shifts,) * draft.between(3, 5)], is_hard)


def _shortest_runs(draft, row, shifts, is_hard):
    inside, outside = draft.one_of(((shifts, (0,)), ((0,), shifts)))
    lengths = range(1, draft.one_of((2, 2, 3)))
    _avoid(draft, row, [(outside, *[inside] * length, outside) for length in lengths], is_hard)


def _avoid(draft, row, words, is_hard):
    if words:
        draft.parts.append(Avoid(row, tuple(words), None if is_hard else draft.weight()))


def _workload(draft, row, shifts, is_hard):
    hours = (0, *[draft.one_of((8, 8, 8, 6, 12)) for _ in shifts])
    most = 8 * draft.between(len(row) // 2, len(row) * 3 // 4)
    total = Total(tuple((cell, hours) for cell in row))
    draft.limit(total, draft.one_of((0, max(most - 16, 0))), most, is_hard)


def _shift_counts(draft, row, shifts, is_hard):
    bounds = {shift: (draft.one_of((0, 0, 1)), draft.between(1, len(row))) for shift in shifts}
    draft.quotas(row, bounds, is_hard=is_hard)


def _weekends(draft, row, shifts, is_hard):
    groups = tuple((row[day : day + 2], shifts) for day in range(1, len(row) - 1, 4))
    draft.limit(Total((), groups=groups), 0, max(1, len(groups) - 1), is_hard)


_ROW_RULES = (_successions, _longest_run, _shortest_runs, _workload, _shift_counts, _weekends)


def timetable(draft):
    """Classes want their teachers so often, and a teacher has one class in a period."""
    classes = draft.between(3, 6)
    holes = draft.one_of((0.2, 0.4, 0.5))
    draft.lay_out(classes, draft.between(5, 10), classes + draft.between(0, 1), holes)
    for row in draft.rows:
        teachers = draft.some(draft.values, 3, 5)
        draft.quotas(row, {each: draft.around(len(row) / len(teachers)) for each in teachers})
    hardness, weight = draft.one_of((0, 0, 0, 0.3, 1)), draft.one_of((1, 1, 2, draft.heavy))
    for column in draft.columns:
        once = dict.fromkeys(draft.values, (0, 1))
        draft.quotas(column, once, draft.one_of(((1, 1), (0, 1))), weight, draft.chance(hardness))
    if draft.chance(0.4):
        draft.prices(draft.one_of((0.3, 1)), 2)


def projects(draft):
    """Students rank projects, which have quotas for all students and for some groups."""
    draft.lay_out(1, draft.between(15, 45), draft.between(4, 8), draft.one_of((0, 0.3, 0.5)))
    groups = [draft.some(draft.cells, 6, 20) for _ in range(draft.between(0, 3))]
    for group in [draft.cells, *groups]:
        bounds = {value: draft.around(len(group) / draft.value_count) for value in draft.values}
        costs = draft.one_of(((1, 1), (5, 2), (draft.heavy, draft.heavy)))
        draft.quotas(group, bounds, costs, draft.one_of((1, 3)), draft.chance(0.1))
    draft.prices(1, draft.one_of((3, 9, 40)))
    draft.pairs_apart(draft.one_of((0, 0, 5, 20)), draft.one_of((None, None, 4)))


def reviews(draft):
    """A 0/1 matrix. Its sums are of at most one, exactly one, at most two, and so on."""
    draft.lay_out(draft.between(6, 12), draft.between(4, 7), 2, draft.one_of((0, 0.04)))
    wanted = draft.one_of(((1, 1), (1, 1), (0, 1), (0, 2), (1, 2), (2, 2)))
    for row in draft.rows:
        bounds = (0, 2) if draft.chance(draft.oddity) else wanted
        draft.limit(draft.count(row, (1,)), *bounds, is_hard=not draft.chance(0.1))
    hardness, power = draft.one_of((0, 0, 0.3)), draft.one_of((1, 1, 2, 2, 0))
    for column in draft.columns:
        bounds = draft.around(wanted[1] * len(draft.rows) / len(draft.columns))
        draft.limit(draft.count(column, (1,)), *bounds, draft.chance(hardness), power)
    for _ in range(draft.one_of((0, 0, 6))):
        draft.limit(draft.count(draft.some(draft.cells, 2, 5), (1,)), 0, 1, is_hard=True)
    draft.prices(1, 9)


def sequence(draft):
    """So many cars of each kind, and at most p in any q that need an option."""
    draft.lay_out(1, draft.between(10, 18), draft.between(3, 5), 0)
    line = draft.rows[0]
    kinds = [draft.one_of(draft.values) for _ in line]
    counts = {kind: (kinds.count(kind),) * 2 for kind in draft.values}
    draft.quotas(line, counts, is_hard=draft.chance(0.8))
    for _ in range(draft.between(2, 3)):
        needy, length = draft.some(draft.values, 1, 2), draft.between(2, 4)
        target = Target(
            0, draft.between(1, length // 2), 0, draft.weight(), draft.one_of((1, 1, 0))
        )
        if draft.chance(0.1):
            target = replace(target, tolerance=0)
        for start in range(len(line) - length + 1):
            draft.parts.append(Limit(draft.count(line[start : start + length], needy), target))
    if draft.chance(0.4):
        draft.prices(0.5, 3)
