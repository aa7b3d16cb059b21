"""Random FlatZinc with floats that integers define, and its solutions in exact fractions."""

import itertools
import operator
import random
from fractions import Fraction

NUMBERS = [Fraction(n) for n in ("0.1", "0.2", "0.3", "1.25", "2", "1", "1/3", "2/7", "0.07", "0")]
RELATIONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt")}


class NoSolution(Exception):
    """A lookup is out of range, or a divisor is zero."""


class RandomModel:
    """Each variable has a function from the values of those before it to its own value."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.declarations, self.constraints, self.checks = [], [], []
        self.functions, self.floats = {}, []
        self.domains = {f"x{i}": sorted(rng.sample(range(-2, 5), 3)) for i in range(3)}
        for name, domain in self.domains.items():
            self.declarations.append(f"var {set(domain)}: {name} :: output_var;")
            self.define("int2float", f"{name}, $", lambda values, name=name: values[name])
        for _ in range(rng.randint(1, 5)):
            rng.choice([self.add_sum, self.add_sum, self.add_function, self.add_lookup])()
        for _ in range(rng.randint(0, 3)):
            self.add_comparison()
        rng.shuffle(self.constraints)
        self.objective = rng.choice(self.floats[3:])

    def text(self, goal="satisfy"):
        solve = "satisfy" if goal == "satisfy" else f"{goal} {self.objective}"
        search = f"float_search([{self.objective}], 0.1, input_order, indomain_min, complete)"
        return "\n".join([*self.declarations, *self.constraints, f"solve :: {search} {solve};"])

    def solutions(self, checked=True):
        for assignment in itertools.product(*self.domains.values()):
            values = dict(zip(self.domains, map(Fraction, assignment)))
            try:
                for name, function in self.functions.items():
                    values[name] = function(values)
            except (NoSolution, ZeroDivisionError):
                continue
            if not checked or all(check(values) for check in self.checks):
                yield values

    def number(self):
        return self.rng.choice(NUMBERS) * self.rng.choice([1, 1, -1])

    def written(self, item):
        """A number has the rounding error of a computation, and the 16 digits of MiniZinc."""
        if isinstance(item, list):
            return f"[{', '.join(map(self.written, item))}]"
        if isinstance(item, str):
            return item
        number = float(item) * 3 / 10 * 10 / 3 if self.rng.random() < 0.5 else float(item)
        return repr(float(f"{number:.16g}"))

    def operand(self):
        return self.number() if self.rng.random() < 0.25 else self.rng.choice(self.floats)

    def reached(self, function):
        """A simple value that the function takes, as ties are where rounding shows."""
        values = {function(values) for values in self.solutions(checked=False)}
        return self.rng.choice(sorted(v for v in values if v.denominator < 2000) or [Fraction(0)])

    def define(self, predicate, arguments, function):
        name = f"f{len(self.floats)}"
        self.floats.append(name)
        self.functions[name] = function
        hint = f" :: defines_var({name})" if self.rng.random() < 0.5 else ""
        self.constraints.append(f"constraint {predicate}({arguments.replace('$', name)}){hint};")
        domain = "float"
        if self.rng.random() < 0.2:
            low, high = sorted(self.reached(operator.itemgetter(name)) for _ in range(2))
            domain = f"{self.written(low)}..{self.written(high + 1)}"
            self.checks.append(lambda values: low <= values[name] <= high + 1)
        self.declarations.append(f"var {domain}: {name} :: output_var;")

    def weighted_sum(self):
        terms = [self.operand() for _ in range(self.rng.randint(1, 3))]
        factors = [self.number() for _ in terms]
        return factors, terms, lambda v: sum(f * v.get(t, t) for f, t in zip(factors, terms))

    def add_sum(self):
        factors, terms, total = self.weighted_sum()
        own, constant = self.number() or Fraction(-1), self.number()
        arguments = self.written([[*factors, own], [*terms, "$"], constant])[1:-1]
        self.define("float_lin_eq", arguments, lambda values: (constant - total(values)) / own)

    def add_function(self):
        a, b, c = self.operand(), self.operand(), self.operand()
        divisor, exponent = self.rng.choice([self.number(), "f0"]), self.rng.choice([0, 2, 3])
        predicate, arguments, function, operands = self.rng.choice(
            [
                ("float_abs", [a, "$"], abs, [a]),
                ("float_eq", ["$", a], operator.pos, [a]),
                ("float_plus", [a, b, "$"], operator.add, [a, b]),
                ("float_plus", [a, "$", b], operator.sub, [b, a]),
                ("float_times", [a, b, "$"], operator.mul, [a, b]),
                ("float_div", [a, divisor, "$"], operator.truediv, [a, divisor]),
                ("float_pow", [a, f"{exponent}.0", "$"], operator.pow, [a, exponent]),
                ("float_max", [a, b, "$"], max, [a, b]),
                ("float_min", [a, b, "$"], min, [a, b]),
                ("array_float_maximum", ["$", [a, b, c]], max, [a, b, c]),
                ("array_float_minimum", ["$", [a, b, c]], min, [a, b, c]),
            ]
        )
        text = self.written(arguments)[1:-1]
        self.define(predicate, text, lambda v: function(*[v.get(x, x) for x in operands]))

    def add_lookup(self):
        index, is_fixed = self.rng.choice(list(self.domains)), self.rng.random() < 0.5
        cells = [self.number() if is_fixed else self.operand() for _ in range(3)]

        def cell(values):
            if not 1 <= values[index] <= len(cells):
                raise NoSolution
            found = cells[int(values[index]) - 1]
            return values.get(found, found)

        predicate = "array_float_element" if is_fixed else "array_var_float_element"
        self.define(predicate, f"{index}, {self.written(cells)}, $", cell)

    def add_comparison(self):
        name, relation = self.rng.choice(list(RELATIONS.items()))
        if self.rng.random() < 0.6:
            factors, terms, left = self.weighted_sum()
            right = self.reached(left) + self.rng.choice([0, 0, Fraction(1, 1000)])
            predicate, arguments = f"float_lin_{name}", [factors, terms, right]
        else:
            predicate, arguments = f"float_{name}", [self.rng.choice(self.floats), self.operand()]
            left, right = operator.itemgetter(arguments[0]), arguments[1]

        def holds(values):
            return relation(left(values), values.get(right, right))

        if self.rng.random() < 0.5:
            self.checks.append(holds)
        else:
            result = f"b{len(self.constraints)}"
            predicate, arguments = f"{predicate}_reif", [*arguments, result]
            self.declarations.append(f"var bool: {result} :: output_var;")
            self.functions[result] = holds
        self.constraints.append(f"constraint {predicate}({self.written(arguments)[1:-1]});")
