"""The truth about a model, by evaluating its syntax tree on every assignment."""

import json
import re
from functools import cached_property

import numpy as np

from tests.composed.model import NUMBER, new_table, size_of
from tests.composed.terms import OWN

_ASSIGNMENT = re.compile(r"^(\w+) = (?:array\dd\(.*(\[.*\])\)|(.*));$", re.MULTILINE)
# The solver may round a computed weight to 11 digits, as docs/reference.md says.
_ROUNDING = 1e-10


class Oracle:
    """A cost is a vector of the objective's addends, with the sign that makes less better.

    Two costs are compared addend by addend, so that a tiny weight counts beside a huge one.
    """

    def __init__(self, model, solutions, planted):
        self.model, self.solutions, self.planted = model, solutions, planted
        self.is_satisfiable = size_of(solutions) > 0
        self._rounding = _ROUNDING if model.has_decimals else 0
        if self.is_satisfiable:
            self._costs = model.cost_parts(solutions)
            self._totals = self._costs.sum(axis=0)
            self.least_cost = self._costs[:, self._totals.argmin()]

    def objective(self, cost):
        return self.model.sign * cost.sum()

    def error(self, cost):
        """How far a printed objective may be off. MiniZinc's sums cancel, hence the floor."""
        return self._rounding * max(1, abs(cost).sum())

    def is_optimal(self, cost):
        savings = cost[:, np.newaxis] - self._costs
        return (savings.sum(axis=0) <= self._rounding * abs(savings).sum(axis=0)).all()

    @cached_property
    def pinned(self):
        """The truth if the planted solution were the only one."""
        return Oracle(self.model, self.planted, self.planted)

    @cached_property
    def planted_values(self):
        return _values(self.planted, 0) if self.is_satisfiable else None

    @cached_property
    def witnesses(self):
        """The planted solution, a best one and a worst one, which lie on the objective's bounds."""
        if not self.is_satisfiable:
            return []
        ends = self._totals.argmin(), self._totals.argmax()
        return [self.planted_values, *[_values(self.solutions, place) for place in ends]]

    def costs_of(self, printed):
        """The cost of each of these texts that is a solution."""
        if not (printed and self.is_satisfiable):
            return {}
        rows, table = [_read(text) for text in printed], new_table(len(printed))
        for name in rows[0]:
            like = self.solutions[name]
            values = np.array([row[name] for row in rows], like.dtype)
            table[name] = values.T.reshape(*like.shape[:-1], -1)
        table = self.model.solutions(table)
        costs = self.model.cost_parts(table).T if size_of(table) else []
        return {printed[number]: cost for number, cost in zip(table[NUMBER], costs)}


def _read(text):
    found = _ASSIGNMENT.findall(text)
    return {OWN + name: json.loads(array or scalar) for name, array, scalar in found}


def _values(table, place):
    """A list for each name."""
    return {
        name.removeprefix(OWN): values[..., place].astype(int).ravel().tolist()
        for name, values in table.items()
        if name != NUMBER
    }
