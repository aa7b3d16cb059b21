"""An over-constrained problem as plain data, apart from any way of writing it down.

Each *cell* takes one of the values 0, 1, 2, ... A *part* gives an assignment its cost, or None if
it forbids the assignment. These few lines are the definition that solver and oracle are held to.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Total:
    tables: tuple  # of (cell, the amount for each value)
    constant: int = 0
    groups: tuple = ()  # of (cells, values): 1 if any of the cells takes any of the values

    def at(self, x):
        hits = sum(any(x[cell] in values for cell in cells) for cells, values in self.groups)
        return self.constant + hits + sum(table[x[cell]] for cell, table in self.tables)


def count_of(cells, values, value_count):
    table = tuple(int(value in values) for value in range(value_count))
    return Total(tuple((cell, table) for cell in cells))


@dataclass(frozen=True)
class Target:
    """A number should lie from `low` to `high`."""

    low: int
    high: int
    shortage_cost: int = 1
    excess_cost: int = 1
    power: int = 1  # of the distance. With 0, any distance costs the same
    tolerance: int | None = None  # the greatest distance allowed, so 0 makes the target hard

    def cost(self, number, least_shortage=0):
        shortage = max(0, self.low - number, least_shortage)
        excess = max(0, number + shortage - self.high)
        if self.tolerance is not None and max(shortage, excess) > self.tolerance:
            return None
        for_shortage = self.shortage_cost * (shortage and shortage**self.power)
        return for_shortage + self.excess_cost * (excess and excess**self.power)


@dataclass(frozen=True)
class Price:
    total: Total

    def cost(self, x):
        return self.total.at(x)


@dataclass(frozen=True)
class Limit:
    total: Total
    target: Target
    floor: Total | None = None  # another constraint reads the slack, and holds it at least here

    def cost(self, x):
        return self.target.cost(self.total.at(x), self.floor.at(x) if self.floor else 0)


@dataclass(frozen=True)
class Quotas:
    """Targets for how often values are taken. A cell may be listed twice."""

    cells: tuple
    targets: tuple  # of (value, Target), each with the power 1 and no tolerance
    weight: int = 1
    budget: int | None = None  # the greatest violation allowed, so 0 makes the quotas hard
    by_variable: bool = False  # the violation is the greater of all shortage and all excess

    def cost(self, x):
        taken = [x[cell] for cell in self.cells]
        counts = [(taken.count(value), target) for value, target in self.targets]
        shortage = sum(target.cost(count) for count, target in counts if count < target.low)
        excess = sum(target.cost(count) for count, target in counts if count > target.high)
        violation = max(shortage, excess) if self.by_variable else shortage + excess
        is_allowed = self.budget is None or violation <= self.budget
        return self.weight * violation if is_allowed else None


@dataclass(frozen=True)
class Peak:
    """The greatest of 0 and some totals: a measure of fairness, or a slack that they share."""

    totals: tuple
    weight: int

    def cost(self, x):
        return self.weight * max(0, *(total.at(x) for total in self.totals))


@dataclass(frozen=True)
class Avoid:
    """Words that should not occur along the cells. A letter is a tuple of values."""

    cells: tuple
    words: tuple
    weight: int | None = None  # of each occurrence. None forbids them

    def places(self):
        """Each possible occurrence, as pairs of a cell and a letter."""
        return [
            list(zip(self.cells[start:], word))
            for word in self.words
            for start in range(len(self.cells) - len(word) + 1)
        ]

    def cost(self, x):
        found = sum(all(x[cell] in letter for cell, letter in place) for place in self.places())
        return _charge(self.weight, found)


@dataclass(frozen=True)
class Apart:
    """Two cells should differ."""

    first: int
    second: int
    weight: int | None = None  # None insists

    def cost(self, x):
        return _charge(self.weight, int(x[self.first] == x[self.second]))


def _charge(weight, times):
    if weight is None:
        return None if times else 0
    return weight * times


@dataclass(frozen=True)
class Problem:
    value_count: int
    domains: tuple  # the values of each cell
    parts: tuple

    def cost(self, x):
        """None unless x is a solution."""
        if any(value not in domain for value, domain in zip(x, self.domains, strict=True)):
            return None
        costs = [part.cost(x) for part in self.parts]
        return None if None in costs else sum(costs)
