"""The cells, as integers or as a 0/1 variable for each value."""

from tests.medium.spelling.flat import Sum, set_of, sum_of, total


class Grid:
    """`shown` has the variables that make up a solution."""

    def __init__(self, flat, problem):
        self.flat, self.style, self.domains = flat, flat.style, problem.domains
        self.values = range(problem.value_count)
        self.base = self.style.one_of("first value", 0, 0, 0, 1, 1, 1, -1, 10)
        self.shown = []

    def total(self, amounts):
        addends = [self.table(cell, table) for cell, table in amounts.tables]
        for cells, values in amounts.groups:
            if self.style.chance("any as a maximum", 0.3):
                addends.append(self.flat.greatest([self.among(cell, values) for cell in cells]))
            else:
                tests = [self.is_among(cell, values) for cell in cells]
                addends.append(self.flat.number(self.flat.function("array_bool_or", tests)))
        return total([*addends, amounts.constant])

    def table(self, cell, table):
        amounts = sorted({table[value] for value in self.domains[cell]} - {0})
        return total(
            amount * self.among(cell, [value for value in self.values if table[value] == amount])
            for amount in amounts
        )

    def integers(self, cells, first=None):
        """Terms for the cells, in which the value 0 is `first`, or else `base`."""
        shift = self.base if first is None else first
        return [self.flat.term(self.value(cell) + shift) for cell in cells]


class IntegerGrid(Grid):
    is_integer, shown_type = True, "int"

    def __init__(self, flat, problem):
        super().__init__(flat, problem)
        for domain in self.domains:
            labels = [self.base + value for value in domain]
            self.shown.append(flat.declare(set_of(labels), labels[0], labels[-1]))

    def value(self, cell):
        return sum_of(self.shown[cell]) - self.base

    def is_among(self, cell, values):
        flat, x = self.flat, self.shown[cell]
        others = [value for value in self.values if value not in values]
        if len(others) == 1 and (len(values) > 1 or self.style.chance("!= for =", 0.3)):
            return flat.function("int_ne_reif", x, self.base + others[0])
        if len(values) == 1:
            return flat.function("int_eq_reif", x, self.base + values[0])
        if values[-1] == len(values) - 1 and self.style.chance("<= for in", 0.5):
            return flat.function("int_le_reif", x, self.base + values[-1])
        return flat.function("set_in_reif", x, set_of([self.base + value for value in values]))

    def among(self, cell, values):
        values = list(values)
        if not set(values) & set(self.domains[cell]):
            return Sum()
        if len(values) > 1 and self.style.chance("sum for in", 0.2):
            return total(self.among(cell, [value]) for value in values)
        return self.flat.number(self.is_among(cell, values))

    def table(self, cell, table):
        is_indicator = set(table) <= {0, 1}
        if self.style.chance("element", 0.1 if is_indicator else 0.6):
            return self.flat.lookup(self.value(cell) + 1, list(table))
        return super().table(cell, table)

    def encode(self, x):
        return [self.base + value for value in x]

    def decode(self, numbers):
        return tuple(number - self.base for number in numbers)


class BinaryGrid(Grid):
    """The value 0 has a variable only if the variables of a cell sum to one."""

    is_integer = False

    def __init__(self, flat, problem):
        super().__init__(flat, problem)
        self.shown_type = self.style.one_of("0/1 type", "int", "int", "bool")
        self._form = self.style.one_of("0/1 sum", "= 1", "<= 1", "= works")
        self._meanings, self._takes, self._works = [], [], []
        for cell, domain in enumerate(self.domains):
            self._takes.append({})
            for value in domain:
                if value or self._form == "= 1":
                    self._add_variable(cell, value)
            self._choose_one(cell)

    def _add_variable(self, cell, value):
        name = self.flat.declare("bool" if self.shown_type == "bool" else "0..1")
        self._takes[cell][value] = name
        self._meanings.append((cell, value))
        self.shown.append(name)

    def _number(self, name):
        return self.flat.number(name) if self.shown_type == "bool" else sum_of(name)

    def _choose_one(self, cell):
        flat, takes = self.flat, self._takes[cell]
        works = total(self._number(name) for value, name in takes.items() if value)
        if self._form == "= 1" or 0 not in self.domains[cell]:
            flat.zero(total(map(self._number, takes.values())) - 1)
        elif self._form == "= works" and len(takes) > 1:
            name = flat.declare("0..1", is_defined=True)
            flat.define(name, works)
            works = sum_of(name)
        elif len(takes) > 1:
            flat.not_positive(works - 1)
        self._works.append(works)

    def value(self, cell):
        return total(value * self._number(name) for value, name in self._takes[cell].items())

    def among(self, cell, values):
        takes, others = self._takes[cell], [value for value in self.values if value not in values]
        if others == [0]:
            return self._works[cell]
        if 0 in values and self._form != "= 1":
            return 1 - self.among(cell, others)
        return total(self._number(takes[value]) for value in values if value in takes)

    def is_among(self, cell, values):
        name = self._takes[cell].get(values[0]) if len(values) == 1 else None
        if name is None:
            return self.flat.is_positive(self.among(cell, values))
        return name if self.shown_type == "bool" else self.flat.function("int_eq_reif", name, 1)

    def encode(self, x):
        return [int(x[cell] == value) for cell, value in self._meanings]

    def decode(self, numbers):
        """None if they stand for no assignment."""
        x = [0] * len(self.domains)
        for (cell, value), number in zip(self._meanings, numbers, strict=True):
            x[cell] += value * number
        return tuple(x) if self.encode(x) == numbers else None
