"""Floats that only limit the objective, and objectives with long decimals, against enumeration."""

import random
import re
from fractions import Fraction
from itertools import product

import pytest

from fzn_backend.errors import UserError
from tests.cli_support import COMPLETE, UNSATISFIABLE, statistics
from tests.presolve.test_decimals import INSTANCES, X, output_of, solutions_in

TWO = "".join(
    f"var 0..3: {x} :: output_var; var float: f{x}; constraint int2float({x}, f{x});" for x in "xy"
)


def limited(rng):
    """A float between some limits, a goal, and the objective's values in quarters."""
    low, high = sorted(rng.choices(range(-12, 13), k=2))
    limits = [
        (
            rng.randint(-2, 2) / 2,
            rng.randint(-2, 2) / 2,
            rng.choice((1, -1)),
            rng.randint(-4, 20) / 4,
        )
        for _ in range(rng.randint(0, 3))
    ]
    weight, price = rng.choice((2, -1)), rng.randint(-3, 3) / 2
    text = f"{TWO} var {low / 4}..{high / 4}: s :: output_var; var float: cost :: output_var;"
    for a, b, c, limit in limits:
        text += f"constraint float_lin_le([{a}, {b}, {c}.0], [fx, fy, s], {limit});"
    text += f"""constraint float_lin_eq([{weight}.0, {price}, -1.0], [s, fx, cost], 0.0)
        :: defines_var(cost);"""
    costs = {
        (x, y, s / 4): weight * s / 4 + price * x
        for x, y, s in product(range(4), range(4), range(low, high + 1))
        if all(a * x + b * y + c * s / 4 <= limit for a, b, c, limit in limits)
    }
    return text, costs


def test_a_float_that_only_limits_the_objective_takes_its_best_value():
    for seed in range(INSTANCES):
        text, costs = limited(random.Random(seed))
        goal, best = [("minimize", min), ("maximize", max)][seed % 2]
        output = output_of(f"{text} solve {goal} cost;")
        assert (COMPLETE if costs else UNSATISFIABLE) in output, seed
        for found in solutions_in(output)[-1:]:
            cost = costs[int(found["x"]), int(found["y"]), float(found["s"])]
            assert cost == float(found["cost"]) == best(costs.values()), seed


COST = "constraint float_lin_eq([1.0, 1.0, -1.0], [s, f, cost], 0.0) :: defines_var(cost);"


@pytest.mark.parametrize(
    "items",
    [
        "var float: cost; constraint float_lt(f, s);",
        "var float: cost; constraint float_le(f, s); constraint float_ne(s, 1.0);",
        "var float: cost; var bool: b; constraint float_le_reif(f, s, b);",
        "var float: cost; constraint float_le(f, s); constraint float_le(2.5, cost);",
        "var 2.5..20.0: cost; constraint float_le(f, s);",
        "var float: cost; var 0.0..1.0: t; constraint float_lin_le([-1.0, -1.0], [s, t], -2.0);",
    ],
)
def test_one_that_something_else_could_push_up_is_refused(items):
    with pytest.raises(UserError, match="is a continuous float"):
        output_of(f"{X} var 0.0..9.0: s; {items} {COST} solve minimize cost;")


def squares_of_long_weights(weights, load="float"):
    flags = [f"f{n}" for n in range(len(weights))]
    text = "".join(
        f"var 0..1: x{f} :: output_var; var float: {f}; constraint int2float(x{f}, {f});"
        for f in flags
    )
    return f"""{text} var {load}: gap; var float: cost;
    constraint float_lin_eq({[*weights, -1.0]}, [{", ".join(flags)}, gap], 100.0)
        :: defines_var(gap);
    constraint float_times(gap, gap, cost) :: defines_var(cost);"""


@pytest.mark.parametrize("seed", range(10))
def test_long_decimals_are_rounded_within_the_stated_tolerance(seed, capsys):
    rng = random.Random(seed)
    weights, sign = [rng.uniform(1, 60) for _ in range(6)], rng.choice((1, -1))
    text = (
        f"{squares_of_long_weights(weights)} solve {'minimize' if sign > 0 else 'maximize'} cost;"
    )
    output = output_of(text, statistics=True)
    tolerance = 1.05 * float(re.search(r"may be off by (\S+),", capsys.readouterr().err)[1])

    def cost(values):
        return sign * (sum(Fraction(w) * x for w, x in zip(weights, values)) - 100) ** 2

    least, found = min(map(cost, product((0, 1), repeat=6))), solutions_in(output)[-1]
    actual = cost([int(found[f"xf{n}"]) for n in range(6)])
    shown = statistics(output)
    assert COMPLETE not in output
    assert 0 < tolerance < 0.01
    assert abs(sign * float(shown["objective"]) - actual) <= tolerance
    assert actual - 2 * tolerance <= sign * float(shown["objectiveBound"]) <= least


@pytest.mark.parametrize(
    ("load", "rule"), [("-100.0..5.0", ""), ("float", "constraint float_le(gap, 5.0);")]
)
def test_long_decimals_that_a_constraint_depends_on_are_refused(load, rule):
    text = squares_of_long_weights([random.Random(n).uniform(20, 60) for n in range(6)], load)
    with pytest.raises(UserError, match="does not fit in integers"):
        output_of(f"{text} {rule} solve minimize cost;")


def square_less(items):
    """A square that needs rounding, less the float `q` that the items define from x."""
    square = squares_of_long_weights([random.Random(n).uniform(20, 60) for n in range(6)])
    return f"""{square} var 2..2: x; var float: fx; var float: d; var float: q; var float: net;
    constraint int2float(x, fx); {items}
    constraint float_lin_eq([1.0, -1.0, -1.0], [cost, q, net], 0.0) :: defines_var(net);
    solve minimize net;"""


NEARLY_ZERO = "constraint float_lin_eq([0.500000000002, -1.0], [fx, d], 1.0) :: defines_var(d);"


@pytest.mark.parametrize(
    ("items", "quotient"),
    [
        (f"{NEARLY_ZERO} constraint float_div(4e-12, d, q);", 1),
        (f"{NEARLY_ZERO} constraint float_pow(d, -1.0, q);", 2.5e11),
        (f"{NEARLY_ZERO} constraint float_div(d, 2e-12, q);", 2),
    ],
)
def test_rounding_does_not_take_a_small_divisor_for_zero(items, quotient, capsys):
    shown = statistics(output_of(square_less(items), statistics=True))
    tolerance = 1.05 * float(re.search(r"may be off by (\S+),", capsys.readouterr().err)[1])
    assert abs(float(shown["objective"]) + quotient) <= 0.04 + tolerance  # the square is 0.036


def test_nor_an_exponent_for_a_whole_number():
    items = "constraint float_pow(cost, 1.00000000001, d); constraint float_times(d, fx, q);"
    with pytest.raises(UserError, match="whole number"):
        output_of(square_less(items))
