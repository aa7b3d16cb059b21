"""Random rules for each row of the table. Each comes as text, and as its violation in Python.

A rule may read the loop's variable i. Its violation is a function of a `Plan` and of i.
"""

import operator
from collections import Counter
from typing import NamedTuple

SHIFTS = "ABC"
DECLARATIONS = """\
include "globals.mzn"; include "experimental.mzn";
enum SHIFT = {A, B, C};
array[1..3] of var 0..3: x; array[1..2] of var SHIFT: s; var bool: b;
array[1..3] of int: price = [4, 0, 2]; set of int: MIDDLE = 1..2;
"""
COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


class Plan(NamedTuple):
    x: tuple  # indexed from 0
    s: tuple  # the numbers 1 to 3
    b: bool


class Undefined(Exception):
    pass


def entry(values, index):
    if not 1 <= index <= len(values):
        raise Undefined
    return values[index - 1]


def quotient(a, b):
    if b == 0:
        raise Undefined
    return a // b


def least_change(holds, value):
    return next(step for step in range(99) if holds(value + step) or holds(value - step))


def number(random):
    j, k, c = random.randrange(3), random.randrange(3), random.randint(0, 4)
    return random.choice(
        [
            (f"x[{j + 1}]", lambda p, i: p.x[j]),
            ("x[i]", lambda p, i: p.x[i - 1]),
            (f"2 * x[i] - x[{k + 1}]", lambda p, i: 2 * p.x[i - 1] - p.x[k]),
            ("sum(x)", lambda p, i: sum(p.x)),
            (f"count(x, {c})", lambda p, i: p.x.count(c)),
            ("count(j in 1..2)(s[j] = B)", lambda p, i: p.s.count(2)),
            (f"x[{j + 1}] * x[{k + 1}] + b", lambda p, i: p.x[j] * p.x[k] + p.b),
            ("max(x)", lambda p, i: max(p.x)),
            (f"price[x[{j + 1}]]", lambda p, i: entry((4, 0, 2), p.x[j])),
            (f"x[x[{j + 1}]]", lambda p, i: entry(p.x, p.x[j])),
            ("x[i + 2]", lambda p, i: entry(p.x, i + 2)),
            (f"(7 div x[{j + 1}])", lambda p, i: quotient(7, p.x[j])),
        ]
    )


def limit(random):
    c = random.randint(-1, 6)
    return random.choice(
        [(str(c), lambda p, i: c), (f"price[i] + {c}", lambda p, i: (4, 0)[i - 1] + c)]
    )


def comparison(random):
    sides = [number(random), random.choice([limit, limit, number])(random)]
    random.shuffle(sides)
    (left, a), (right, b) = sides
    sign = random.choice(list(COMPARE))

    def violation(p, i):
        other = b(p, i)
        return least_change(lambda value: COMPARE[sign](value, other), a(p, i))

    return f"{left} + 0 {sign} {right} + 0", violation  # `+ 0` keeps it from defining a variable


def in_range(random):
    (text, value), low = number(random), random.randint(-1, 5)
    up = low + random.randint(0, 2)
    written, low, up = random.choice([(f"{low}..{up}", low, up)] * 2 + [("MIDDLE", 1, 2)])
    return f"{text} in {written}", lambda p, i: least_change(lambda v: low <= v <= up, value(p, i))


def scope(random):
    return random.choice(
        [
            ("x", lambda p, i: p.x),
            ("[x[i], x[3], 1, x[i] + 1]", lambda p, i: (p.x[i - 1], p.x[2], 1, p.x[i - 1] + 1)),
            ("[x[1], price[x[2]], 2]", lambda p, i: (p.x[0], entry((4, 0, 2), p.x[1]), 2)),
            ("x ++ x", lambda p, i: p.x * 2),
        ]
    )


def counting(random):
    (text, values), n, v = scope(random), random.randint(0, 4), random.randint(0, 3)
    call, holds = random.choice(
        [
            (f"at_least({n}, {text}, {v})", lambda count: count >= n),
            (f"at_most({n}, {text}, {v})", lambda count: count <= n),
            (f"exactly({n}, {text}, {v})", lambda count: count == n),
            (f"count({text}, {v}, {n})", lambda count: count == n),
            (f"count_gt({text}, {v}, {n})", lambda count: n > count),
            (f"count_leq({text}, {v}, {n})", lambda count: n <= count),
        ]
    )
    return call, lambda p, i: least_change(holds, values(p, i).count(v))


def cardinality(random):
    (text, values), cover = scope(random), random.sample(range(5), random.randint(1, 3))
    written = str(cover)
    if random.random() < 0.25:
        text, values, cover, written = "s", lambda p, i: p.s, [3, 1], "[C, A]"
    low = [random.randint(0, 2) for _ in cover]
    up = random.choice([low, [each + random.randint(0, 1) for each in low]])
    form = random.choice(["", "", "_closed"])
    limits = f"{low}" if up is low else f"{low}, {up}"

    def violation(p, i):
        taken = Counter(values(p, i))
        missed = sum(max(0, a - taken[v], taken[v] - b) for v, a, b in zip(cover, low, up))
        return missed + sum(n for v, n in taken.items() if form and v not in cover)

    return f"global_cardinality{form}({text}, {written}, {limits})", violation


def different(random):
    looped = "(j in 1..3)(x[j] div 2)", lambda p, i: [each // 2 for each in p.x]
    text, values = scope(random)
    text, values = random.choice(
        [(f"({text})", values), ("(s ++ s)", lambda p, i: p.s * 2), looped]
    )
    name = random.choice(["all_different", "alldifferent"])
    return name + text, lambda p, i: len(values(p, i)) - len(set(values(p, i)))


def enum_equality(random):
    v = random.randint(1, 3)
    return random.choice(
        [
            (f"s[i] = {SHIFTS[v - 1]}", lambda p, i: int(p.s[i - 1] != v)),
            ("s[1] == s[2]", lambda p, i: int(p.s[0] != p.s[1])),
            (f"s[x[1]] = {SHIFTS[v - 1]}", lambda p, i: int(entry(p.s, p.x[0]) != v)),
        ]
    )


def other(random):
    (text, value), c = number(random), random.randint(0, 3)
    text, holds = random.choice(
        [
            (f"{text} != {c}", lambda p, i: value(p, i) != c),
            (f"{text} in {{0, 5}}", lambda p, i: value(p, i) in (0, 5)),
            (f"b \\/ x[i] >= {c + 2}", lambda p, i: p.b or p.x[i - 1] >= c + 2),
            ("s[i] = A -> sum(x) > 7", lambda p, i: p.s[i - 1] != 1 or sum(p.x) > 7),
            ("not b", lambda p, i: not p.b),
            ("(x[1] > 1) < (x[2] > 1)", lambda p, i: (p.x[0] > 1) < (p.x[1] > 1)),
            ("s[i] in C..C", lambda p, i: p.s[i - 1] == 3),
            (f"x = [3, {c}, 0]", lambda p, i: p.x == (3, c, 0)),
            ("increasing(x)", lambda p, i: list(p.x) == sorted(p.x)),
            ("table([x[1], x[2]], [|3, 0|2, 2|])", lambda p, i: p.x[:2] in ((3, 0), (2, 2))),
            ("regular(x, 2, 2, [|1, 2|0, 1|], 1, {2})", lambda p, i: p.x in ((1, 1, 2), (2, 2, 2))),
            ("regular(x, 1, 0..0, array2d(1..1, 0..0, [1]), 1, {1})", lambda p, i: not any(p.x)),
            ("exists(j in 1..3)(x[j] = 3)", lambda p, i: 3 in p.x),
        ]
    )
    return text, lambda p, i: int(not holds(p, i))


ROWS = [comparison, comparison, in_range, counting, cardinality, different, enum_equality, other]


def rule(random):
    """A rule that is undefined is false, and so broken by 1."""
    text, measure = random.choice(ROWS)(random)

    def violation(plan, i):
        try:
            return measure(plan, i)
        except Undefined:
            return 1

    return text, violation
