"""Small models with what presolve looks for, and with much that only looks like it."""

from dataclasses import replace
from itertools import chain, combinations

from fzn_backend.definitions import cardinality
from tests.differential.builder import Builder
from tests.differential.builtins import BUILTINS
from tests.differential.case import Case, call
from tests.differential.global_constraints import GLOBALS
from tests.differential.small_models import add_constraint, small_case
from tests.presolve.sum_builder import SumBuilder, times


def penalty_case(rng):
    build = Modeller(rng)
    cells = [build.integer_cells, build.binary_cells, build.sorted_cells, build.exclusive_cells]
    rng.choice([*cells, build.integer_cells, build.sorted_cells, build.channelled_cells])()
    forms = [build.positive_part, build.curve, build.slack, build.slack, build.balance]
    forms += [build.branches, build.cases, build.listed]
    habit = rng.choice(forms)
    for value in rng.sample(build.values, build.between(1, len(build.values))) * build.between(
        1, 2
    ):
        form = rng.choice(forms) if build.chance(0.3) else habit
        build.charge(form(build.count(value)))
    for _ in range(rng.choice((0, 0, 1, 2))):
        build.charge(rng.choice([*forms, build.soft_quota, build.peak])(build.any_sum()))
    while build.chance(0.3):
        rng.choice((build.limit, build.limit, build.flags, build.pairs))()
    while build.chance(2 * build.oddity):
        add_constraint(build, GLOBALS if build.chance(0.2) else BUILTINS, 6)
    return build.case()


def priced_case(rng):
    """Any constraints, and an objective that reads all that they define."""
    case = small_case(rng)
    build = Builder(rng, room=1)
    build.declarations, build.planted = list(case.declarations), [0] * len(case.declarations)
    terms = [each.variable for each in case.declarations if not each.variable.is_bool]
    weights = [rng.choice((0, 1, 1, -1, 3)) for _ in terms]
    goal = build.declare(0, None, loose=True)
    total = call("int_lin_eq", [*weights, -1], [*terms, goal], 0)
    changes = {"declarations": tuple(build.declarations), "constraints": (*case.constraints, total)}
    return replace(case, goal=rng.choice(("minimize", "maximize")), objective=goal, **changes)


class Modeller(SumBuilder):
    def __init__(self, rng):
        super().__init__(rng, 200, oddity=rng.choice((0, 0.05, 0.2)))
        self.values = list(range(self.between(2, 3)))
        self.cells = []  # the integer ones
        self.takes = []  # for each cell and value, a 0/1 variable
        self.costs = []
        self.are_values_shuffled = self.chance(0.2)  # so that a count is of different values

    def integer_cells(self):
        for _ in range(self.between(2, 3)):
            self._add_cell([value for value in self.values if not self.chance(self.oddity)] or [0])

    def _add_cell(self, values, planted=None):
        cell = self.decision(values, planted)
        tests = [self.function("int_eq_reif", cell, value) for value in self.values]
        if self.are_values_shuffled:
            self.rng.shuffle(tests)
        self.cells.append(cell)
        self.takes.append([self.function("bool2int", test) for test in tests])

    def sorted_cells(self):
        self.values, self.are_values_shuffled = [0, 1, 2, 3], False
        for value in sorted(self.rng.sample(self.values, self.between(2, 3))):
            self._add_cell(self.values, value)
        for pair in zip(self.cells, self.cells[1:]):
            if self.chance(0.5):
                self.post("int_le" if self.chance(self.oddity) else "int_lt", *pair)
            else:
                self.post("int_lin_le", [1, -1], list(pair), -1 - self.chance(self.oddity))
        self.room *= 4

    def binary_cells(self):
        for _ in range(self.between(2, 3)):
            taken = self.rng.choice(self.values)
            bits = [self.decision((0, 1), int(value == taken)) for value in self.values]
            self.takes.append(bits)
            self.room *= 2 ** len(bits) / (len(bits) + 1)
            total = [(self.rng.choice((2, -1)) if self.chance(self.oddity) else 1, x) for x in bits]
            if self.chance(0.2):
                total.append((self.rng.choice((1, -1, -1, -2)), self.decision((0, 1))))
            sign = -1 if self.chance(self.oddity + 0.1) else 1
            name = self.rng.choice(("int_lin_eq", "int_lin_le"))
            more = name == "int_lin_le" and self.chance(self.oddity)
            self.linear(name, times(sign, total), sign * self.at(total) + more)

    def exclusive_cells(self):
        for _ in range(self.between(2, 3)):
            taken = self.rng.choice(self.values)
            bits = [self.decision((False, True), value == taken) for value in self.values]
            self.room *= 2 ** len(bits) / (len(bits) + 1)
            self.takes.append([self.function("bool2int", bit) for bit in bits])
            for pair in combinations(bits, 2):
                if not self.chance(self.oddity):
                    self.post("bool_clause", [], list(pair))
            if self.chance(0.3):
                self.post("bool_clause", bits, [])

    def channelled_cells(self):
        for _ in range(2):
            self._add_cell(self.values)
            tests, self.takes[-1] = self.takes[-1], []
            for test in tests:
                self.takes[-1].append(self.decision((0, 1), self.value(test)))
                self.room *= 2
                for pair in [test, self.takes[-1][-1]], [self.takes[-1][-1], test]:
                    if not self.chance(self.oddity):
                        self.post("int_le", *pair)

    def flags(self):
        """Each is pushed up by some cells, and only so many may be up."""
        flags = [self.decision((0, 1), 1) for _ in range(2)]
        for flag in flags:
            pushers = [(1, self.rng.choice(row)) for row in self.rng.sample(self.takes, 2)]
            self.linear("int_lin_le", [*pushers, (-2, flag)], 0)
        self.linear("int_lin_le", [(1, flag) for flag in flags], self.between(1, 2))

    def pairs(self):
        columns = self.cells or [row[0] for row in self.takes]
        columns = self.rng.choices(columns, k=self.between(2, 3))
        rows = [[self.rng.choice(self.values) for _ in columns] for _ in range(self.between(0, 7))]
        self.post("fzn_backend_table", columns, [*chain(self.value(columns), *rows)])

    def count(self, value):
        total = [(1, row[value]) for row in self.takes if not self.chance(self.oddity)]
        if self.chance(self.oddity):
            total.append((1, self.rng.choice(self.rng.choice(self.takes))))
        return [(1, self.term(total))] if self.chance(0.3) else total

    def any_sum(self):
        known = [term for _, term in self.costs] * 3 + self._variables(False)
        return [(self.coefficient(), self.rng.choice(known)) for _ in range(self.between(1, 3))]

    def limit(self):
        total = self.count(self.rng.choice(self.values))
        if self.cells and self.chance(0.5):
            total = [(1, cell) for cell in self.cells]
        name, margin = self.rng.choice((("le", 0), ("le", 1), ("eq", 0), ("ne", 1), ("ne", -1)))
        total = times(self.rng.choice((1, -1)), total)
        self.linear(f"int_lin_{name}", total, self.at(total) + margin)

    def _gap(self, total):
        """The sum or its negative, and a constant that brings it near 0."""
        total = times(self.rng.choice((1, -1)), total)
        return total, self.between(-1, 1) - self.at(total)

    def positive_part(self, total):
        gap = self.term(*self._gap(total))
        if self.chance(0.2):
            return [(-1, self.function("int_min", gap, 0))]
        return [(1, self.function("int_max", *self.rng.sample([gap, 0], 2)))]

    def curve(self, total):
        gap, form = self.term(*self._gap(total)), self.between(0, 2)
        if form == 0:
            return [(1, self.function("int_abs", gap))]
        if form == 1:
            return [(1, self.function("int_times", gap, gap))]
        table = [self.between(0, 6) for _ in range(9)]
        return [(1, self.function("array_int_element", self.term([(1, gap)], 5), table))]

    def branches(self, total):
        """An if-then-else, as a lookup or as a product."""
        total, constant = self._gap(total)
        gap = self.term(total, constant)
        test = self.function("bool2int", self.function("int_le_reif", gap, self.between(-1, 1)))
        if self.chance(0.5):
            return [(-1, self.function("int_times", test, gap))]
        sides = [self.term(times(self.coefficient(), total)), self.term([(-2, gap)])]
        return [(1, self.function("array_var_int_element", self.term([(1, test)], 1), sides))]

    def cases(self, total):
        """A cost that is only given by implications, which may leave a case out."""
        gap = self.term(*self._gap(total))
        cost = self.decision((0, 1, 2, 3), min(max(self.value(gap), 0), 3))
        below = self.function("int_le_reif", gap, 0)
        above = self.function("int_le_reif", 1 + self.chance(self.oddity), gap)
        equal = self.function("int_lin_eq_reif", [1, -self.between(1, 2)], [cost, gap], 0)
        self.post("bool_clause", [self.function("int_eq_reif", cost, 0)], [below])
        self.post("bool_clause", [equal], [above])
        return [(1, cost)]

    def listed(self, total):
        gap = self.term(*self._gap(total))
        rows = [(n, min(abs(n), 2)) for n in range(-3, 4) if not self.chance(self.oddity)]
        cost = self.decision((0, 1, 2), min(abs(self.value(gap)), 2))
        self.post("fzn_backend_table", [gap, cost], [*chain(*rows)])
        return [(1, cost)]

    def peak(self, total):
        return [(1, self.function("int_max", self.term(total), self.term(self.any_sum())))]

    def _loose_decision(self):
        if self.room < 1:
            return self.rng.choice([term for _, term in self.costs] or [1])
        odd = (-1, 0, 1), (0, 1, 3), (1, 2), (-2, -1, 0)
        values = self.rng.choice(odd if self.chance(2 * self.oddity) else ((0, 1), (0, 1, 2)))
        return self.decision(values, values[-1])

    def slack(self, total):
        slack, direction = self._loose_decision(), -1 if self.chance(self.oddity) else 1
        totals = [total, self.any_sum()] if self.chance(0.2) else [total]
        for each in totals:
            weight = -direction * self.rng.choice((1, 1, 1, 2, 3))
            gap = [*self._gap(each)[0], (weight, slack)]
            self.linear("int_lin_le", gap, self.at(gap) + self.between(0, 2))
        return [(direction, slack)]

    def balance(self, total):
        under, over = self._loose_decision(), self._loose_decision()
        total = [*total, (self.rng.choice((1, 1, 1, 2)), under), (-1, over)]
        if self.chance(0.5):
            self.linear("int_lin_eq", total, self.at(total))
        else:
            self.linear("int_lin_le", total, self.at(total) + self.between(0, 1))
            self.linear("int_lin_le", times(-1, total), -self.at(total))
        return [(1, under), (self.between(0, 2), over)]

    def soft_quota(self, total):
        x = self.cells or [term for _, term in total]
        bounds = [self.between(0, 2) for _ in self.values]
        violation = cardinality.value_violation(self.value(x), self.values, bounds, bounds)
        z = self.decision(range(max(violation - 1, 0), violation + 2), violation)
        name = self.rng.choice(("fzn_soft_gcc", "fzn_soft_gcc", "fzn_soft_gcc_exact"))
        self.post(name, x, self.values, bounds, bounds, z)
        return [(1, z)]

    def charge(self, cost):
        weight = self.rng.choice((1, 1, 2, 7))
        self.costs += times(-weight if self.chance(self.oddity) else weight, cost)

    def case(self):
        costs = self.costs
        if self.chance(0.5):
            costs += [(self.between(-1, 3), self.rng.choice(row)) for row in self.takes]
        while self.chance(0.4):
            part = self.rng.sample(costs, self.between(1, len(costs)))
            rest = [cost for cost in costs if not any(cost is each for each in part)]
            costs = [*rest, (1, self.term(part))]
        sign = self.rng.choice((1, 1, -1))
        goal = self.declare(sign * self.at(costs), None, loose=True)
        self.term(times(sign, costs), self.between(-3, 3), goal)
        self.rng.shuffle(self.constraints)
        direction = "minimize" if sign > 0 else "maximize"
        return Case(tuple(self.declarations), tuple(self.constraints), direction, goal)
