"""Rounding cuts off no solution, and a bound that MiniZinc merely computed is no constraint."""

import os

import pytest

from fzn_backend.presolve.decimals.float_refusals import TooFine
from tests.presolve.random_decimals import NAMES, ROUNDING, RandomDecimals
from tests.presolve.test_decimals import output_of, solutions_in

INSTANCES = int(os.environ.get("FZN_BACKEND_INSTANCES", "60"))
BATCH = 20
SHARES = """
    array[1..3] of float: raw = [sqrt(3), sqrt(5), sqrt(11)];
    array[1..3] of float: share = [r / sum(raw) | r in raw];
    var 0..1: x; var 0..1: y; var 0..1: z;
    solve maximize share[1] * x + share[2] * y + share[3] * z;
"""
NEAR_A_FRACTION = "var 0..6: x; solve maximize 0.166666666667 * x;"
TINY_WEIGHT = "var 0..2: x; var 0..1: y; solve maximize 300000.0 * x + 0.000000002 * y;"


@pytest.mark.parametrize("flags", [[], ["-f"], ["-f", "-p", "2"]], ids=" ".join)
@pytest.mark.parametrize(
    ("model", "best"),
    [
        pytest.param(SHARES, {"x": "1", "y": "1", "z": "1"}, id="shares"),
        pytest.param(NEAR_A_FRACTION, {"x": "6"}, id="near a fraction"),
        pytest.param(TINY_WEIGHT, {"x": "2", "y": "1"}, id="tiny weight"),
    ],
)
def test_the_optimum_reaches_the_computed_bound(native, model, best, flags):
    output = native.output(model, *flags)
    assert solutions_in(output)[-1] == best
    assert output.endswith("==========\n")


def test_a_declared_bound_just_below_the_computed_one_holds(native):
    model = "var 0..6: x; var 0.0..1.0: share = 0.166666666667 * x; solve maximize share;"
    assert solutions_in(native.output(model))[-1]["x"] == "5"


@pytest.mark.parametrize("root", [2, 3, 5, 7])
def test_a_limit_that_lost_digits_in_a_subtraction(native, root):
    model = f"var 0..3: x; var 0..3: y; constraint sqrt({root}) * x + y + 1e7 = sqrt({root}) + 1e7;"
    assert native.solutions(model) == ["x = 1;\ny = 0;"]


@pytest.mark.parametrize(
    "equation",
    [
        "0.142857142857 * x + 100000.0 * y = 0.142857142857 + 100000.0",
        "0.999999999999 * x + 2000.0 * y = 0.999999999999 + 2000.0",
        "0.142857142857 * x + 100000.0 * y = (0.142857142857 + 100000.0) * z",
        "0.142857142857 * x + 100000.0 * y = max(0.5 * z, 0.142857142857 + 100000.0)",
    ],
)
def test_a_sum_of_decimals_that_looks_like_a_simple_fraction(native, equation):
    model = f"var 0..2: x; var 0..2: y; var 1..2: z; constraint {equation};"
    assert "x = 1;\ny = 1;\nz = 1;" in native.solutions(model)


RISK = "[1.0, 0.001, 0.00001][x] * [1.0, 0.001, 0.00001][y] * [1.0, 0.001, 0.00001][z]"


@pytest.mark.parametrize(
    ("item", "count"),
    [
        (f"var 0.0..sqrt(2) * 1e-13: risk = {RISK}", 4),
        (f"var exp(-28.0)..1.0: risk = {RISK}", 23),
        (f"constraint {RISK} < pow(0.5, 40.0)", 4),
        (f"constraint {RISK} >= pow(0.5, 40.0)", 23),
        ("constraint pow(0.5, 45.0) * x + pow(0.5, 46.0) * y <= pow(0.5, 44.0)", 6),
        ("constraint abs(pow(0.5, 40.0) * x - pow(0.5, 41.0) * y) <= pow(0.5, 40.0)", 15),
        ("constraint max(1e-13 * x, pow(0.5, 42.0)) > 2.2e-13 * y", 9),
    ],
)
def test_a_tiny_limit_on_a_tiny_float_is_no_rounding_error(native, item, count):
    assert len(native.solutions(f"var 1..3: x; var 1..3: y; var 1..3: z; {item};")) == count


def test_a_declared_bound_on_a_long_sum_holds(native):
    model = """array[1..1000] of var 0..1: w; var 0..1: y;
        var 0.0..1e9: total = sum(v in w)(1e6 * v) + 0.0001 * y;
        constraint y = 1 /\\ sum(v in w)(2 * v) + y > 2000;"""
    assert native.solutions(model) == []


def points_in(output):
    return [tuple(int(found[name]) for name in NAMES) for found in solutions_in(output)]


def check_against_fractions(model, flatzinc):
    verdicts = {point: model.verdict(point) for point in model.points}
    certain = {point for point, verdict in verdicts.items() if verdict}
    possible = {point for point, verdict in verdicts.items() if verdict is not False}
    satisfaction = flatzinc[: flatzinc.rindex("\nsolve")] + "\nsolve satisfy;"
    assert certain <= set(points_in(output_of(satisfaction, all_solutions=True))) <= possible
    if certain:
        best, objective = points_in(output_of(flatzinc))[-1], model.objective
        sign = 1 if model.goal == "maximize" else -1
        for point in certain:
            loss = sign * (objective.value(point) - objective.value(best))
            assert loss <= ROUNDING * (objective.size(point) + objective.size(best))


@pytest.mark.parametrize("first_seed", range(0, INSTANCES, BATCH))
def test_random_models_keep_every_solution(native, first_seed):
    refused = 0
    for seed in range(first_seed, first_seed + BATCH):
        model = RandomDecimals(seed)
        flatzinc = native.output(model.text(), "-c", "--output-fzn-to-stdout", "-O-")
        print(f"% seed {seed}\n{model.text()}")
        try:
            check_against_fractions(model, flatzinc)
        except TooFine:
            refused += 1
    assert refused <= BATCH // 4
