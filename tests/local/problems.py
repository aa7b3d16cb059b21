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
    """Too sparse to be read as lookups. In the last, too many rows share each value."""
    text = Text()
    x = text.array("x", 6, "{0,1,5000}")
    for columns, count in (x[:3], 12), (x[2:], 60), (x[1:], 200):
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


def stays(rng, patients=5, rooms=3):
    """Three nights each, a price for each transfer, and two beds in each room."""
    text = Text()
    room = text.array("room", 3 * patients, f"1..{rooms}")
    for first in range(0, len(room), 3):
        prices = [rng.randrange(9) for _ in range(rooms)]
        text.costs += [text.lookup(night, prices) for night in room[first : first + 3]]
        for pair in pairwise(room[first : first + 3]):
            text.costs.append(text.total([-20], [text.equal(*pair)], "-20..0"))
    for night, value in product(range(3), range(1, rooms + 1)):
        text.post("int_lin_le", [1] * patients, [text.equal(x, value) for x in room[night::3]], 2)
    return text.finish()


def busy_days(rng, events=8, hours=5):
    """Each student pays for three hours in a row, for a single hour, and for the last hour."""
    text = Text()
    hour = text.array("hour", events, f"1..{hours}")
    for _ in range(4):
        own, busy = rng.sample(hour, 4), []
        for value in range(1, hours + 1):
            held = [text.define("bool", "int_eq_reif", x, value) for x in own]
            busy.append(text.define("bool", "array_bool_or", held))
        ones = [text.define("0..1", "bool2int", each) for each in busy]
        for start in range(hours - 2):
            in_a_row = text.define("bool", "array_bool_and", busy[start : start + 3])
            text.costs.append(text.define("0..1", "bool2int", in_a_row))
        text.costs += [ones[-1], text.equal(text.total([1] * hours, ones, f"0..{hours}"), 1)]
    return text.finish()


def games(rng, teams=4):
    """A double round robin, as the round of each game. No team has two games in one round."""
    text = Text()
    slot = text.array("slot", teams * teams, f"1..{2 * teams}", rows=teams)
    for team in range(teams):
        own = {slot[teams * a + b] for a, b in product(range(teams), repeat=2) if team in (a, b)}
        text.post("fzn_all_different_int", sorted(own))
    text.costs += [text.lookup(x, [rng.randrange(5) for _ in range(2 * teams)]) for x in slot]
    return text.finish()


def fewest_workers(rng, tasks=24, workers=12, at_once=5):
    """Each task overlaps its neighbours, so `at_once` workers are needed, and enough."""
    text = Text()
    worker = text.array("worker", tasks, f"1..{workers}")
    for start in range(tasks - at_once + 1):
        text.post("fzn_all_different_int", worker[start : start + at_once])
    for value in range(1, workers + 1):
        takes = [text.define("bool", "int_eq_reif", x, value) for x in worker]
        text.costs.append(
            text.define("0..1", "bool2int", text.define("bool", "array_bool_or", takes))
        )
    return text.finish()


def least_capacity(rng, tasks=12):
    """Tasks of 3 moments and 2 units tile 9 moments at a capacity of 8."""
    text = Text()
    start, capacity = text.array("start", tasks, "0..6"), text.variable("1..40")
    text.post("fzn_cumulative", start, [3] * tasks, [2] * tasks, capacity)
    text.costs.append(capacity)
    return text.finish()


def largest_load(rng, jobs=12, machines=4):
    """Four jobs of each of the sizes 2, 3 and 7 load every machine with 12."""
    text = Text()
    machine = text.array("machine", jobs, f"1..{machines}")
    sizes = [2, 3, 7] * (jobs // 3)
    loads = [
        text.total(sizes, [text.equal(x, value) for x in machine], f"0..{sum(sizes)}")
        for value in range(1, machines + 1)
    ]
    text.costs.append(text.variable(f"0..{sum(sizes)}"))
    text.post("array_int_maximum", text.costs[0], loads)
    return text.finish()
