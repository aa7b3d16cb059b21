"""Models on which presolve or a row is tempted to claim too much, each solved as a whole."""

import itertools
import random

import pytest

from fzn_backend.errors import UserError
from tests.audit.support import solve_presolved
from tests.cli_support import COMPLETE, statistics, status
from tests.presolve.plain_model import presolved
from tests.search.support import run_alone, strategies_for

MODES = pytest.mark.parametrize("flags", [(), ("-f",), ("-p", 2), ("-f", "-p", 2)], ids=str)

SORTED_PICKS = """
array[1..k] of var 1..n: x;
constraint forall(i in 1..k-1)(x[i] < x[i+1]);
constraint sum(sites in near)(exists(i in 1..k)(x[i] in sites)) >= served;
var int: total :: add_to_output = sum(i in 1..k)(cost[x[i]]);
"""
MANY_SITES = """
int: n = 80; int: k = 12; int: served = 57;
array[int] of set of int: near = [{(c*c*7 + j*j*(c+3) + 11*j) mod n + 1 | j in 1..5} | c in 1..60];
array[int] of int: cost = [(i*i*37 + 11*i) mod 89 + 10 | i in 1..n];
"""
# A Costas array takes long enough to find that the run is presolved.
BUSY = """
include "all_different.mzn";
array[1..13] of var 1..13: q;
constraint all_different(q) /\\ forall(d in 1..11)(all_different([q[i+d] - q[i] | i in 1..13-d]));
"""


@MODES
def test_picks_in_rising_order_may_serve_a_customer_twice(native, flags):
    output = native.output(f"{MANY_SITES}{SORTED_PICKS} solve minimize total;", *flags)
    assert output.endswith(f"total = 387;\n----------\n{COMPLETE}\n")


@MODES
def test_such_picks_within_a_budget(native, flags):
    model = f"{MANY_SITES}{SORTED_PICKS} constraint total <= 390; solve satisfy;"
    assert "total = 3" in native.output(model, *flags)


@pytest.mark.parametrize("seed", range(6))
def test_the_linear_bound_on_random_picks(native, seed):
    rng, n, k = random.Random(seed), 10, 4
    near = [set(rng.sample(range(1, n + 1), 4)) for _ in range(8)]
    cost = [rng.randint(1, 30) for _ in range(n)]
    optimum = min(
        sum(cost[site - 1] for site in picks)
        for picks in itertools.combinations(range(1, n + 1), k)
        if sum(not sites.isdisjoint(picks) for sites in near) >= 7
    )
    data = f"int: n = {n}; int: k = {k}; int: served = 7;"
    data += f"array[int] of set of int: near = {near}; array[int] of int: cost = {cost};"
    text = native.flatzinc(f"{data}{SORTED_PICKS} solve minimize total;")
    progress, _, strategies = strategies_for(text)
    run_alone(strategies["lp"], 50)
    assert progress.bound == optimum


@MODES
def test_an_objective_that_is_a_slack(native, flags):
    model = """
    array[1..4] of var 0..1: b; var 0..1: short :: add_to_output;
    constraint short >= 1 - sum(b) /\\ b[1] + b[2] >= 1 /\\ b[3] + b[4] >= 1;
    solve minimize short;"""
    assert native.output(BUSY + model, *flags).endswith(f"short = 0;\n----------\n{COMPLETE}\n")


@pytest.mark.parametrize("domain", ["0..1", "0..3", "-1..1"])
@pytest.mark.parametrize(("sign", "goal"), [(-1, "minimize"), (1, "maximize")])
@pytest.mark.parametrize("need", [0, 1, 2])
def test_any_objective_that_one_inequality_holds(domain, sign, goal, need):
    text = f"""var 0..1: a; var 0..1: b; var 0..1: c; var {domain}: z;
    constraint int_lin_le([{sign}, -1, -1, -1], [z, a, b, c], {-need});
    constraint int_lin_le([-1, -1, -1], [a, b, c], -2);
    solve {goal} z;"""
    low, high = map(int, domain.split(".."))
    best = max(low, need - 3) if goal == "minimize" else min(high, 3 - need)
    output = solve_presolved(text)
    assert (status(output), statistics(output)["objective"]) == (COMPLETE, str(best))


@pytest.mark.parametrize(
    "constraint",
    [
        "array_bool_and([p, q])",
        "array_bool_or([p, q])",
        "bool_and(p, q)",
        "bool_or(p, q)",
        "bool_xor(p, q)",
        "array_bool_element(x, [late, q], p)",
    ],
)
def test_a_spelling_that_only_hand_written_flatzinc_has(constraint):
    text = f"""var bool: p; var bool: q; var bool: late; var 1..2: x; var 0..9: y;
    constraint {constraint}; constraint int_le_reif(y, 4, late); solve maximize y;"""
    assert statistics(solve_presolved(text))["objective"] == "9"


def pigeons_unless_huge(declarations):
    """Only a value beyond the range would let two of the pigeons share a hole."""
    pairs = list(itertools.combinations(range(6), 2))
    lines = ["var bool: huge; var int: a;", *[f"var 1..5: x{i};" for i in range(6)]]
    lines += [f"var bool: d{i}{j};" for i, j in pairs] + [declarations]
    for i, j in pairs:
        lines.append(f"constraint int_ne_reif(x{i}, x{j}, d{i}{j});")
        lines.append(f"constraint bool_clause([huge, d{i}{j}], []);")
    return "\n".join([*lines, "solve satisfy;"])


@pytest.mark.parametrize(
    "text",
    [
        pigeons_unless_huge(
            f"var 5..9: b; constraint int_lin_le_reif([-1, {10**18}], [a, b], 0, huge);"
        ),
        """var int: x; var int: y; constraint int_le(x, y); solve maximize x;""",
    ],
    ids=["a refutation", "an optimum"],
)
def test_the_range_of_values_is_no_proof(text):
    with pytest.raises(UserError, match="beyond the range of values"):
        solve_presolved(text, free=True, solution_limit=None, time_limit_ms=60_000)


def test_presolve_gives_up_on_a_function_whose_pieces_keep_doubling():
    lines = [f"var int: {name}{i};" for i in range(1, 25) for name in "xy"]
    for i in range(1, 25):
        lines.append(
            f"constraint int_lin_eq([2, -1], [x{i - 1}, y{i}], {2**30}) :: defines_var(y{i});"
        )
        lines.append(f"constraint int_abs(y{i}, x{i});")
    assert presolved("\n".join([f"var 0..{2**30}: x0;", *lines, "solve satisfy;"])) is None
