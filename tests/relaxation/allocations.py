"""Small allocations as FlatZinc, each with a plain Python function for its cost.

The functions know nothing of presolve, so enumeration with them is an independent oracle.
"""

from itertools import combinations, product


class Allocation:
    """Each of `xs` takes one of its `domains`. `checks` and `costs` are functions of the values."""

    def __init__(self, domains):
        self.domains, self.checks, self.costs = domains, [], []
        self._declarations, self._constraints, self._priced = [], [], []
        self.xs = [self.variable(f"{{{', '.join(map(str, each))}}}") for each in domains]

    def variable(self, domain="int"):
        self._declarations.append(f"var {domain}: v{len(self._declarations)};")
        return f"v{len(self._declarations) - 1}"

    def post(self, name, *arguments, defines=None):
        note = f" :: defines_var({defines})" if defines else ""
        listed = ", ".join(map(str, arguments)).replace("'", "")
        self._constraints.append(f"constraint {name}({listed}){note};")

    def call(self, name, *arguments, domain="int"):
        result = self.variable(domain)
        self.post(name, *arguments, result, defines=result)
        return result

    def flag(self, name, *arguments):
        return self.call("bool2int", self.call(name, *arguments, domain="bool"), domain="0..1")

    def total(self, weights, terms, constant=0):
        result = self.variable()
        self.post("int_lin_eq", [*weights, -1], [*terms, result], -constant, defines=result)
        return result

    def load(self, weights, value):
        return self.total(weights, [self.flag("int_eq_reif", x, value) for x in self.xs])

    def extreme(self, name, terms):
        result = self.variable()
        self.post(f"array_int_{name}", result, terms, defines=result)
        return result

    def pay(self, weights, terms, cost):
        self._priced += zip(weights, terms)
        self.costs.append(cost)

    def pay_for_values(self, rng, dearest):
        tables = [[rng.randint(0, dearest) for _ in range(max(each))] for each in self.domains]
        terms = [self.call("array_int_element", x, table) for x, table in zip(self.xs, tables)]
        self.pay([1] * len(terms), terms, lambda v: sum(t[x - 1] for t, x in zip(tables, v)))

    def flatzinc(self):
        cost = self.total(*zip(*self._priced))
        return "\n".join([*self._declarations, *self._constraints, f"solve minimize {cost};"])

    def optimum(self):
        solutions = [v for v in product(*self.domains) if all(check(v) for check in self.checks)]
        return min((sum(cost(v) for cost in self.costs) for v in solutions), default=None)


def _loads(weights, values, count):
    return [sum(w for w, v in zip(weights, values) if v == k) for k in range(1, count + 1)]


def _shared_out(rng, count=3):
    scale = rng.choice((1, 1, 1, 700, 100_000))
    weights = [scale * rng.randint(1, 4) + rng.randint(0, 1) for _ in range(5)]
    made = Allocation([range(1, count + 1)] * len(weights))
    loads = [made.load(weights, k) for k in range(1, count + 1)]
    made.pay_for_values(rng, rng.choice((0, 1)))
    return made, loads, lambda values: _loads(weights, values, count)


def spread(rng):
    made, loads, of = _shared_out(rng)
    a, b = rng.choice(((3, -3), (3, -3), (2, 0), (0, -2), (-1, 1)))
    terms = made.extreme("maximum", loads), made.extreme("minimum", loads)
    made.pay([a, b], terms, lambda v: a * max(of(v)) + b * min(of(v)))
    return made


def squares(rng):
    made, loads, of = _shared_out(rng)
    target, factor, sign = rng.randint(0, 900), rng.choice((1, 1, 3, -2)), rng.choice((1, 1, 1, -1))
    is_one_sided, is_power = rng.random() < 0.3, rng.random() < 0.3
    gaps = [made.total([1], [load], -target) for load in loads]
    gaps = [made.call("int_max", gap, 0) if is_one_sided else gap for gap in gaps]
    terms = [
        made.call("int_pow", gap, 2)
        if is_power
        else made.call("int_times", gap, made.total([factor], [gap], 1))
        for gap in gaps
    ]

    def cost(values):
        gaps = [max(x - target, 0) if is_one_sided else x - target for x in of(values)]
        return sign * sum(gap * (gap if is_power else factor * gap + 1) for gap in gaps)

    made.pay([sign] * len(terms), terms, cost)
    return made


def products(rng):
    made, loads, of = _shared_out(rng)
    sign, shift = rng.choice((1, -1)), rng.randint(-5, 5)
    term = made.call("int_times", loads[0], made.total([1], [loads[1]], shift))
    made.pay([sign], [term], lambda v: sign * of(v)[0] * (of(v)[1] + shift))
    return made


def variance(rng):
    """Three people on two days. Each of two duties is done once a day, and 3 is a day off."""
    made, burdens = Allocation([range(1, 4)] * 6), [rng.randint(1, 5), rng.randint(1, 900), 0]
    before, operator = [rng.randint(0, 4) for _ in range(3)], rng.choice(("times", "abs"))
    for day, duty in product(range(2), (1, 2)):
        flags = [made.flag("int_eq_reif", x, duty) for x in made.xs[day::2]]
        made.post("int_lin_eq", [1, 1, 1], flags, 1)
        made.checks.append(lambda v, day=day, duty=duty: v[day::2].count(duty) == 1)
    cells = [made.call("array_int_element", x, burdens) for x in made.xs]
    loads = [made.total([1, 1], cells[2 * p : 2 * p + 2], before[p]) for p in range(3)]
    gaps = [made.total([3, -1, -1, -1], [load, *loads]) for load in loads]
    terms = [made.call(f"int_{operator}", *[gap] * (1 + (operator == "times"))) for gap in gaps]

    def cost(values):
        loads = [
            before[p] + sum(burdens[x - 1] for x in values[2 * p : 2 * p + 2]) for p in range(3)
        ]
        return sum(abs(3 * x - sum(loads)) ** (1 + (operator == "times")) for x in loads)

    made.pay([1] * 3, terms, cost)
    return made


def _keep_apart(made, group, is_global):
    if is_global:
        made.post("fzn_all_different_int", [made.xs[i] for i in group])
    for i, j in [] if is_global else combinations(group, 2):
        made.post("int_ne", made.xs[i], made.xs[j])
    made.checks.append(lambda v: len({v[i] for i in group}) == len(group))


def workers(rng):
    made = Allocation([sorted(rng.sample(range(1, 6), 3)) for _ in range(5)])
    for _ in range(3):
        _keep_apart(made, rng.sample(range(5), rng.randint(2, 4)), rng.random() < 0.6)
    prices = [rng.randint(1, 3) for _ in range(5)]
    used = [made.flag("int_le_reif", 1, made.load([1] * 5, k)) for k in range(1, 6)]
    made.pay(prices, used, lambda v: sum(prices[k - 1] for k in set(v)))
    return made


def rooms(rng):
    """Three lectures, each with a period and then a room."""
    made = Allocation([rng.choice(([1, 2], [1, 2], [2, 3])) for _ in range(3)] + [range(1, 4)] * 3)
    step = rng.choice((3, 3, 2, -3))
    slots = [made.total([step, 1], [made.xs[i], made.xs[3 + i]]) for i in range(3)]
    made.post("fzn_all_different_int", slots)
    made.checks.append(lambda v: len({step * v[i] + v[3 + i] for i in range(3)}) == 3)
    made.pay([5] * 3, made.xs[3:], lambda v: 5 * sum(v[3:]))
    made.pay_for_values(rng, 2)
    return made


def transfers(rng):
    made = Allocation([sorted(rng.sample(range(1, 6), 3)) for _ in range(5)])
    for i, j in rng.sample(list(combinations(range(5), 2)), 6):
        weight, gap = rng.choice((4, 4, -3)), rng.choice((0, 0, 1))
        term = made.flag("int_lin_ne_reif", [1, -1], [made.xs[i], made.xs[j]], gap)
        made.pay([weight], [term], lambda v, i=i, j=j, w=weight, g=gap: w * (v[i] - v[j] != g))
    made.pay_for_values(rng, 5)
    return made


def mixing(rng):
    """Rooms with few beds, and a price on the smaller of the two groups in each."""
    made, beds = Allocation([range(1, 3)] * 7), rng.randint(3, 5)
    groups = [1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 1, 1, 1, 1]
    for room in 1, 2:
        counts = [made.load(each, room) for each in groups]
        for count in counts:
            made.post("int_le", count, beds - 1)
        term = made.call("int_min", *counts, domain=f"0..{beds}")
        made.pay([3], [term], lambda v, k=room: 3 * min(v[:3].count(k), v[3:].count(k)))
        made.checks.append(lambda v, k=room: max(v[:3].count(k), v[3:].count(k)) < beds)
    made.pay_for_values(rng, 4)
    return made


def energy(rng):
    """Three starts, a duration, a need and the capacity."""
    starts = [range(first, first + rng.randint(1, 3)) for first in rng.choices(range(1, 4), k=3)]
    made = Allocation([*starts, range(1, 4), range(1, 3), range(1, 7)])
    lengths, needs = rng.choices(range(4), k=2), rng.choices(range(1, 3), k=2)
    is_same = rng.random() < 0.5

    def sizes(v):
        return [v[3], *lengths], [v[4], *needs] if is_same else [*needs, v[4]]

    def fits(v):
        tasks = list(zip(v, *sizes(v)))
        return all(sum(r for s, d, r in tasks if s <= t < s + d) <= v[5] for t in range(10))

    made.post("fzn_cumulative", made.xs[:3], *sizes(made.xs), made.xs[5])
    made.checks.append(fits)
    made.pay([-2, -3, 3], made.xs[3:], lambda v: -2 * v[3] - 3 * v[4] + 3 * v[5])
    return made


def knapsacks(rng):
    made, scale = Allocation([range(1, 3)] * 8), rng.choice((1, 1, 1_000_003))
    for agent in 1, 2:
        sizes = [rng.randint(3 * scale, 20 * scale) for _ in made.xs]
        room = sum(sizes) * rng.randint(45, 60) // 100
        made.post("int_le", made.load(sizes, agent), room)
        made.checks.append(lambda v, s=sizes, k=agent, room=room: _loads(s, v, 2)[k - 1] <= room)
    made.pay_for_values(rng, 30)
    return made


def open_shifts(rng):
    """The value 3 leaves a shift open, which any number may do."""
    made = Allocation([range(1, 4)] * 5)
    for i, j in rng.sample(list(combinations(range(5), 2)), 8):
        ways = [made.flag("int_eq_reif", made.xs[i], 3), made.flag("int_eq_reif", made.xs[j], 3)]
        ways.append(made.flag("int_ne_reif", made.xs[i], made.xs[j]))
        made.post("int_lin_le", [-1, -1, -1], ways, -1)
        made.checks.append(lambda v, i=i, j=j: v[i] == 3 or v[i] != v[j])
    made.pay([20], [made.load([1] * 5, 3)], lambda v: 20 * v.count(3))
    made.pay_for_values(rng, 5)
    return made


def amounts(rng):
    """Whole amounts that must meet two needs."""
    made = Allocation([range(1, 7)] * 3)
    for _ in range(2):
        sizes = [rng.randint(-5, 30) for _ in range(3)]
        need = rng.randint(sum(sizes), 4 * sum(map(abs, sizes)))
        made.post("int_lin_le", [-size for size in sizes], made.xs, -need)
        made.checks.append(lambda v, s=sizes, n=need: sum(a * x for a, x in zip(s, v)) >= n)
    prices = [rng.randint(5, 40) for _ in range(3)]
    made.pay(prices, made.xs, lambda v: sum(a * x for a, x in zip(prices, v)))
    return made


KINDS = (
    *(spread, squares, products, variance, workers, rooms, transfers, mixing, energy),
    *(knapsacks, open_shifts, amounts),
)
