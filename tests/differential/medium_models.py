"""Models of 10 to 25 decisions, hard enough to exercise learning, restarts and optimisation."""

from itertools import combinations

from fzn_backend.flatzinc.items import Constraint
from tests.differential.annotations import random_search
from tests.differential.builder import Builder
from tests.differential.builtins import BUILTINS
from tests.differential.case import Case
from tests.differential.global_constraints import GLOBALS, automaton, successors
from tests.differential.small_models import add_constraint

# Gecode is the reference here, and it has no general power.
SIDE_CONSTRAINTS = [(name, make) for name, make in BUILTINS + GLOBALS if "pow" not in name]


def _post(build, name, *arguments):
    build.constraints.append(Constraint(name, list(arguments), build.chance(0.3), 0, 0))


def _decision(build, values, planted=None):
    values = tuple(values)
    return build.declare(build.rng.choice(values) if planted is None else planted, values)


def _cost(build, greatest):
    """A derived variable. Its planted value is not tracked, so no side constraint may use it."""
    return build.declare(0, tuple(range(greatest + 1)), introduced=True, output=False)


def _add_side_constraints(build, most):
    for _ in range(build.between(0, most)):
        add_constraint(build, SIDE_CONSTRAINTS, attempts=20)


def _prices(build, x, greatest):
    """One cost for each variable over 1, 2, ..., by its value."""
    costs = [_cost(build, greatest) for _ in x]
    for variable, cost in zip(x, costs, strict=True):
        size = max(build.declarations[variable.index].values)
        prices = [build.between(0, greatest) for _ in range(size)]
        _post(build, "array_int_element", variable, prices, cost)
    return costs


def _violation(build, scope, values):
    form = build.rng.choice(("gcc", "gcc", "gcc_var", "gcc_weighted", "gcc_weighted", "different"))
    if form == "different":
        z = _cost(build, 4)
        _post(build, "fzn_soft_all_different", scope[: len(values) + 1], z)
        return z
    cover = build.rng.sample(values, build.between(2, len(values)))
    lbound = [build.between(0, 2 * len(scope) // len(values)) for _ in cover]
    quotas = [cover, lbound, [low + build.rng.choice((0, 0, 0, 1, 9)) for low in lbound]]
    if form == "gcc_weighted":
        quotas += [[build.rng.choice((0, 1, 1, 2, 5)) for _ in cover] for _ in range(2)]
    z = _cost(build, build.rng.choice((12, 60, 60)))
    _post(build, f"fzn_soft_{form}{'_exact' if build.chance(0.25) else ''}", scope, *quotas, z)
    return z


def quotas(build):
    """Overlapping soft constraints among hard ones, as in a roster."""
    values = range(1, build.between(3, 4) + 1)
    x = [
        _decision(build, sorted(build.rng.sample(values, build.between(2, len(values)))))
        for _ in range(build.between(14, 22))
    ]
    for a, b in combinations(x, 2):
        if build.value(a) != build.value(b) and build.chance(0.07):
            _post(build, "int_ne", a, b)
    if build.chance(0.3):
        word = x[: build.between(4, 8)]
        _post(build, "fzn_backend_regular", word, *automaton(build, build.value(word), len(values)))
    _add_side_constraints(build, 4)
    scopes = [build.rng.sample(x, build.between(4, len(x))) for _ in range(build.between(4, 8))]
    violations = [_violation(build, scope, values) for scope in scopes]
    return violations + _prices(build, x[: build.between(0, 6)], 2)


def _test_of(build, variable, values):
    value = build.rng.choice(values)
    name = build.rng.choice(("int_eq_reif", "int_eq_reif", "int_le_reif"))
    planted = build.value(variable)
    holds = planted == value if name == "int_eq_reif" else planted <= value
    result = build.declare(holds, (0, 1), introduced=True, output=False)
    _post(build, name, variable, value, result)
    return result


def _add_personal_rules(build, row, values):
    for _ in range(build.between(0, 5)):
        tests = [_test_of(build, x, values) for x in build.rng.sample(row, build.between(2, 3))]
        positive = [test for test in tests if build.chance(0.3)]
        if any(build.value(test) == (test in positive) for test in tests):
            _post(build, "bool_clause", positive, [test for test in tests if test not in positive])
    for _ in range(build.between(1, 3)):
        terms = build.rng.sample(row, build.between(2, len(row)))
        terms += [_decision(build, range(build.between(2, 3))) for _ in range(build.between(0, 1))]
        weights = [build.rng.choice((1, 1, 2, 3, -1, -2)) for _ in terms]
        total = sum(a * v for a, v in zip(weights, build.value(terms), strict=True))
        _post(
            build,
            build.rng.choice(("int_lin_le", "int_lin_le", "int_lin_eq")),
            weights,
            terms,
            total,
        )
    if build.chance(0.4):
        counts = [build.value(row).count(value) for value in values]
        lbound = [max(count - build.between(0, 1), 0) for count in counts]
        ubound = [count + build.between(0, 1) for count in counts]
        _post(build, "fzn_global_cardinality_low_up", row, list(values), lbound, ubound)
    if build.chance(0.1):
        _post(build, "fzn_backend_regular", row, *automaton(build, build.value(row), len(values)))


def roster(build):
    """Rows with rules of their own, which only the soft constraints on the columns connect."""
    values, days = range(1, build.between(3, 4) + 1), build.between(4, 5)
    rows = [[_decision(build, values) for _ in range(days)] for _ in range(build.between(3, 5))]
    for row in rows:
        _add_personal_rules(build, row, values)
    violations = [_violation(build, list(column), values) for column in zip(*rows, strict=True)]
    requests = build.rng.sample([x for row in rows for x in row], build.between(0, 6))
    return violations + _prices(build, requests, 2)


def schedule(build):
    """Tasks on shared resources, planted one after another."""
    starts, durations, horizon = [], [], 0
    lengths = [build.between(1, 4) for _ in range(build.between(8, 10))]
    for length in lengths:
        starts.append(_decision(build, range(sum(lengths)), horizon))
        varies = build.chance(0.25)
        durations.append(_decision(build, (length - 1, length), length) if varies else length)
        horizon += length
    for _ in range(build.between(1, 2)):
        demands = [
            _decision(build, range(4)) if build.chance(0.2) else build.between(1, 3) for _ in starts
        ]
        capacity = _decision(build, (3, 4, 5)) if build.chance(0.2) else build.between(3, 5)
        _post(build, "fzn_cumulative", starts, durations, demands, capacity)
    for name in ("fzn_disjunctive", "fzn_disjunctive_strict"):
        tasks = build.rng.sample(range(len(starts)), build.between(2, 4))
        _post(build, name, [starts[i] for i in tasks], [durations[i] for i in tasks])
    _add_side_constraints(build, 3)
    makespan = _cost(build, 2 * horizon)
    for start, duration in zip(starts, durations, strict=True):
        _post(build, "int_lin_le", [1, 1, -1], [start, duration, makespan], 0)
    return [makespan, *build.rng.sample(starts, build.between(0, 2))]


def tour(build):
    """A priced permutation."""
    size = build.between(10, 13)
    nodes = range(1, size + 1)
    targets = successors(build, size, size)
    x = [
        _decision(build, [n for n in nodes if n == target + 1 or build.chance(0.7)], target + 1)
        for target in targets
    ]
    form = build.rng.choice(("circuit", "subcircuit", "inverse", "all_different"))
    if form == "inverse":
        before = [_decision(build, nodes, targets.index(node) + 1) for node in range(size)]
        _post(build, "fzn_backend_inverse", x, 1, before, 1)
    elif form == "all_different":
        _post(build, "fzn_all_different_int", x)
    else:
        _post(build, f"fzn_backend_{form}", x, 1)
    _add_side_constraints(build, 4)
    return _prices(build, x, 9)


def tangle(build):
    """Many unrelated constraints over the same integers and Booleans."""
    x = [_decision(build, range(-1, build.between(3, 6))) for _ in range(build.between(12, 16))]
    for _ in range(build.between(4, 10)):
        build.declare(build.chance(0.5), (0, 1))
    for _ in range(2):
        coefficients = [build.between(-9, 9) for _ in x]
        total = sum(a * v for a, v in zip(coefficients, build.value(x), strict=True))
        _post(build, build.rng.choice(("int_lin_eq", "int_lin_le")), coefficients, x, total)
    _add_side_constraints(build, 16)
    return x


def medium_case(rng, families=(quotas, quotas, quotas, roster, roster, schedule, tour, tangle)):
    # With no room left, side constraints reuse the model's variables instead of adding their own.
    build = Builder(rng, room=0, oddity=0.03, longest_array=5)
    costs = rng.choice(families)(build)
    weights = [rng.choice((1, 1, 1, 2, 3)) for _ in costs]
    goal = rng.choice(("minimize", "minimize", "minimize", "maximize", "satisfy"))
    objective = build.declare(0, None, introduced=True, loose=True, limit=rng.choice((None, 5000)))
    sign = 1 if goal == "maximize" else -1
    _post(build, "int_lin_eq", [*weights, sign], [*costs, objective], 0)
    if goal == "satisfy":
        # A budget makes the search hard, and a few outputs keep the solutions few.
        _post(build, "int_le", objective, build.between(2, 5) * sum(weights) + build.between(0, 9))
        for declared in build.declarations[3:]:
            build.redeclare(declared.variable, output=False)
    declarations, constraints = tuple(build.declarations), tuple(build.constraints)
    return Case(declarations, constraints, goal, objective, random_search(build))
