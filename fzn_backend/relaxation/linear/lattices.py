"""Finds that a sum only takes every so many values, once the equations among the rules hold.

`7 * load - total` moves in steps of 7 if the total is fixed. Its square is then never 0 unless 7
divides the total, which is what keeps a variance above 0.
"""

from math import gcd
from typing import Final, TypeAlias, final

from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import members

_MOST_VALUES: Final = 64
_MOST_WORK: Final = 20_000_000

# A sum is a constant plus multiples of integers: "this choice has this value", or else a term.
_Part: TypeAlias = tuple[Variable, object]


@final
class Lattice:
    """The values residue + k * step. A variable is among them wherever the premises hold."""

    def __init__(self, step: int, residue: int, premises: list[Constraint]) -> None:
        self.step: Final = step
        self.residue: Final = residue
        self.premises: Final = premises

    def at_most(self, value: int) -> int:
        return value - (value - self.residue) % self.step

    def at_least(self, value: int) -> int:
        return value + (self.residue - value) % self.step


INTEGERS: Final = Lattice(1, 0, [])


@final
class Lattices:
    def __init__(self, rules: list[Rule], clock: Clock) -> None:
        self._clock: Final = clock
        self._work_left = _MOST_WORK
        self._equations: Final[dict[Variable, list[Rule]]] = {}  # that read each variable
        self._bases: Final[dict[Variable, int]] = {}
        self._parts: Final[dict[Variable, tuple[int, dict[_Part, int]]]] = {}
        for rule in rules:
            if isinstance(rule.variable, Sum) and rule.allowed[0][0] == rule.allowed[-1][1]:
                for variable in rule.variable.inputs():
                    self._equations.setdefault(variable, []).append(rule)

    def of(self, total: Variable) -> Lattice:
        """Subtract each equation whose multiple cancels most of its parts, and see what is left."""
        if not isinstance(total, Sum) or self._work_left < 0:
            return INTEGERS
        if all(function.high - function.low == 1 for _, function in total.terms):
            return INTEGERS
        rules = [rule for x in total.inputs() for rule in self._equations.get(x, [])]
        if not rules:
            return INTEGERS
        constant, known = self._parts_of(total)
        parts, used = dict(known), list[Constraint]()
        for rule in dict.fromkeys(rules):
            start, weights = self._parts_of(rule.variable)
            self._spend(40 * len(weights))
            factor = _commonest_ratio(parts, weights)
            if factor and rule.variable is not total:
                used.append(rule)
                constant += factor * (rule.allowed[0][0] - start)
                for part, weight in weights.items():
                    parts[part] = parts.get(part, 0) - factor * weight
        step = gcd(*parts.values())
        return Lattice(step, constant % step, used) if step > 1 else INTEGERS

    def _spend(self, work: int) -> None:
        self._work_left -= work
        self._clock.spend(work)

    def _parts_of(self, total: Variable) -> tuple[int, dict[_Part, int]]:
        if total not in self._parts:
            assert isinstance(total, Sum)
            constant, parts = 0, dict[_Part, int]()
            for variable, function in total.terms:
                if isinstance(variable, Choice) and variable.domain.size <= _MOST_VALUES:
                    base = function.at(self._base_of(variable))
                    constant += base
                    for value in members(variable.domain.ranges):
                        if function.at(value) != base:
                            parts[variable, value] = function.at(value) - base
                    self._spend(30 * variable.domain.size)
                elif function.slope:
                    parts[variable, None] = function.slope
                else:
                    parts[variable, function] = function.unit
            self._parts[total] = constant, parts
        return self._parts[total]

    def _base_of(self, choice: Choice) -> int:
        """The value that has no part: one that no equation counts, such as a day off."""
        if choice not in self._bases:
            counted: set[int] = set()
            for rule in self._equations.get(choice, []):
                assert isinstance(rule.variable, Sum)
                self._spend(5 * len(rule.variable.terms))
                for variable, function in rule.variable.terms:
                    if variable is choice:
                        counted.update(function.sparse()[1])
            free = [value for value in members(choice.domain.ranges) if value not in counted]
            self._bases[choice] = free[0] if free else choice.domain.low
        return self._bases[choice]


def _commonest_ratio(parts: dict[_Part, int], weights: dict[_Part, int]) -> int:
    """The whole factor by which at least half of the weights differ from the parts, or else 0."""
    tally: dict[int, int] = {}
    for part, weight in weights.items():
        ratio, rest = divmod(parts.get(part, 0), weight)
        if rest == 0:
            tally[ratio] = tally.get(ratio, 0) + 1
    for ratio, count in tally.items():
        if ratio and 2 * count >= len(weights):
            return ratio
    return 0
