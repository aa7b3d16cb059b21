"""Small problems of the kinds that particular moves are for, as FlatZinc."""

from itertools import combinations, pairwise, product


class Text:
    def __init__(self):
        self.variables, self.arrays, self.constraints, self.costs = [], [], [], []

    def variable(self, domain):
        self.variables.append(f"var {domain}: v{len(self.variables)};")
        return f"v{len(self.variables) - 1}"

    def array(self, name, length, domain, rows=None):
        cells = [self.variable(domain) for _ in range(length)]
        shape = f"1..{rows},1..{length // rows}" if rows else f"1..{length}"
        head = f"array [1..{length}] of var int: {name} :: output_array([{shape}])"
        self.arrays.append(f"{head} = {_spell(cells)};")
        return cells

    def post(self, name, *arguments):
        self.constraints.append(f"constraint {name}({','.join(map(_spell, arguments))});")

    def define(self, domain, name, *arguments):
        result = self.variable(domain)
        self.post(name, *arguments, result)
        self.constraints[-1] = self.constraints[-1][:-1] + f" :: defines_var({result});"
        return result

    def total(self, weights, terms, domain="int"):
        result = self.variable(domain)
        self.post("int_lin_eq", [*weights, -1], [*terms, result], 0)
        self.constraints[-1] = self.constraints[-1][:-1] + f" :: defines_var({result});"
        return result

    def lookup(self, index, table):
        return self.define(f"{min(table)}..{max(table)}", "array_int_element", index, table)

    def equal(self, left, right):
        return self.define("0..1", "bool2int", self.define("bool", "int_eq_reif", left, right))

    def excess(self, terms, most):
        total = self.total([1] * len(terms), terms, f"0..{len(terms)}")
        return self.define(f"{most}..{max(most, len(terms))}", "int_max", total, most)

    def finish(self):
        objective = self.total([1] * len(self.costs), self.costs)
        lines = [*self.variables, *self.arrays, *self.constraints, f"solve minimize {objective};"]
        return "\n".join(lines)


def _spell(argument):
    return f"[{','.join(map(str, argument))}]" if isinstance(argument, list) else str(argument)


def golfers(rng):
    """Pairs should meet once at most."""
    text, groups = Text(), rng.randint(3, 5)
    cells = text.array("group", 15, f"1..{groups}", rows=3)
    weeks = [cells[:5], cells[5:10], cells[10:]]
    for one, other in combinations(range(5), 2):
        text.costs.append(text.excess([text.equal(week[one], week[other]) for week in weeks], 1))
    return text.finish()


def tables(rng):
    """Too sparse to be read as lookups. One is short enough to scan, and one is not."""
    text = Text()
    x = text.array("x", 6, "{0,1,5000}")
    for columns, count in (x[:3], 12), (x[2:], 60):
        rows = rng.sample(list(product((0, 1, 5000), repeat=len(columns))), count)
        text.post("fzn_backend_table", columns, [cell for row in rows for cell in row])
    text.costs += x
    return text.finish()


def timetable(rng, courses=3, periods=4, rooms=2, is_symmetric=True):
    """Each course has two lectures, in rising order, and should keep to one room."""
    text = Text()
    period = text.array("period", 2 * courses, f"1..{periods}")
    room = text.array("room", 2 * courses, f"1..{rooms}")
    slots = f"{rooms + 1}..{rooms * periods + rooms}"
    text.post(
        "fzn_all_different_int", [text.total([rooms, 1], x, slots) for x in zip(period, room)]
    )
    text.post("fzn_all_different_int", period[:4])
    for first in range(0, 2 * courses, 2):
        text.post("int_lt", period[first], period[first + 1])
        prices = [rng.randrange(9) for _ in range(periods)]
        text.costs.append(text.lookup(period[first], prices))
        text.costs.append(text.lookup(period[first + 1], prices if is_symmetric else prices[::-1]))
        text.costs.append(text.total([-3], [text.equal(room[first], room[first + 1])], "-3..0"))
    return text.finish()


def sequence(rng, length=16, classes=5):
    """Options in sliding windows, and a price for each change-over, which has a direction."""
    text = Text()
    cars = text.array("cars", length, f"1..{classes}")
    for width in rng.sample(range(2, 6), 2) * 2:
        needs = [0, 1] + [rng.randrange(2) for _ in range(classes - 2)]
        rng.shuffle(needs)
        fitted = [text.lookup(car, needs) for car in cars]
        for start in range(length - width + 1):
            text.costs.append(text.excess(fitted[start : start + width], width // 2))
    prices = [rng.randrange(9) for _ in range(classes * (classes + 1))]
    for pair in pairwise(cars):
        index = text.total([classes, 1], pair, f"{classes + 1}..{len(prices)}")
        text.costs.append(text.lookup(index, prices))
    return text.finish()
