"""Random arguments for each native global constraint. Each maker takes a `Builder`."""

from functools import partial

from fzn_backend.definitions import cardinality
from tests.differential.case import LARGEST_VALUE, int_set

SOFT_MEASURES = {
    "soft_gcc": cardinality.value_violation,
    "soft_gcc_var": cardinality.variable_violation,
    "soft_gcc_weighted": cardinality.weighted_violation,
}


def _counted(build):
    """Terms that compete for a few values, and a cover of mostly those values."""
    popular = list({build.number() for _ in range(3)})
    x = build.integers()
    while len(x) <= build.longest_array and build.room > 4:
        x.append(build.term_for(build.rng.choice(popular), popular))
    cover = [v for v in sorted({*popular, *build.value(x)}) if build.chance(0.8)]
    build.rng.shuffle(cover)
    return x, cover


def _hard_cover(build, closed):
    x, cover = _counted(build)
    if closed:
        cover = list(dict.fromkeys(cover + build.value(x)))
    return x, cover, cardinality.occurrences(build.value(x), cover)


def counts(build, closed):
    x, cover, taken = _hard_cover(build, closed)
    return [x, cover, [build.term_for(count) for count in taken]]


def low_up(build, closed):
    x, cover, taken = _hard_cover(build, closed)
    lbound = [max(0, count - build.between(0, 1)) for count in taken]
    return [x, cover, lbound, [count + build.between(0, 1) for count in taken]]


def _limit(build, violation, exact):
    if build.chance(0.1):
        return build.integer()
    return build.term_for(min(violation + (0 if exact else build.between(0, 1)), LARGEST_VALUE))


def soft_gcc(build, name, exact):
    x, cover = _counted(build)

    def amount(choices):
        return abs(build.number()) if build.chance(0.03) else build.rng.choice(choices)

    lbound = [amount((0, 0, 1, 1, 2, 3)) for _ in cover]
    ubound = [min(low + amount((0, 0, 0, 1, 9)), LARGEST_VALUE) for low in lbound]
    quotas = [cover, lbound, ubound]
    if name == "soft_gcc_weighted":
        quotas += [[amount((0, 1, 1, 2, 3, 10)) for _ in cover] for _ in range(2)]
    return [x, *quotas, _limit(build, SOFT_MEASURES[name](build.value(x), *quotas), exact)]


def soft_all_different(build):
    x, _ = _counted(build)
    return [x, _limit(build, len(x) - len(set(build.value(x))), exact=False)]


def all_different(build):
    values = list({build.number() for _ in range(build.length() + 1)})
    return [[build.term_for(v, values) for v in values] if build.chance(0.6) else build.integers()]


def _amounts(build, count):
    """Durations or demands: often constant, sometimes zero, rarely huge."""
    values = [
        abs(build.number()) if build.chance(0.1) else build.between(0, 3) for _ in range(count)
    ]
    return [build.term_for(v) if build.chance(0.3) else v for v in values]


def disjunctive(build):
    starts = build.integers()
    return [starts, _amounts(build, len(starts))]


def cumulative(build):
    starts, durations = disjunctive(build)
    demands = _amounts(build, len(starts))
    capacity = min(max(build.value(demands), default=0) + build.between(-1, 2), LARGEST_VALUE)
    return [starts, durations, demands, build.term_for(capacity)]


def table(build):
    x = build.integers(1)
    planted = build.value(x)

    def cell(value):
        return max(-LARGEST_VALUE, min(LARGEST_VALUE, value + build.between(-2, 2)))

    rows = [[cell(value) for value in planted] for _ in range(build.between(0, 4 * len(x)))]
    if build.chance(0.95):
        rows.insert(build.between(0, len(rows)), planted)
    return [x, [value for row in rows for value in row]]


def automaton(build, word, symbols):
    """The last five arguments of a `regular` that accepts `word`."""
    states = build.between(1, 4)
    transitions = [build.between(0, states) for _ in range(states * symbols)]
    state = start = build.between(1, states)
    for symbol in word:
        position = (state - 1) * symbols + symbol - 1
        state = transitions[position] = transitions[position] or build.between(1, states)
    return [states, symbols, transitions, start, int_set({state, build.between(1, states)})]


def regular(build):
    symbols = build.between(1, 3)
    word = [build.between(1, symbols) for _ in range(build.length())]
    x = [build.term_for(symbol, range(symbols + 2)) for symbol in word]
    return [x, *automaton(build, word, symbols)]


def _first_index(build):
    return build.rng.choice((1, 1, 0, -2, 5, build.number() // 2))


def _pointers(build, targets, first):
    overshoot = build.chance(0.2)
    among = range(first - overshoot, first + len(targets) + overshoot)
    return [build.term_for(first + target, among) for target in targets]


def successors(build, nodes, visited):
    """A cycle through `visited` of the nodes 0, 1, ..., with the others left on their own."""
    cycle = build.rng.sample(range(nodes), visited)
    following = dict(zip(cycle, cycle[1:] + cycle[:1], strict=True))
    return [following.get(node, node) for node in range(nodes)]


def circuit(build, whole):
    nodes, first = build.length(1) + build.between(0, 1), _first_index(build)
    targets = successors(build, nodes, nodes if whole else build.between(0, nodes))
    return [_pointers(build, targets, first), first]


def inverse(build):
    size = min(build.length(), 3)
    f = build.rng.sample(range(size), size)
    g = [f.index(position) for position in range(size)]
    f_first, g_first = _first_index(build), _first_index(build)
    return [_pointers(build, f, g_first), f_first, _pointers(build, g, f_first), g_first]


def element2d(build):
    rows, columns = build.between(1, 3), build.between(1, 3)
    row, column = build.between(0, rows - 1), build.between(0, columns - 1)
    first_row, first_column = _first_index(build), _first_index(build)
    indices = [build.term_for(first_row + row), build.term_for(first_column + column)]
    variable_share = build.rng.choice((0, 0.3, 1))
    cells = [
        build.integer() if build.chance(variable_share) else build.number()
        for _ in range(rows * columns)
    ]
    result = build.term_for(build.value(cells[row * columns + column]))
    return [*indices, first_row, first_column, columns, cells, result]


GLOBALS = [
    ("fzn_all_different_int", all_different),
    ("fzn_global_cardinality", partial(counts, closed=False)),
    ("fzn_global_cardinality_closed", partial(counts, closed=True)),
    ("fzn_global_cardinality_low_up", partial(low_up, closed=False)),
    ("fzn_global_cardinality_low_up_closed", partial(low_up, closed=True)),
    ("fzn_cumulative", cumulative),
    ("fzn_disjunctive", disjunctive),
    ("fzn_disjunctive_strict", disjunctive),
    ("fzn_backend_table", table),
    ("fzn_backend_regular", regular),
    ("fzn_backend_circuit", partial(circuit, whole=True)),
    ("fzn_backend_subcircuit", partial(circuit, whole=False)),
    ("fzn_backend_inverse", inverse),
    ("fzn_backend_element2d", element2d),
    ("fzn_soft_all_different", soft_all_different),
    *((name, partial(soft_gcc, name=name, exact=False)) for name in SOFT_MEASURES),
    *((f"fzn_{name}", partial(soft_gcc, name=name, exact=False)) for name in SOFT_MEASURES),
    *((f"fzn_{name}_exact", partial(soft_gcc, name=name, exact=True)) for name in SOFT_MEASURES),
]
