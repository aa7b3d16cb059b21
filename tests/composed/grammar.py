"""Random expressions over a model's decisions, by a typed recursive grammar.

A scope is the tuple of the loops around an expression, the innermost last.
"""

from dataclasses import dataclass
from itertools import count
from math import prod

from tests.composed import global_constraints as known
from tests.composed import operators as op
from tests.composed.terms import BOOL, INT, Comprehension, Constant, Let, Name, matrix_of, term_of

_MOST_REPEATS = 40  # of an expression, by the loops around it


@dataclass(frozen=True)
class Loop:
    """Over an axis of the main array, its `VALUES`, or the rows of some `DATA`."""

    name: str
    span: range
    over: object
    reach: int = 0  # how far beyond the index the axis goes on

    @property
    def index(self):
        return Name("index", self.name)


VALUES, DATA = "values", "data"


class Grammar:
    """Each model has tastes of its own: it uses a few parts often, and most parts never.

    Presolve looks for regular structure, which an even mix of all parts would hardly ever have.
    """

    def __init__(self, rng, array):
        self.rng, self.array = rng, array
        self.others = []  # the names of further variables that any expression may read
        self._tastes = {}
        self._numbers = count(1)
        self.singles_out = rng.choice((0, 0, 0.15, 0.5))  # how often a cell is named on its own
        self.is_positional = rng.random() < (0.8 if self.singles_out else 0.3)

    @property
    def is_symmetric(self):
        """Whether expressions treat all cells alike."""
        return not (self.singles_out or self.is_positional)

    def pick(self, **weights):
        """The name of one of the parts."""
        for name in weights:
            if name not in self._tastes:
                self._tastes[name] = self.rng.choice((0.01, 0.01, 1, 1, 4))
        [name] = self.rng.choices(list(weights), [w * self._tastes[k] for k, w in weights.items()])
        return name

    def produce(self, *arguments, **weights):
        """What one of the methods with these names makes of the arguments."""
        return getattr(self, self.pick(**weights))(*arguments)

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, values, most):
        return self.rng.sample(values, self.rng.randint(1, max(1, min(most, len(values)))))

    def numbers(self, size, low, high):
        return [self.rng.randint(low, high) for _ in range(size)]

    # Loops, and the cells and data that they reach.

    def along(self, axis, reach=0):
        span = range(1, self.array.shape[axis] + 1 - reach)
        return Loop(f"i{next(self._numbers)}", span, axis, reach)

    def open_axes(self, scope):
        return [a for a in range(len(self.array.shape)) if all(each.over != a for each in scope)]

    def next_axis(self, scope):
        return self.rng.choice(self.open_axes(scope) or range(len(self.array.shape)))

    def loop(self, scope):
        """Half of the loops that come before any axis are over values or data."""
        if scope or self.chance(0.5):
            return self.along(self.next_axis(scope))
        if self.pick(over_values=1, over_data=1) == "over_values":
            return self.over_values()
        return Loop(f"k{next(self._numbers)}", range(1, self.rng.randint(3, 8)), DATA)

    def over_values(self):
        return Loop(f"v{next(self._numbers)}", self.array.span, VALUES)

    def has_room(self, scope):
        return prod(len(each.span) for each in scope) * max(self.array.shape) <= _MOST_REPEATS

    def index(self, scope, axis):
        loops = [each for each in scope if each.over == axis]
        if not loops:
            return self.rng.randint(1, self.array.shape[axis])
        loop = loops[-1] if self.chance(0.8) else self.rng.choice(loops)
        step = self.rng.randint(0, loop.reach)
        return (
            op.Operator("index", "{} + {}", int.__add__)(loop.index, step) if step else loop.index
        )

    def at(self, *indices):
        """A cell, as an integer."""
        cell = op.entry(self.array.kind, self.array.term, *indices)
        return op.BOOL2INT(cell) if cell.kind == BOOL else cell

    def indices(self, scope):
        return [self.index(scope, axis) for axis in range(len(self.array.shape))]

    def cell(self, scope):
        return self.at(*self.indices(scope))

    def datum(self, scope, draw):
        """A constant, which may depend on one of the loops."""
        loops = [each for each in scope if self.is_positional or each.over in (VALUES, DATA)]
        if not loops or self.chance(0.15):
            return term_of(draw())
        loop = self.rng.choice(loops)
        return op.listed(loop.span, [draw() for _ in loop.span], loop.index)

    def number(self, scope, low, high):
        return self.datum(scope, lambda: self.rng.randint(low, high))

    def value(self, scope):
        loops = [each for each in scope if each.over == VALUES]
        if loops:
            return loops[-1].index
        value = self.rng.choice(self.array.values)
        if self.array.is_enum:
            return Constant(INT, self.array.label(value), value)
        return self.datum(scope, lambda: self.rng.choice(self.array.values))

    def line(self, scope):
        """Cells in a row, a column or the whole array, and their number."""
        array, axes = self.array, self.open_axes(scope)
        if array.kind == INT and len(array.shape) == 1 and not self.chance(self.singles_out / 2):
            return array.term, array.shape[0]
        if array.kind == INT and len(axes) == 2 and not self.chance(self.singles_out):
            return op.FLATTENED(array.term), prod(array.shape)
        axis = self.next_axis(scope)
        if array.kind == INT and axis == 1 and self.chance(0.5):
            return op.ROW(array.term, self.index(scope, 0)), array.shape[1]
        loop = self.along(axis)
        span = loop.span[1:] if len(loop.span) > 2 and self.chance(self.singles_out) else loop.span
        indices = self.indices(scope)
        indices[axis] = loop.index
        return Comprehension(loop.name, span, (self.at(*indices),)), len(span)

    def _needs_loop(self, scope):
        return self.open_axes(scope) and not self.chance(self.singles_out)

    # Integers.

    def integer(self, scope, depth):
        if self.others and self.chance(0.15):
            return self.rng.choice(self.others)
        if depth > 0:
            room = self.has_room(scope)
            return self.produce(
                scope,
                depth - 1,
                total=5 * room,
                tally=4 * room,
                extreme=room,
                hinge=2,
                plain=2,
                arithmetic=2,
                product=0.7,
                division=0.7,
                branch=1,
                local=0.5,
                lookup=0.7,
                indirect=0.7,
                occurrences=1.5,
                violation=0.5,
            )
        return self.plain(scope)

    def plain(self, scope, _depth=0):
        if self._needs_loop(scope):
            loop = self.along(self.next_axis(scope))
            return op.fold("sum", loop, self.plain((*scope, loop)))
        match self.pick(bare=3, priced=len(self.array.values) - 1, weighted=1, flag=1):
            case "priced":
                span = self.array.span
                return op.listed(span, self.numbers(len(span), 0, 20), self.cell(scope))
            case "weighted":
                return op.TIMES(self.number(scope, -2, 9), self.cell(scope))
            case "flag":
                return op.BOOL2INT(self.test(scope))
        return self.cell(scope)

    def where(self, scope):
        """No condition, a fixed one, or one on variables."""
        match self.pick(everywhere=12, fixed_where=2 * self.is_positional, variable_where=1):
            case "fixed_where":
                return [op.IN(scope[-1].index, set(self.some(scope[-1].span, 9)))]
            case "variable_where":
                return [self.test(scope)]
        return []

    def total(self, scope, depth):
        inner = (*scope, self.loop(scope))
        return op.fold("sum", inner[-1], self.integer(inner, depth), *self.where(inner))

    def tally(self, scope, depth):
        inner = (*scope, self.loop(scope))
        if self.chance(0.3):
            return op.fold("count", inner[-1], self.boolean(inner, depth))
        body = op.BOOL2INT(self.boolean(inner, depth))
        if self.pick(unweighted=2, weighted=1) == "weighted":
            body = op.TIMES(self.number(inner, 1, 12), body)
        return op.fold("sum", inner[-1], body, *self.where(inner))

    def extreme(self, scope, depth):
        loop = self.loop(scope)
        return op.fold(self.rng.choice(("min", "max")), loop, self.integer((*scope, loop), depth))

    def gap(self, scope, depth):
        """Most often from 1, as "at least one" and "at most one" are the commonest demands."""
        low, high = self.rng.choice(((1, 1), (1, 1), (0, 1), (0, 3), (0, 8)))
        operands = [self.integer(scope, depth), self.number(scope, low, high)]
        return op.MINUS(*self.rng.sample(operands, 2))

    def hinge(self, scope, depth):
        gap = self.gap(scope, depth)
        return self.rng.choice((op.MAX(0, gap), op.MAX(gap, 0), op.ABS(gap), op.MIN(gap, 1)))

    def arithmetic(self, scope, depth):
        join = self.rng.choice((op.PLUS, op.PLUS, op.MINUS, op.MINUS, op.MAX, op.MIN))
        return join(self.integer(scope, depth), self.integer(scope, 0))

    def product(self, scope, _depth):
        factor = self.gap(scope, 0)
        return op.TIMES(factor, factor if self.chance(0.4) else self.integer(scope, 0))

    def division(self, scope, depth):
        divisor = self.gap(scope, 0) if self.chance(0.2) else self.rng.choice((2, 2, 3, 5, -2))
        return self.rng.choice((op.DIV, op.MOD))(self.gap(scope, depth), divisor)

    def branch(self, scope, depth):
        other = self.number(scope, 0, 6) if self.chance(0.6) else self.integer(scope, 0)
        return op.IF(self.boolean(scope, depth), *self.rng.sample([self.plain(scope), other], 2))

    def local(self, scope, depth):
        name = Name(INT, f"t{next(self._numbers)}")
        span = range(self.rng.randint(-2, 1), self.rng.randint(3, 30)) if self.chance(0.4) else None
        join = self.rng.choice((op.PLUS, op.MAX, op.MIN, op.MINUS))
        body = join(name, op.ABS(op.MINUS(name, self.number(scope, 0, 4))))
        return Let(name.name, span, (self.integer(scope, depth), body))

    def lookup(self, scope, depth):
        span = range(self.rng.randint(-1, 1), self.rng.randint(4, 14))
        return op.listed(span, self.numbers(len(span), -3, 12), self.integer(scope, depth))

    def indirect(self, scope, _depth):
        index = self.rng.choice(self.others) if self.others else self.cell(scope)
        return self.at(*self.indices(scope)[:-1], op.PLUS(index, self.rng.randint(0, 1)))

    def occurrences(self, scope, _depth):
        line, _ = self.line(scope)
        return known.NVALUE(line) if self.chance(0.2) else known.COUNT(line, self.value(scope))

    def quotas(self, size):
        """Some values, and how often each is wanted at least and at most."""
        cover = sorted(self.some(self.array.values, 4))
        lows = self.numbers(len(cover), 0, 1 + size // len(self.array.values))
        return cover, lows, [low + self.rng.choice((0, 0, 1, 2)) for low in lows]

    def violation(self, scope, _depth=0):
        line, size = self.line(scope)
        cover, lows, highs = self.quotas(size)
        prices = [self.numbers(len(cover), 0, 9) for _ in range(2)]
        function, *arguments = self.rng.choice(
            (
                (known.SOFT_GCC, cover, lows, highs),
                (known.SOFT_GCC_VAR, cover, lows, highs),
                (known.SOFT_GCC_WEIGHTED, cover, lows, highs, *prices),
                (known.SOFT_AT_LEAST, cover, highs),
                (known.SOFT_AT_MOST, cover, lows),
                (known.SOFT_ALL_DIFFERENT,),
            )
        )
        return function(line, *arguments)

    # Booleans.

    def boolean(self, scope, depth):
        if depth <= 0:
            return self.test(scope)
        room = self.has_room(scope)
        weights = {"quantified": 2 * room, "connected": 3, "compared": 3, "negated": 0.5}
        return self.produce(scope, depth - 1, test=3, reified_global=0.3, **weights)

    def test(self, scope, _depth=0):
        """Of one cell."""
        if self._needs_loop(scope):
            loop = self.along(self.next_axis(scope))
            function = self.pick(exists=4, forall=1)
            return op.fold(function, loop, self.test((*scope, loop)))
        values = self.array.values
        if self.array.kind == BOOL:
            cell = op.entry(BOOL, self.array.term, *self.indices(scope))
            return op.NOT(cell) if self.chance(0.4) else cell
        match self.pick(equal=3, member=len(values) / 2, threshold=1):
            case "member":
                members = self.datum(scope, lambda: set(self.some(values, len(values) // 2)))
                return op.IN(self.cell(scope), members)
            case "threshold":
                return self.rng.choice(op.COMPARISONS)(self.cell(scope), self.value(scope))
        return op.EQUAL(self.cell(scope), self.value(scope))

    def quantified(self, scope, depth):
        inner, function = (*scope, self.loop(scope)), self.pick(exists=3, forall=1)
        return op.fold(function, inner[-1], self.boolean(inner, depth), *self.where(inner))

    def connected(self, scope, depth):
        operands = [self.boolean(scope, depth), self.test(scope)]
        return self.rng.choice(op.CONNECTIVES)(*self.rng.sample(operands, 2))

    def compared(self, scope, depth):
        right = self.integer(scope, 0) if self.chance(0.4) else self.number(scope, 0, 4)
        return self.rng.choice(op.COMPARISONS)(self.integer(scope, depth), right)

    def negated(self, scope, depth):
        return op.NOT(self.boolean(scope, depth))

    def reified_global(self, scope, _depth):
        line, _ = self.line(scope)
        return self.rng.choice((known.ALL_DIFFERENT, known.INCREASING, known.DECREASING))(line)

    def automaton(self, line):
        states, letters = self.rng.randint(2, 4), max(self.array.values)
        moves = [
            [0 if self.chance(0.2) else to for to in self.numbers(letters, 1, states)]
            for _ in range(states)
        ]
        accepting = set(self.some(range(1, states + 1), states))
        return known.REGULAR(line, states, letters, matrix_of(moves), 1, accepting)
