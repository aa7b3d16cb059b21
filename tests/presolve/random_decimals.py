"""Random MiniZinc models with awkward decimals, and what they mean in exact fractions.

MiniZinc computes bounds and rearranges comparisons in floats, so its own rounding is tested too.
"""

import itertools
import math
import operator
import random
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

NAMES = ("x", "y", "z")
TYPED = ["0.1", "0.07", "1.25", "19.99", "0.666666666667", "0.333333333333", "1.41421356237"]
TYPED += ["100000.0", "0.000000001", "0.999999999999", "2.0", "0.142857142857"]
RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    "=": operator.eq,
    "!=": operator.ne,
}
TIE = Fraction(1, 10**30)  # a root is exact to far more digits than this
ROUNDING = Fraction(1, 10**11)  # of the size of a comparison's terms


class Expression(NamedTuple):
    """`text` has a field for each variable. `size` is its value if no terms cancelled."""

    text: str
    value: Callable
    size: Callable


def root(number):
    return Fraction(math.isqrt(number * 10**120), 10**60)


def number(text, value):
    return Expression(text, lambda point: value, lambda point: abs(value))


def combined(pattern, function, operands, size=sum):
    return Expression(
        pattern.format(*(operand.text for operand in operands)),
        lambda point: function(*(operand.value(point) for operand in operands)),
        lambda point: size(operand.size(point) for operand in operands),
    )


def first_if_above_one(x, first, second):
    return first if x > 1 else second


class RandomDecimals:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.domains = [range(low, low + 4) for low in rng.choices([0, 0, 1, -1], k=len(NAMES))]
        self.points = list(itertools.product(*self.domains))
        self.items, self.comparisons = [], []
        self.objective = self.expression(rng.randint(0, 2))
        self.goal = rng.choice(["minimize", "maximize"])
        for _ in range(rng.choice([0, 1, 1, 2])):
            rng.choice([self.add_comparison, self.add_declared_bound])()

    def text(self):
        variables = [f"var {d[0]}..{d[-1]}: {name};" for name, d in zip(NAMES, self.domains)]
        objective = self.objective.text.format(*NAMES)
        return "\n".join([*variables, *self.items, f"solve {self.goal} {objective};"])

    def verdict(self, point):
        """Whether it is a solution, or None if that depends on less than a rounding error."""
        verdicts = []
        for left, relation, right in self.comparisons:
            holds, gap = RELATIONS[relation], left.value(point) - right.value(point)
            gap = 0 if abs(gap) < TIE else gap
            is_clear = abs(gap) > ROUNDING * (left.size(point) + right.size(point))
            verdicts.append(holds(gap, 0) if is_clear or holds(gap, 0) == holds(0, 0) else None)
        return False if False in verdicts else None if None in verdicts else True

    def constant(self):
        rng = self.rng
        a, b, typed = rng.choice([2, 3, 5, 7]), rng.choice([3, 6, 7, 11]), rng.choice(TYPED)
        digits = f"{rng.uniform(0.1, 50):.{rng.choice([2, 6, 10])}f}"
        return rng.choice(
            [
                *[number(typed, Fraction(typed))] * 3,
                number(digits, Fraction(digits)),
                number(f"({a} / {b})", Fraction(a, b)),
                number(f"sqrt({a})", root(a)),
                number(f"(sqrt({a}) / (sqrt({a}) + sqrt({b})))", root(a) / (root(a) + root(b))),
            ]
        )

    def variable(self):
        index = self.rng.randrange(len(NAMES))
        return Expression(f"{{{index}}}", lambda p: Fraction(p[index]), lambda p: abs(p[index]))

    def lookup(self):
        index = self.rng.randrange(len(NAMES))
        cells, low = [self.constant() for _ in range(4)], self.domains[index][0]
        return Expression(
            f"[{', '.join(cell.text for cell in cells)}][{{{index}}} + {1 - low}]",
            lambda point: cells[point[index] - low].value(point),
            lambda point: cells[point[index] - low].size(point),
        )

    def expression(self, depth):
        rng = self.rng
        if depth == 0:
            scaled = combined(
                "{} * {}", operator.mul, [self.constant(), self.variable()], math.prod
            )
            return rng.choice([scaled, scaled, self.lookup()])
        if rng.random() < 0.1:
            terms = [self.expression(0) for _ in range(rng.randint(4, 12))]
            return combined(f"({' + '.join('{}' for _ in terms)})", lambda *a: sum(a), terms)
        a, b = self.expression(depth - 1), self.expression(rng.randrange(depth))
        divisor, x = rng.choice([3, 7, 10]), self.variable()
        return rng.choice(
            [
                *[combined("({} + {})", operator.add, [a, b])] * 3,
                combined("({} - {})", operator.sub, [a, b]),
                combined("({} + {})", operator.add, [a, self.constant()]),
                combined("abs({} - {})", lambda a, b: abs(a - b), [a, b]),
                combined("max({}, {})", max, [a, b]),
                combined("min({}, {})", min, [a, b]),
                combined("({} * {})", operator.mul, [a, x], math.prod),
                combined("({} * 0.35)", lambda a: a * Fraction("0.35"), [a]),
                combined(f"({{}} / {divisor})", lambda a: a / divisor, [a]),
                combined("({} / ({} + 2))", lambda a, x: a / (x + 2), [a, x], max),
                combined("({} + 250000.0)", lambda a: a + 250000, [a], lambda s: sum(s) + 250000),
                combined("max([{}, {}, {}])", max, [a, b, self.constant()]),
                combined("(if {} > 1 then {} else {} endif)", first_if_above_one, [x, a, b]),
                combined("[{1}, {2}][1 + ({0} <= 1)]", first_if_above_one, [x, a, b]),
                combined("(-{})", operator.neg, [a]),
            ]
        )

    def limit_for(self, expression):
        """A value that it reaches, as MiniZinc computes it or as someone rounds it."""
        by_value = sorted(self.points, key=expression.value)
        point = self.rng.choice([by_value[0], by_value[-1], *self.rng.sample(by_value, 2)])
        value = expression.value(point)
        if self.rng.random() < 0.5:
            text = expression.text.format(*(f"({n})" for n in point))
            return Expression(text, lambda _: value, lambda _: expression.size(point))
        context = Context(prec=self.rng.choice([3, 8, 12]))
        text = f"{context.divide(Decimal(value.numerator), Decimal(value.denominator)):.12e}"
        return number(f"({text})", Fraction(text))

    def add_comparison(self):
        left, relation = self.expression(self.rng.randint(0, 2)), self.rng.choice(list(RELATIONS))
        right = self.limit_for(left)
        values = list(map(left.value, self.points))
        margin = ROUNDING * max(map(left.size, self.points))
        if relation == "!=" and not min(values) + margin < right.value(None) < max(values) - margin:
            return  # MiniZinc itself may lose it at the end of a range.
        self.comparisons.append((left, relation, right))
        text = f"{left.text.format(*NAMES)} {relation} {right.text}"
        # No square is 5, but MiniZinc does not see that, so it reifies the comparison.
        self.items.append(f"constraint {text}{self.rng.choice(['', '', ' xor x * x = 5'])};")

    def add_declared_bound(self):
        total = self.expression(self.rng.randint(0, 2))
        ends = sorted((self.limit_for(total) for _ in range(2)), key=lambda end: end.value(None))
        low, high = ends
        self.comparisons += [(total, ">=", low), (total, "<=", high)]
        name, text = f"total{len(self.items)}", total.text.format(*NAMES)
        self.items.append(f"var {low.text}..{high.text}: {name} = {text};")
