"""One row for each constraint: how to draw an instance, and the consistency that it promises."""

import random

import pytest

from tests.propagators.harness import BOUNDS, DOMAIN, SOUND, Sketch, Trial

INSTANCES = 40


def many(count, make, *arguments):
    return [make(*arguments) for _ in range(count)]


def quotas(s, with_costs=False):
    cover = s.rng.sample(range(-1, 4), s.rng.randint(1, 4))
    low = s.numbers(len(cover), 0, 2)
    high = [bound + s.rng.choice([0, 0, 1, 5]) for bound in low]
    costs = many(2, s.numbers, len(cover), 0, 4) if with_costs else []
    return many(s.rng.randint(0, 5), s.sparse, -1, 3, 3), cover, low, high, *costs


def soft(name, with_costs=False):
    return lambda s: s.call(name, *quotas(s, with_costs), s.interval(0, 12 if with_costs else 5))


def weighted_sum(name, is_reified=False, scale=1):
    def draw(s):
        count = s.rng.randint(1, 4)
        weights = [scale * weight + (scale > 1) for weight in s.numbers(count, -3, 3)]
        arguments = weights, many(count, s.interval, -2, 3), scale * s.rng.randint(-3, 4)
        return s.call(name, *arguments, *many(is_reified, s.boolean))

    return draw


def ternary(name, low, high):
    return lambda s: s.call(name, s.interval(low, high), s.interval(low, high), s.interval(-9, 20))


def tasks(s):
    return many(3, s.interval, 0, 4), many(3, s.sparse, 0, 3, 2)


def successors(s):
    return many(4, s.declare, "1..4"), 1


def far_apart(s):
    """Two values only, but too wide apart for a table of them."""
    return s.declare(f"{{{s.rng.randint(0, 1)}, {10**12 + s.rng.randint(0, 1)}}}")


ROWS = {
    "soft_gcc": (DOMAIN, soft("fzn_soft_gcc")),
    "soft_gcc_var": (DOMAIN, soft("fzn_soft_gcc_var")),
    "soft_gcc_weighted": (DOMAIN, soft("fzn_soft_gcc_weighted", with_costs=True)),
    "soft_gcc_exact": (SOUND, soft("fzn_soft_gcc_exact")),
    "soft_gcc_var_exact": (SOUND, soft("fzn_soft_gcc_var_exact")),
    "soft_gcc_weighted_exact": (SOUND, soft("fzn_soft_gcc_weighted_exact", with_costs=True)),
    "soft_gcc with repeats": (
        SOUND,
        lambda s: s.call(
            "fzn_soft_gcc", 2 * many(2, s.sparse, 0, 3) + ["v0"], [0, 1], [1, 2], [2, 2], "v1"
        ),
    ),
    "soft_gcc, many values outside": (
        BOUNDS,  # a hole among so many values has no Boolean by which the harness could see it
        lambda s: s.call(
            "fzn_soft_gcc", many(2, s.declare, "0..40"), [5, 30], [1, 1], [1, 1], s.interval(0, 2)
        ),
    ),
    "soft_all_different": (
        DOMAIN,
        lambda s: s.call("fzn_soft_all_different", many(5, s.sparse, 0, 3, 3), s.interval(0, 3)),
    ),
    "gcc_low_up": (DOMAIN, lambda s: s.call("fzn_global_cardinality_low_up", *quotas(s))),
    "gcc_low_up_closed": (
        DOMAIN,
        lambda s: s.call("fzn_global_cardinality_low_up_closed", *quotas(s)),
    ),
    "gcc": (
        SOUND,
        lambda s: s.call(
            "fzn_global_cardinality",
            many(4, s.sparse, 0, 3, 3),
            [2, 0, 1],
            many(3, s.interval, 0, 3),
        ),
    ),
    "all_different": (SOUND, lambda s: s.call("fzn_all_different_int", many(5, s.sparse, 0, 4))),
    "all_different :: domain": (
        DOMAIN,
        lambda s: s.call("fzn_all_different_int", many(5, s.sparse, 0, 5)).replace(
            ");", ") :: domain;"
        ),
    ),
    "int_lin_le": (BOUNDS, weighted_sum("int_lin_le")),
    "int_lin_le, wide": (BOUNDS, weighted_sum("int_lin_le", scale=2**62)),
    "int_lin_le_reif": (BOUNDS, weighted_sum("int_lin_le_reif", is_reified=True)),
    "int_lin_le_imp, wide": (BOUNDS, weighted_sum("int_lin_le_imp", is_reified=True, scale=2**62)),
    "int_lin_eq": (SOUND, weighted_sum("int_lin_eq")),
    "int_lin_eq_reif": (SOUND, weighted_sum("int_lin_eq_reif", is_reified=True)),
    "int_lin_ne": (SOUND, weighted_sum("int_lin_ne")),
    "int_le_reif": (
        BOUNDS,
        lambda s: s.call("int_le_reif", *many(2, s.interval, -3, 5), s.boolean()),
    ),
    "int_lt, far apart": (SOUND, lambda s: s.call("int_lt", far_apart(s), far_apart(s))),
    "int_eq_reif": (SOUND, lambda s: s.call("int_eq_reif", *many(2, s.sparse, 0, 5), s.boolean())),
    "int_ne": (DOMAIN, lambda s: s.call("int_ne", *many(2, s.sparse, 0, 4))),
    "int_ne_imp, many values": (
        DOMAIN,
        lambda s: s.call("int_ne_imp", s.declare("0..16"), s.declare("1..17"), s.boolean()),
    ),
    "at most one": (DOMAIN, lambda s: s.call("bool_lin_le", [1] * 6, many(6, s.boolean), 1)),
    "set_in_reif": (
        DOMAIN,
        lambda s: s.call("set_in_reif", s.sparse(0, 7, 6), set(s.numbers(4, 0, 7)), s.boolean()),
    ),
    "int_times": (SOUND, ternary("int_times", -3, 5)),
    "int_div": (SOUND, ternary("int_div", -7, 7)),
    "int_mod": (SOUND, ternary("int_mod", -7, 7)),
    "int_pow": (SOUND, ternary("int_pow", -2, 4)),
    "int_abs": (SOUND, lambda s: s.call("int_abs", s.interval(-5, 5), s.interval(-1, 6))),
    "maximum": (
        BOUNDS,
        lambda s: s.call("array_int_maximum", s.interval(0, 5), many(3, s.interval, 0, 5)),
    ),
    "minimum": (BOUNDS, lambda s: s.call("int_min", *many(3, s.interval, -3, 3))),
    "element": (
        DOMAIN,
        lambda s: s.call(
            "array_int_element", s.sparse(0, 6, 6), s.numbers(5, 0, 4), s.sparse(0, 4)
        ),
    ),
    "var_element": (
        BOUNDS,
        lambda s: s.call(
            "array_var_int_element", s.interval(0, 4), many(3, s.interval, 0, 4), s.interval(0, 4)
        ),
    ),
    "table": (
        DOMAIN,
        lambda s: s.call("fzn_backend_table", many(3, s.sparse, 0, 2), s.numbers(24, 0, 2)),
    ),
    "regular": (
        DOMAIN,
        lambda s: s.call(
            "fzn_backend_regular", many(4, s.sparse, 1, 3), 3, 3, s.numbers(9, 0, 3), 1, "2..3"
        ),
    ),
    "inverse": (
        SOUND,
        lambda s: s.call(
            "fzn_backend_inverse", many(3, s.sparse, 0, 2), 1, many(3, s.declare, "1..3"), 0
        ),
    ),
    "circuit": (SOUND, lambda s: s.call("fzn_backend_circuit", *successors(s))),
    "subcircuit": (SOUND, lambda s: s.call("fzn_backend_subcircuit", *successors(s))),
    "cumulative": (
        SOUND,
        lambda s: s.call("fzn_cumulative", *tasks(s), many(3, s.sparse, 0, 3, 2), s.interval(1, 4)),
    ),
    "disjunctive": (SOUND, lambda s: s.call("fzn_disjunctive", *tasks(s))),
    "disjunctive_strict": (SOUND, lambda s: s.call("fzn_disjunctive_strict", *tasks(s))),
    "array_bool_xor": (DOMAIN, lambda s: s.call("array_bool_xor", many(4, s.boolean))),
}
FEWER_INSTANCES = {
    "soft_gcc, many values outside": 4,
    "int_ne_imp, many values": 5,
}


@pytest.mark.parametrize("name", ROWS)
def test_constraint_meets_its_definition(name):
    consistency, draw = ROWS[name]
    rng = random.Random(name)
    count = FEWER_INSTANCES.get(name, 5 * INSTANCES if "gcc" in name else INSTANCES)
    for _ in range(count):
        Trial(draw(Sketch(rng))).check(consistency, rng)


@pytest.mark.parametrize("name", sorted(ROWS.keys() - FEWER_INSTANCES.keys()))
def test_constraint_hears_of_what_is_pending_when_it_is_posted(name):
    rng = random.Random(name)
    for _ in range(INSTANCES // 2):
        Trial(ROWS[name][1](Sketch(rng, has_pending_news=True))).check(SOUND, rng, searches=1)
