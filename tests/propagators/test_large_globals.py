"""The propagators of large constraints, forced on small ones."""

import itertools
import random

import pytest

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Ranking
from tests.propagators.harness import BOUNDS, DOMAIN, SOUND, Sketch, Trial
from tests.propagators.test_constraints import many, quotas

INSTANCES = 25
FEWER_INSTANCES = {"long table": 2, "cumulative": 10}
ON_BOOLEANS, ON_BOUNDS = "propagators on Booleans", "propagators on bounds"


def table(s, arity, make, *arguments):
    return s.call("fzn_backend_table", many(arity, make, *arguments), s.numbers(20 * arity, 0, 4))


def long_table(s):
    """So many rows for one value that a reason reads those of a narrower variable."""
    rows = [[s.rng.choice([0, 0, 0, 3]), *s.numbers(2, 0, 9)] for _ in range(600)]
    rows = [row for row in rows if row[0] or (row[1] * row[2]) % 3]
    views = [s.declare("0..3"), s.declare("0..9"), s.declare("1..4")]
    return s.call("fzn_backend_table", views, list(itertools.chain(*rows)))


def matrix(s, cells):
    row, column = s.sparse(0, 3), s.sparse(2, 4)
    return s.call("fzn_backend_element2d", row, column, 1, 2, 2, cells, s.sparse(0, 4))


def regular(s, word):
    return s.call("fzn_backend_regular", word, 4, 3, s.numbers(12, 0, 4), 1, "2..3")


def permutation(s, count, first):
    values = range(first, first + count)
    domains = [sorted(s.rng.sample(values, count - s.rng.randint(0, 1))) for _ in values]
    return [s.declare(set(domain)) for domain in domains]


def unequal(s, name, *condition):
    return s.call(name, [1, -1], many(2, s.sparse, 0, 4), s.rng.randint(-1, 1), *condition)


def all_different(s, make, *arguments):
    return s.call("fzn_all_different_int", many(5, make, *arguments))


def counts(s, takers, results):
    return s.call("fzn_global_cardinality", takers, s.numbers(len(results), 0, 4), results)


def crowded_tasks(s, count):
    """Starts with little room, and durations of which one is a variable."""
    starts = [s.declare(f"{s.rng.randint(-1, 0)}..{s.rng.randint(1, 4)}") for _ in range(count)]
    return starts, [s.declare("1..3"), *s.numbers(count - 1, 1, 2)]


def cumulative(s):
    needs = [*s.numbers(3, 1, 2), s.sparse(0, 2, 2)]
    return s.call("fzn_cumulative", *crowded_tasks(s, 4), needs, s.sparse(2, 3))


def cumulative_with_repeats(s):
    x, y, z = many(3, s.declare, "0..3")
    return s.call("fzn_cumulative", [x, y, z, x], [y, 2, z, 1], [1, z, 2, 1], s.sparse(2, 4))


# How to draw an instance, and the consistency promised on Booleans and on bounds.
ROWS = {
    "all_different": (BOUNDS, BOUNDS, lambda s: all_different(s, s.interval, 0, 5)),
    "all_different, holes": (SOUND, SOUND, lambda s: all_different(s, s.sparse, -1, 5, 3)),
    "all_different, far apart": (
        SOUND,
        SOUND,
        lambda s: all_different(
            s, lambda: s.declare({s.rng.randint(0, 2), 10**12 + s.rng.randint(0, 2)})
        ),
    ),
    "gcc_low_up": (DOMAIN, SOUND, lambda s: s.call("fzn_global_cardinality_low_up", *quotas(s))),
    "gcc": (
        SOUND,
        SOUND,
        lambda s: counts(s, many(4, s.interval, 0, 4), many(3, s.interval, 0, 3)),
    ),
    "gcc, holes": (
        SOUND,
        SOUND,
        lambda s: counts(s, many(4, s.sparse, 0, 4), many(3, s.sparse, 0, 2)),
    ),
    "gcc with repeats": (
        SOUND,
        SOUND,
        lambda s: counts(s, 2 * many(2, s.declare, "0..4"), ["v0", s.interval(0, 4), "v1"]),
    ),
    "table": (DOMAIN, BOUNDS, lambda s: table(s, 3, s.interval, 0, 4)),
    "table, holes": (DOMAIN, SOUND, lambda s: table(s, 3, s.sparse, 0, 4)),
    "table of one": (DOMAIN, SOUND, lambda s: table(s, 1, s.sparse, 0, 6)),
    "table with repeats": (
        SOUND,
        SOUND,
        lambda s: s.call("fzn_backend_table", 2 * many(2, s.sparse, 0, 2), s.numbers(120, 0, 2)),
    ),
    "long table": (DOMAIN, BOUNDS, long_table),
    "element": (
        BOUNDS,
        BOUNDS,
        lambda s: s.call(
            "array_int_element", s.interval(0, 8), s.numbers(7, -2, 6), s.interval(-2, 6)
        ),
    ),
    "element, holes": (
        SOUND,
        SOUND,
        lambda s: s.call(
            "array_int_element", s.sparse(0, 8, 7), s.numbers(7, 0, 6), s.sparse(0, 6, 5)
        ),
    ),
    "var_element": (
        SOUND,
        SOUND,
        lambda s: s.call(
            "array_var_int_element", s.sparse(0, 5, 5), many(4, s.interval, 0, 2), s.interval(0, 3)
        ),
    ),
    "var_element of itself": (
        SOUND,
        SOUND,
        lambda s: s.call(
            "array_var_int_element", s.declare("1..4"), ["v0", "v1", s.sparse(0, 4), 2], "v0"
        ),
    ),
    "var_element with a fixed result": (
        DOMAIN,
        SOUND,
        lambda s: s.call("array_var_int_element", s.sparse(0, 5, 5), many(4, s.sparse, 0, 3, 3), 2),
    ),
    "element2d": (SOUND, SOUND, lambda s: matrix(s, s.numbers(6, 0, 4))),
    "var_element2d": (SOUND, SOUND, lambda s: matrix(s, [*many(2, s.interval, 0, 3), 1, 4, 2, 0])),
    "regular": (DOMAIN, DOMAIN, lambda s: regular(s, many(4, s.declare, "1..3"))),
    "regular, holes": (DOMAIN, DOMAIN, lambda s: regular(s, many(6, s.sparse, 1, 3))),
    "regular, no word": (
        DOMAIN,
        DOMAIN,
        lambda s: s.call("fzn_backend_regular", [], 2, 1, [2, 1], s.rng.randint(1, 2), "2..2"),
    ),
    "regular with repeats": (SOUND, SOUND, lambda s: regular(s, 2 * many(3, s.declare, "1..3"))),
    "inverse": (
        SOUND,
        SOUND,
        lambda s: s.call("fzn_backend_inverse", permutation(s, 3, 0), 1, permutation(s, 3, 1), 0),
    ),
    "inverse of itself": (
        SOUND,
        SOUND,
        lambda s: s.call("fzn_backend_inverse", *2 * [permutation(s, 4, 1), 1]),
    ),
    "circuit": (SOUND, SOUND, lambda s: s.call("fzn_backend_circuit", permutation(s, 4, -1), -1)),
    "subcircuit": (
        SOUND,
        SOUND,
        lambda s: s.call("fzn_backend_subcircuit", permutation(s, 4, 1), 1),
    ),
    "subcircuit, few arcs": (
        SOUND,
        SOUND,
        lambda s: s.call(
            "fzn_backend_subcircuit",
            [s.declare({node, (node + 1) % 6, s.rng.randrange(6)}) for node in range(6)],
            0,
        ),
    ),
    "cumulative": (SOUND, SOUND, cumulative),
    "cumulative with repeats": (SOUND, SOUND, cumulative_with_repeats),
    "disjunctive": (SOUND, SOUND, lambda s: s.call("fzn_disjunctive", *crowded_tasks(s, 3))),
    "int_lin_ne": (DOMAIN, SOUND, lambda s: unequal(s, "int_lin_ne")),
    "int_lin_ne_reif": (SOUND, SOUND, lambda s: unequal(s, "int_lin_ne_reif", s.boolean())),
}


@pytest.mark.parametrize("encoding", [ON_BOOLEANS, ON_BOUNDS])
@pytest.mark.parametrize("name", ROWS)
def test_propagator_meets_its_definition(name, encoding):
    on_booleans, on_bounds, draw = ROWS[name]
    rng = random.Random(name)
    for _ in range(FEWER_INSTANCES.get(name, INSTANCES)):
        has_news = rng.random() < 0.25
        promised = SOUND if has_news else on_booleans if encoding == ON_BOOLEANS else on_bounds
        Trial(draw(Sketch(rng, has_news)), encoding).check(promised, rng)


def load(*items):
    text = "\n".join([*items, "solve satisfy;"])
    return LoadedModel(parse_model(text), [], Clock(lambda: None), 0).problem.engine


def variables(name, domains):
    listed = ", ".join(f"{name}{index}" for index in range(len(domains)))
    declared = [f"var {domain}: {name}{index};" for index, domain in enumerate(domains)]
    return "\n".join([*declared, f"array [1..{len(domains)}] of var int: {name} = [{listed}];"])


@pytest.mark.parametrize("crowded", ["3..11", set(range(2, 20, 2))], ids=["interval", "holes"])
def test_ten_variables_in_nine_values_fail_at_the_root(crowded):
    engine = load(
        variables("x", [crowded] * 10 + ["1..30"] * 5), "constraint fzn_all_different_int(x);"
    )
    assert not engine.propagate()


@pytest.mark.parametrize(
    "call",
    ["fzn_all_different_int(x)", "fzn_backend_circuit(x, 1)", "fzn_backend_inverse(x, 1, y, 1)"],
)
def test_a_large_permutation_has_no_boolean_for_each_value(call):
    domains = ["1..400"] * 400
    engine = load(variables("x", domains), variables("y", domains), f"constraint {call};")
    assert engine.domains.view_count() // 2 < 4 * 400


@pytest.mark.parametrize(
    "call", ["fzn_disjunctive(x, {twos})", "fzn_cumulative(x, {twos}, {twos}, 3)"]
)
def test_tasks_that_overload_their_window_fail_at_the_root(call):
    """A capacity of 3 for 40 steps holds the energy of 30 such tasks."""
    engine = load(variables("x", ["0..38"] * 31), f"constraint {call.format(twos=[2] * 31)};")
    assert not engine.propagate()


@pytest.mark.parametrize(("domain", "left"), [("0..30", (10, 30)), ("-20..7", (-20, -3))])
def test_a_task_goes_around_a_window_that_others_nearly_fill(domain, left):
    """Five tasks take 10 of the 11 steps from 0 on, and so leave one step at either end."""
    sketch = Sketch(None)
    starts = [sketch.declare(domain), *many(5, sketch.declare, "0..9")]
    model = parse_model(sketch.call("fzn_disjunctive", starts, [4] + [2] * 5))
    problem = LoadedModel(model, model.variables, Clock(lambda: None), 0).problem
    assert problem.engine.propagate()
    domains, x = problem.engine.domains, problem.shown[0]
    assert (domains.min(x), domains.max(x)) == left


def test_a_lookup_sees_the_booleans_that_a_later_constraint_makes():
    sketch = Sketch(None)
    x, y, z = sketch.declare("1..3"), sketch.declare("1..3"), sketch.declare("2..2")
    lookup = f"constraint array_int_element({x}, [3, 2, 1], {y});"
    text = sketch.call("fzn_all_different_int", [y, z]).replace(
        "constraint", f"{lookup} constraint"
    )
    Trial(text, ON_BOOLEANS).check(DOMAIN, random.Random(0))


def test_a_creeping_cycle_does_not_starve_a_dearer_propagator():
    engine = load(
        "var 0..1000000000: a; var 0..1000000000: b;",
        variables("x", ["1..2"] * 3),
        "constraint int_lin_le([2, -1], [a, b], -1); constraint int_lin_le([-2, 1], [a, b], 0);",
        "constraint fzn_global_cardinality_low_up(x, [1, 2], [0, 0], [1, 1]);",
    )
    assert not engine.propagate()
    assert engine.propagations < 1000


def test_narrowing_a_sparse_domain_again_adds_only_the_new_holes():
    holes = [f"constraint set_in(x, 0..{k - 1} union {k + 1}..1000000);" for k in range(5, 500, 5)]
    assert len(load("var 0..1000000: x;", *holes).clauses.of_the_model()) == len(holes)


@pytest.mark.parametrize("count", [0, 20, 600])
def test_a_ranking_sorts_however_far_the_keys_have_moved(count):
    rng, ranking = random.Random(count), Ranking(count)
    for _ in range(3):
        keys = ranking.keys
        for index in range(count):
            keys[index] = rng.randint(-50, 50)
        ranking.sort()
        assert sorted(ranking.order) == list(range(count))
        assert [keys[index] for index in ranking.order] == sorted(keys)
