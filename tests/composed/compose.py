"""A whole model from a seed, item by item, around a planted solution.

The composer keeps all solutions of the items so far. That tells it how tight a domain can be, and
which rules leave too few. A rule that has no constant to fit, such as an order, may rule out the
planted solution. Another is then planted.
"""

import random
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np

from tests.composed import operators as op
from tests.composed.allocation_costs import AllocationCosts
from tests.composed.model import (
    AS_PREDICATE,
    MAXIMIZE,
    MINIMIZE,
    Decision,
    Derived,
    Model,
    Rule,
    column,
    new_table,
    size_of,
    taken,
)
from tests.composed.rules import UnfitError
from tests.composed.terms import BOOL, FLOAT, INT, OWN, Constant, Name
from tests.composed.weights import draw_palette, is_whole, suits_only_cells

_FEWEST_SOLUTIONS = 6
_MOST_ASSIGNMENTS = 20_000  # beyond which no further decision is added
_TRIES = 4
_LARGEST_VALUE = 10**6
_LARGEST_WHOLE_COST = 10**9

# The shape of the main array, and the number of its values.
_SIZES = (
    *(((2,), 9), ((3,), 6), ((3,), 8), ((3,), 12), ((4,), 4)),
    *(((4,), 7), ((4,), 8), ((4,), 10), ((5,), 5), ((5,), 7)),
    *(((6,), 3), ((6,), 4), ((8,), 3), ((3,), 2), ((4,), 2), ((6,), 2), ((10,), 2)),
    *(((2, 4), 3), ((2, 4), 3), ((3, 4), 2), ((2, 6), 2), ((2, 5), 2), ((4, 3), 2), ((3, 3), 3)),
)
_EQUATIONS = None, None, "{own} = {term}", "{term} - {own} = 0"
_INEQUALITIES = {
    1: ("{own} >= {term}", "{own} >= {term}", "{term} - {own} <= 0", "{own} + 1 > {term}"),
    -1: ("{own} <= {term}", "{term} >= {own}"),
}


def compose(seed):
    """The model, the table of all its solutions, and the table of the planted one."""
    composer = _Composer(random.Random(f"composed {seed}"))
    return composer.model(), composer.table, composer.planted


def _main_array(rng):
    shape, size = rng.choice(_SIZES)
    if size == 2 and rng.random() < 0.85:
        return Decision(f"{OWN}x", shape, (0, 1), rng.choice((INT, BOOL)))
    if len(shape) == 1 and rng.random() < 0.2:  # MiniZinc 2.6 crashes on some grids of enums
        return Decision(f"{OWN}x", shape, tuple(range(1, size + 1)), is_enum=True)
    low, holes = rng.choice((1, 1, 1, 1, 0, 0, -2)), rng.choice((0, 0, 0, 0, 2))
    return Decision(
        f"{OWN}x", shape, tuple(sorted(rng.sample(range(low, low + size + holes), size)))
    )


class _Composer(AllocationCosts):
    def __init__(self, rng):
        super().__init__(rng, _main_array(rng))
        self.items, self.table = [], new_table()
        self.sign = rng.choice((MINIMIZE, MINIMIZE, MAXIMIZE))
        self.palette = draw_palette(rng, self.array.shape[-1])
        self._add(self.array)

    def model(self):
        # Rounding shows at the ends of the objective's range, which rules seldom let it reach.
        if is_whole(self.palette) or self.chance(0.6):
            self._add_rules()
        if self.chance(0.18):
            costs = [self._try(self.lone_slack)]
        else:
            costs = [self._try(self.cost) for _ in range(self.rng.choice((1, 2, 2, 3)))]
        costs = tuple(filter(None, costs)) or (self.plain(()),)
        model = Model(tuple(self.items), costs, self.sign)
        return model if model.has_decimals or self.chance(0.85) else self._with_budget(model)

    def _add_rules(self):
        if self.chance(0.85):
            self._try(lambda: self._add(Rule(self.opening())))
        for _ in range(self.rng.choice((0, 1, 1, 2, 2, 3, 4))):
            self._try(lambda: self.produce(add_rule=8, add_definition=1.5, add_decision=0.7))

    def _try(self, action):
        for _ in range(_TRIES):
            with suppress(UnfitError):
                return action()
        return None

    def _add(self, item):
        table = item.apply(self.table)
        is_idle = isinstance(item, Rule) and table is self.table
        if size_of(table) < _FEWEST_SOLUTIONS or (is_idle and self.chance(0.8)):
            raise UnfitError
        self.items.append(item)
        self.table = table
        planted = self.planted and item.apply(self.planted)
        if not planted or size_of(planted) != 1:
            planted = taken(table, [self.rng.randrange(size_of(table))])
        self.planted = planted

    def _new_name(self, letter):
        return f"{OWN}{letter}{len(self.items)}"

    def _with_budget(self, model):
        """Satisfaction is sharpest at the optimum, and just beyond it."""
        costs = model.cost_parts(self.table).sum(axis=0)
        limit = int(costs.min()) + self.rng.choice((-1, 0, 0, 0, 1, 3))
        compare = op.AT_MOST if self.sign == MINIMIZE else op.AT_LEAST
        budget = compare(reduce(op.PLUS, model.costs), self.sign * limit)
        self.table = taken(self.table, np.flatnonzero(costs <= limit))
        self.planted = taken(self.table, range(min(1, size_of(self.table))))
        return (model if self.chance(0.25) else Model(model.items)).with_rule(budget)

    def add_rule(self):
        self._add(Rule(self.rule()))

    def add_decision(self):
        low = self.rng.randint(0, 2)
        decision = Decision(
            self._new_name("y"), (), tuple(range(low, low + self.rng.randint(2, 4)))
        )
        if size_of(self.table) * len(decision.values) > _MOST_ASSIGNMENTS:
            raise UnfitError
        self._add(decision)
        self.others.append(decision.term)
        compare = self.rng.choice(op.COMPARISONS)
        self._try(lambda: self._add(Rule(compare(decision.term, self.gap((), 1)))))

    def add_definition(self):
        self.others.append(self._defined(self.integer((), self.rng.randint(0, 2))))

    def _defined(self, term):
        item = Derived(self._new_name("d"), term, form=self.rng.choice(_EQUATIONS))
        self._add(item if self.chance(0.2) else replace(item, span=self._domain(item)))
        return Name(INT, item.name)

    def _domain(self, item):
        """As tight as the solutions allow, or looser, or tight enough to rule some out."""
        needs, planted = item.needs(self.table), item.needs(self.planted)
        if not (np.isfinite(planted).all() and np.nanmax(abs(needs)) < _LARGEST_VALUE):
            raise UnfitError
        low, high = int(np.nanmin(needs)), int(np.nanmax(needs))
        low = self.rng.choice((low, low, low - 2, int(planted.min())))
        high = self.rng.choice((high, high, high + 5, int(planted.max())))
        # A slack's domain most often stops it before its term does.
        width = self.rng.choice((1, 1, 2, 4))
        if item.side > 0:
            ends = (0, max(high, 1)), (0, max(high, 1)), (high - width, high), (high - width, high)
            low, high = self.rng.choice((*ends, (low, high)))
        elif item.side < 0:
            ends = (min(low, 0), width), (low, low + width), (low, low + width)
            low, high = self.rng.choice((*ends, (low, high)))
        return range(low, high + 1)

    def _slack(self, side, loop=None, is_array=False):
        scope = (loop,) if loop else ()
        if side > 0 and self.pick(inequality=3, soft_predicate=1) == "soft_predicate":
            term, form = self.violation(scope), AS_PREDICATE
        else:
            term = self.gap(scope, self.rng.choice((0, 0, 0, 1)))
            form = self.rng.choice(_INEQUALITIES[side])
        item = Derived(self._new_name("s"), term, None, side, form, loop, is_array)
        self._add(replace(item, span=self._domain(item)))
        return Name(INT, item.name)

    def lone_slack(self):
        return self._slack(self.sign, self.loop(()) if self.chance(0.25) else None)

    # Each of the costs is one addend of the objective.

    def cost(self):
        if suits_only_cells(self.palette):
            return self.cell_prices()
        is_grid = len(self.array.shape) == 2
        cost = self.produce(
            any_cost=4,
            value_prices=3,
            cell_prices=1,
            penalties=2 + 4 * is_grid,
            slacks=1 + 2 * is_grid,
            soft_cost=1 + 2 * is_grid,
            named_cost=0.7,
            fairness=1.5,
            fair_duties=1.5 * is_grid,
            used_values=0.7,
            changes=0.7,
        )
        # An objective that is undefined for some solution would be a further rule.
        values = column(self.table, cost.value(self.table))
        largest = _LARGEST_WHOLE_COST if is_whole(self.palette) else _LARGEST_VALUE
        if not (abs(values) < largest).all():
            raise UnfitError
        return cost

    def _weight(self, sign):
        weight = self.palette(self.rng)
        return weight if sign > 0 else Constant(weight.kind, f"(-{weight})", -weight.constant)

    def _weighted(self, scope, term, sign):
        """Summed over the scope."""
        weight = self.datum(scope, lambda: self._weight(sign))
        term = (op.SCALED if weight.kind == FLOAT else op.TIMES)(weight, term)
        return self._summed(scope, term)

    def _summed(self, scope, term):
        for loop in reversed(scope):
            term = op.fold("sum", loop, term)
        return term

    def _every_cell(self):
        return tuple(self.along(axis) for axis in range(len(self.array.shape)))

    def _across(self):
        """In a grid, costs on the columns link the rows."""
        return self.along(1) if self.array.shape[1:] and self.chance(0.8) else self.loop(())

    def any_cost(self):
        term = self.integer((), self.rng.choice((1, 1, 2)))
        return self._weighted((), term, self.rng.choice((1, -1)))

    def named_cost(self):
        return self._weighted((), self._defined(self.integer((), 1)), self.rng.choice((1, 1, -1)))

    def cell_prices(self):
        cell = self.at(*[self.rng.randint(1, length) for length in self.array.shape])
        if suits_only_cells(self.palette):
            return self._weighted((), cell, self.rng.choice((1, 1, -1)))
        scope = self._every_cell()
        return self._weighted(scope, self.cell(scope), self.rng.choice((1, 1, -1)))

    def value_prices(self):
        scope, span = self._every_cell(), self.array.span
        prices = [self._weight(1) for _ in span]
        return self._summed(scope, op.listed(span, prices, self.cell(scope)))

    def penalties(self):
        scope = (self._across(),)
        if self.pick(bent=2, broken=1) == "bent":
            return self._weighted(scope, self.hinge(scope, self.rng.randint(0, 1)), self.sign)
        penalty = op.BOOL2INT(self.boolean(scope, self.rng.randint(0, 1)))
        return self._weighted(scope, penalty, self.rng.choice((1, -1)))

    def soft_cost(self):
        scope = (self._across(),) if self.array.shape[1:] else ()
        return self._weighted(scope, self.violation(scope), self.sign)

    def slacks(self):
        side, loop = self.rng.choice((1, 1, 1, -1)), self._across()
        if loop.span[0] != 1 or self.chance(0.3):
            slack = self._slack(side, self.rng.choice((loop, None)))
            return self._weighted((), slack, side * self.sign)
        slack = op.entry(INT, replace(self._slack(side, loop, True), kind="array"), loop.index)
        return self._weighted((loop,), slack, side * self.sign)
