"""The engine's interface for posting, in Python's exact integers, which cannot overflow."""

from collections.abc import Callable
from typing import Final, TypeAlias, final

from fzn_backend.dispatch.allowance import BY_SIZE, ENCODINGS, Allowance
from fzn_backend.dispatch.constants import Constants
from fzn_backend.engine.atoms import (
    FALSE,
    INFINITE_INT,
    INFINITY,
    TRUE,
    VIEW_MASK,
    negate,
    opposite,
)
from fzn_backend.engine.engine import Engine
from fzn_backend.engine.values import Values
from fzn_backend.errors import UserError
from fzn_backend.flatzinc import limits
from fzn_backend.propagators.at_most_one import AtMostOne
from fzn_backend.propagators.wide_linear import WideLinear
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.search.problem import SoftConstraint
from fzn_backend.support.ranges import Ranges, intersection, members, size_of

Terms: TypeAlias = list[tuple[int, int]]  # coefficients and views

BEYOND: Final = 1 << 200  # stands for no bound, where bounds are added or multiplied
_FEW_VALUES: Final = 32
_FEW_FOR_PAIRS: Final = 4


@final
class Builder:
    """Makes the variables and atoms that constraints need, and reuses those already made."""

    def __init__(self, engine: Engine, constraints: int = 0, encoding: str = BY_SIZE) -> None:
        self.engine: Final = engine
        self.domains: Final = engine.domains
        self.values: Final = Values(engine)
        self.allowance: Final = Allowance(self.values, constraints, ENCODINGS[encoding])
        self.constants: Final = Constants()
        self.made: Final[dict[object, int]] = {}  # views and atoms, by what they stand for
        # What later stages of loading, and the search, want to know.
        self.equations: Final[list[tuple[Terms, int]]] = []
        self.postponed: Final[list[Callable[[], None]]] = []
        self.wide_sums: Final[list[WideLinear]] = []
        self.soft_constraints: Final[list[SoftConstraint]] = []
        self._constant_views: Final[dict[int, int]] = {0: FALSE, 1: TRUE}
        self._booleans: Final[dict[int, int]] = {}

    def post_postponed(self) -> None:
        for post in self.postponed:
            if not self.engine.is_infeasible:
                post()
        self.postponed.clear()

    def low(self, view: int) -> int:
        is_bounded = self.domains.max(opposite(view)) < INFINITY
        return int(self.domains.min(view)) if is_bounded else -BEYOND

    def high(self, view: int) -> int:
        return int(self.domains.max(view)) if self.domains.max(view) < INFINITY else BEYOND

    def variable(self, low: int, high: int) -> int:
        """Make a variable. A bound beyond the range of values becomes no bound."""
        low = min(max(low, 1 - INFINITE_INT), LARGEST)
        high = max(min(high, INFINITE_INT), -LARGEST)
        return self.engine.new_variable(low, high)

    def constant(self, value: int) -> int:
        if value not in self._constant_views:
            if abs(value) > LARGEST:
                raise UserError(f"{value} is beyond the range of values, -2^62 to 2^62")
            self._constant_views[value] = self.engine.new_variable(value, value)
        return self._constant_views[value]

    def at_most(self, view: int, bound: int) -> int:
        if not 1 - INFINITE_INT <= bound < INFINITE_INT:
            self._note_out_of_range(view, bound)
        if bound >= int(self.domains.max(view)):
            return TRUE
        return FALSE if bound < int(self.domains.min(view)) else self.domains.at_most(view, bound)

    def at_least(self, view: int, bound: int) -> int:
        return negate(self.at_most(view, bound - 1))

    def equals(self, view: int, value: int) -> int:
        if not 1 - INFINITE_INT < value < INFINITE_INT:
            self._note_out_of_range(view, value)
            return FALSE
        return self.values.equals(view, value)

    def _note_out_of_range(self, view: int, value: int) -> None:
        if abs(self.high(view) if value > 0 else self.low(view)) == BEYOND:
            self.domains.out_of_range_view = view

    def is_boolean(self, view: int) -> bool:
        return self.domains.min(view) >= 0 and self.domains.max(view) <= 1

    def boolean(self, atom: int) -> int:
        """A 0/1 view that is 1 exactly when the atom is true."""
        if 0 <= atom <= VIEW_MASK and self.is_boolean(atom):
            return atom
        if not self.domains.is_open(atom):
            return TRUE if self.domains.is_true(atom) else FALSE
        if atom not in self._booleans:
            view = self.engine.new_variable(0, 1)
            self.tie(view, atom)
            self._booleans[atom] = view
            self._booleans[negate(atom)] = opposite(view)
        return self._booleans[atom]

    def tie(self, atom: int, other: int) -> None:
        if atom != other:
            self.engine.imply(atom, other)
            self.engine.imply(other, atom)

    def at_most_one(self, literals: list[int]) -> None:
        literals = [literal for literal in literals if not self.domains.is_false(literal)]
        if len(literals) > _FEW_FOR_PAIRS:
            self.engine.post(AtMostOne(literals))
            return
        for index, literal in enumerate(literals):
            for other in literals[:index]:
                self.engine.imply(literal, negate(other))

    def restrict(self, view: int, allowed: Ranges) -> None:
        self.values.restrict(view, self._within_range(view, allowed))

    def common_values(self, view: int, ranges: Ranges) -> Ranges:
        return intersection(self.values.ranges(view), self._within_range(view, ranges))

    def _within_range(self, view: int, ranges: Ranges) -> Ranges:
        if not ranges or (ranges[0][0] > 1 - INFINITE_INT and ranges[-1][1] < INFINITE_INT):
            return ranges
        for ends in ranges:
            for end in ends:
                if not 1 - INFINITE_INT < end < INFINITE_INT and abs(end) != limits.INFINITY:
                    self._note_out_of_range(view, end)
        return intersection([(1 - INFINITE_INT, INFINITE_INT)], ranges)

    def member(self, view: int, allowed: Ranges) -> int:
        """The atom that says the view takes one of these values."""
        domain = self.values.ranges(view)
        inside = self.common_values(view, allowed)
        outside = intersection(domain, _complement(inside))
        if not inside or not outside:
            return TRUE if inside else FALSE
        if inside[-1][1] < outside[0][0]:
            return self.at_most(view, inside[-1][1])
        if outside[-1][1] < inside[0][0]:
            return self.at_least(view, inside[0][0])
        if size_of(inside) == 1:
            return self.values.equals(view, inside[0][0])
        if size_of(outside) == 1:
            return opposite(self.values.equals(view, outside[0][0]))
        key = ("member", view, tuple(inside))
        if key not in self.made:
            self.made[key] = self.engine.new_variable(0, 1)
            for ranges, condition in (
                (inside, self.made[key]),
                (outside, int(opposite(self.made[key]))),
            ):
                is_finite = ranges[0][0] > 1 - INFINITE_INT and ranges[-1][1] < INFINITE_INT
                if is_finite and size_of(ranges) <= _FEW_VALUES:
                    self._confine_values(view, ranges, condition)
                if self.values.count(view) > _FEW_VALUES:
                    self._confine_bounds(view, ranges, condition)
        return self.made[key]

    def _confine_values(self, view: int, ranges: Ranges, condition: int) -> None:
        literals = [self.equals(view, value) for value in members(ranges)]
        self.engine.add_clause([negate(condition), *literals])
        for literal in literals:
            self.engine.imply(literal, condition)

    def _confine_bounds(self, view: int, ranges: Ranges, condition: int) -> None:
        engine, otherwise = self.engine, negate(condition)
        engine.imply(condition, self.domains.at_least(view, ranges[0][0]))
        engine.imply(condition, self.domains.at_most(view, ranges[-1][1]))
        for index in range(1, len(ranges)):
            below = self.at_most(view, ranges[index - 1][1])
            engine.add_clause([otherwise, below, self.at_least(view, ranges[index][0])])


def _complement(ranges: Ranges) -> Ranges:
    borders = [-BEYOND, *[end for low, high in ranges for end in (low - 1, high + 1)], BEYOND]
    return [(borders[index], borders[index + 1]) for index in range(0, len(borders), 2)]
