"""Random constraints, with constants that let the planted solution satisfy them."""

from itertools import product

import numpy as np

from tests.composed import global_constraints as known
from tests.composed import operators as op
from tests.composed.grammar import Grammar, Loop
from tests.composed.terms import INT, Comprehension, matrix_of


class UnfitError(Exception):
    """What was drawn does not suit the model."""


class Rules(Grammar):
    planted = None  # a table of one assignment

    def opening(self):
        """What gives the main array its character, such as an order or one 1 in each row."""
        shape, values = self.array.shape, self.array.values
        if len(shape) == 2:
            return self.produce(window=4, row_sums=3 * (len(values) == 2), word=2, ordering=0.5)
        is_roomy = len(values) >= shape[0]
        is_square = values == tuple(range(1, shape[0] + 1)) and not self.array.is_enum
        weights = {"apart": 2 * is_roomy, "tasks": is_roomy, "permutation": 4 * is_square}
        if is_roomy and self.is_symmetric and self.chance(0.6):
            return self.ordering()  # as a modeller breaks that symmetry
        return self.produce(ordering=5 * is_roomy, limit=1, clause=1, **weights)

    def rule(self):
        local = 1 if self.singles_out or len(self.array.shape) == 2 else 0.02
        return self.produce(
            limit=6,
            clause=2,
            cardinality=0.7,
            capacities=1,
            slots=0.4 * local,
            totals=0.7,
            decimal_limit=0.15,
            window=2 * local,
            word=local,
            ordering=0.4 * local,
            tuples=local / 2,
            apart=0.4 * local,
            tasks=0.4 * local,
            lexical=local / 2,
            row_sums=local,
        )

    def for_all(self, scope, rule):
        for loop in reversed(scope):
            rule = op.fold("forall", loop, rule)
        return rule

    def outer_scope(self):
        return (self.loop(()),) if self.chance(0.25 + 0.2 * len(self.array.shape)) else ()

    def each_line(self):
        """A scope in which one axis is still open, most often that along the rows."""
        return (self.along(int(self.chance(0.15))),) if len(self.array.shape) == 2 else ()

    def planted_values(self, scope, term):
        """For each turn of the loops."""
        names = [loop.name for loop in scope]
        turns = (dict(zip(names, turn)) for turn in product(*[loop.span for loop in scope]))
        values = [np.asarray(term.value(self.planted | turn), float).item() for turn in turns]
        if not np.isfinite(values).all():
            raise UnfitError
        return [int(value) for value in values] if term.kind == INT else values

    def fitted(self, scope, term):
        """A limit on the term, which the planted solution most often just meets."""
        values, room = self.planted_values(scope, term), self.rng.choice((0, 0, 0, 1, 2))
        compare, widest, shift = self.rng.choice(
            [(op.AT_MOST, max, room), (op.AT_LEAST, min, -room)] * 3
            + [(op.LESS, max, room + 1), (op.GREATER, min, -room - 1), (op.EQUAL, max, 0)]
        )
        limit = widest(values) + shift
        if len(scope) == 1 and (compare is op.EQUAL or self.chance(0.4)):
            limit = op.listed(scope[0].span, [value + shift for value in values], scope[0].index)
        return self.for_all(scope, compare(term, limit))

    def limit(self):
        scope = self.outer_scope()
        return self.fitted(scope, self.integer(scope, self.rng.choice((0, 1, 1, 2))))

    def load(self, scope):
        """A weighted count of the cells that have a value. Some weights are wide."""
        loop = self.along(self.next_axis(scope))
        weights = self.numbers(len(loop.span), 1, self.rng.choice((1, 4, 12, 900)))
        weight = op.listed(loop.span, weights, loop.index)
        flag = op.BOOL2INT(op.EQUAL(self.cell((*scope, loop)), self.value(scope)))
        return op.fold("sum", loop, op.TIMES(weight, flag))

    def capacities(self):
        scope = (self.over_values(), *self.each_line())
        return self.fitted(scope, self.load(scope))

    def totals(self):
        """Each line has a value as often as it has in the planted solution."""
        scope = self.each_line()
        count = known.COUNT(self.line(scope)[0], self.value(()))
        counts = self.planted_values(scope, count)
        wanted = op.listed(scope[0].span, counts, scope[0].index) if scope else counts[0]
        return self.for_all(scope, op.EQUAL(count, wanted))

    def slots(self):
        """No two pairs of cells are alike, as with a period and a room."""
        loop = self.along(len(self.array.shape) - 1, reach=2 - len(self.array.shape))
        is_grid = len(self.array.shape) == 2
        first = self.at(1, loop.index) if is_grid else self.at(loop.index)
        second = self.at(2, loop.index) if is_grid else self.at(op.PLUS(loop.index, 1))
        slot = op.PLUS(op.TIMES(len(self.array.span) - self.rng.choice((0, 0, 1)), first), second)
        return known.ALL_DIFFERENT(Comprehension(loop.name, loop.span, (slot,)))

    def decimal_limit(self):
        """Floats hold quarters exactly. Other weights get a margin, so rounding cannot matter."""
        loop, is_exact = self.loop(()), self.chance(0.5)
        weights = [self.rng.randint(1, 30) / (4 if is_exact else 10) for _ in loop.span]
        weight = op.listed(loop.span, weights, loop.index)
        total = op.fold("sum", loop, op.SCALED(weight, self.integer((loop,), 0)))
        [value] = self.planted_values((), total)
        compare, margin = self.rng.choice(((op.AT_MOST, 0.05), (op.AT_LEAST, -0.05)))
        return compare(total, round(value + margin * (not is_exact), 2))

    def clause(self):
        scope = self.outer_scope()
        return self.for_all(scope, self.boolean(scope, self.rng.choice((1, 1, 2))))

    def row_sums(self):
        scope, loop = self.each_line(), self.along(len(self.array.shape) - 1)
        total = op.fold("sum", loop, self.cell((*scope, loop)))
        if self.chance(0.3):
            return self.fitted(scope, total)
        compare = self.rng.choice((op.EQUAL, op.EQUAL, op.AT_MOST, op.AT_LEAST))
        return self.for_all(scope, compare(total, 1))

    def neighbours(self):
        """A scope that slides along the rows."""
        *rows, length = self.array.shape
        reach = min(self.rng.choice((1, 1, 2)), length - 1)
        return (*[self.along(0) for _ in rows], self.along(len(rows), reach))

    def window(self):
        scope = self.neighbours()
        match self.pick(pattern=3, window_sum=2, sliding=0.5):
            case "pattern":
                return self.for_all(scope, self.connected(scope, self.rng.randint(0, 1)))
            case "window_sum":
                step = Loop("step", range(scope[-1].reach + 1), None)
                rows = [loop.index for loop in scope[:-1]]
                cell = self.at(*rows, op.PLUS(scope[-1].index, step.index))
                body = op.BOOL2INT(self.rng.choice(op.COMPARISONS)(cell, self.value(())))
                return self.fitted(scope, op.fold("sum", step, self.rng.choice((body, cell))))
        line, _ = self.line(scope[:-1])
        low, high = sorted(sum(self.rng.choices(self.array.values, k=2)) for _ in range(2))
        return self.for_all(scope[:-1], known.SLIDING_SUM(low, high, 2, line))

    def ordering(self):
        rows = [self.along(0) for _ in self.array.shape[1:]]
        if self.chance(0.3):
            orders = known.STRICTLY_INCREASING, known.INCREASING, known.DECREASING
            return self.for_all(rows, self.rng.choice(orders)(self.line(rows)[0]))
        loop, row = self.along(len(rows), reach=1), [each.index for each in rows]
        compare = self.rng.choice((op.LESS, op.LESS, op.LESS, op.GREATER, op.AT_MOST, op.AT_LEAST))
        rule = compare(self.at(*row, loop.index), self.at(*row, op.PLUS(loop.index, 1)))
        return self.for_all((*rows, loop), rule)

    def apart(self):
        rows = [self.along(0) for _ in self.array.shape[1:]]
        if self.chance(0.5):
            distinct = self.rng.choice([known.ALL_DIFFERENT] * 3 + [known.ALL_DIFFERENT_EXCEPT_0])
            return self.for_all(rows, distinct(self.line(rows)[0]))
        pair = self.along(len(rows)), self.along(len(rows))
        one, other = (self.at(*[row.index for row in rows], loop.index) for loop in pair)
        rule = op.UNEQUAL(one, other)
        if self.chance(0.4):
            lengths = self.numbers(len(pair[0].span), 1, 2)
            first, second = (op.listed(loop.span, lengths, loop.index) for loop in pair)
            ends = op.PLUS(one, first), op.PLUS(other, second)
            rule = op.OR(op.AT_MOST(ends[0], other), op.AT_MOST(ends[1], one))
        each_pair = op.fold("forall", pair[1], rule, op.LESS(pair[0].index, pair[1].index))
        return self.for_all((*rows, pair[0]), each_pair)

    def permutation(self):
        if self.chance(0.6):
            return known.CIRCUIT(self.array.term)
        loop = self.along(0)
        mirrored = self.at(op.MINUS(len(loop.span) + 1, loop.index))
        other = self.rng.choice((mirrored, self.at(loop.index)))
        return known.INVERSE(self.array.term, Comprehension(loop.name, loop.span, (other,)))

    def tasks(self):
        scope = self.each_line()
        line, size = self.line(scope)
        lengths = self.numbers(size, self.rng.randint(0, 1), 2)
        if self.chance(0.4):
            return self.for_all(scope, known.DISJUNCTIVE(line, lengths))
        capacity = self.rng.choice(self.others) if self.others else self.rng.randint(3, 5)
        needs = self.numbers(size, 1, 3)
        if self.array.values[0] >= 0 and self.chance(0.5):
            needs, lengths = (line, lengths) if self.chance(0.5) else (needs, line)
            capacity = self.rng.choice((capacity, 2 * self.array.values[-1]))
        return self.for_all(scope, known.CUMULATIVE(line, lengths, needs, capacity))

    def word(self):
        if self.array.values[0] < 1:
            return self.window()
        scope = self.each_line()
        return self.for_all(scope, self.automaton(self.line(scope)[0]))

    def tuples(self):
        scope = self.neighbours()
        step = Loop("step", range(scope[-1].reach + 1), None)
        cell = self.at(*[row.index for row in scope[:-1]], op.PLUS(scope[-1].index, step.index))
        rows = list(product(self.array.values, repeat=len(step.span)))
        rows = self.rng.sample(rows, min(40, 1 + 2 * len(rows) // 3))
        cells = Comprehension(step.name, step.span, (cell,))
        return self.for_all(scope, known.TABLE(cells, matrix_of(rows)))

    def cardinality(self):
        scope = self.each_line() if self.chance(0.7) else ()
        line, size = self.line(scope)
        return self.for_all(scope, known.CARDINALITY(line, *self.quotas(size)))

    def lexical(self):
        last = self.along(len(self.array.shape) - 1, reach=2 - len(self.array.shape))
        if len(self.array.shape) == 1:
            scope, cells = (), [self.at(op.PLUS(last.index, step)) for step in (0, 1)]
        else:
            scope = (self.along(0, reach=1),)
            cells = [self.at(op.PLUS(scope[0].index, step), last.index) for step in (0, 1)]
        lines = [Comprehension(last.name, last.span, (cell,)) for cell in cells]
        order = self.rng.choice((known.LEX_LESS, known.LEX_LESSEQ))
        return self.for_all(scope, order(*self.rng.sample(lines, 2)))
