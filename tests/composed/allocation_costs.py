"""The costs of sharing things out: fairness, the number of values used, and changes."""

from tests.composed import global_constraints as known
from tests.composed import operators as op
from tests.composed.model import Rule
from tests.composed.rules import Rules


class AllocationCosts(Rules):
    """A part of the composer, which weighs each cost and adds any rule that it needs."""

    def fairness(self):
        """A spread, a largest load, or the squares or deviations of loads."""
        loop = self._across() if self.array.shape[1:] else self.over_values()
        load = self.load((loop,))
        match self.pick(spread=2, largest=1, squares=2, variance=2):
            case "spread":
                term = op.MINUS(op.fold("max", loop, load), op.fold("min", loop, load))
            case "largest":
                term = op.fold("max", loop, load)
            case "squares":
                term = op.fold("sum", loop, op.TIMES(load, load))
            case _:
                gap = op.MINUS(op.TIMES(len(loop.span), load), op.fold("sum", loop, load))
                term = op.fold("sum", loop, self.rng.choice((op.TIMES(gap, gap), op.ABS(gap))))
        return self._weighted((), term, self.sign)

    def fair_duties(self):
        """The variance of the rows' duties, where each column has a fixed number of them."""
        rows, columns, duty = self.along(0), self.along(1), self.value(())
        is_duty = op.BOOL2INT(op.EQUAL(self.at(rows.index, columns.index), duty))
        self._add(Rule(self.for_all((columns,), op.EQUAL(op.fold("sum", rows, is_duty), 1))))
        burden = op.TIMES(self.number((columns,), 1, self.rng.choice((3, 400))), is_duty)
        load = op.fold("sum", columns, burden)
        gap = op.MINUS(op.TIMES(len(rows.span), load), op.fold("sum", rows, load))
        term = op.fold("sum", rows, self.rng.choice((op.TIMES(gap, gap), op.ABS(gap))))
        return self._weighted((), term, self.sign)

    def used_values(self):
        scope = self.each_line()
        return self._weighted(scope, known.NVALUE(self.line(scope)[0]), self.sign)

    def changes(self):
        """A price on two neighbours that differ, or on two that are equal."""
        scope = self.neighbours()
        *rows, place = [loop.index for loop in scope]
        differ = op.UNEQUAL(self.at(*rows, place), self.at(*rows, op.PLUS(place, 1)))
        return self._weighted(scope, op.BOOL2INT(differ), self.rng.choice((1, -1)))
