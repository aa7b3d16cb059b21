"""`--gap` and `--stall` end a search that would not end, and claim no proof."""

import pytest

from fzn_backend.solving.stopping import Gap
from tests.cli_support import (
    COMPLETE,
    ENDLESS_OPTIMISATION,
    ENDLESS_SEARCH,
    UNKNOWN,
    run_command,
    solutions,
    solve,
    statistics,
    status,
)

PROCESSES = [(), ("-p", 2)]
ENDLESS_MAXIMISATION = "var 0..100000: gain :: output_var;\n" + ENDLESS_OPTIMISATION.replace(
    "solve minimize cost;",
    "constraint int_lin_eq([1, 1], [cost, gain], 100000); solve maximize gain;",
)


@pytest.mark.parametrize("flags", PROCESSES, ids=str)
@pytest.mark.parametrize(
    ("model", "gap"),
    [(ENDLESS_OPTIMISATION, "1000"), (ENDLESS_MAXIMISATION, "1.0%")],
    ids=["N", "%"],
)
def test_the_gap_ends_the_search(model, gap, flags):
    output = solve(model, "--gap", gap, "-s", *flags)
    found = statistics(output)
    assert status(output) is None
    assert 0 < abs(int(found["objective"]) - int(found["objectiveBound"])) <= 1000


@pytest.mark.parametrize("flags", [*PROCESSES, ("--no-learning",)], ids=str)
def test_a_stall_ends_the_search(flags):
    output = solve(ENDLESS_OPTIMISATION, "--stall", 50, *flags)
    assert (len(solutions(output)), status(output)) == (1, None)


def test_a_stall_waits_for_the_first_solution():
    output = solve(ENDLESS_SEARCH, "--stall", 1, "-t", 500, "-s")
    found = statistics(output)
    assert status(output) == UNKNOWN
    assert float(found["initTime"]) + float(found["solveTime"]) >= 0.499


def test_a_proof_still_counts():
    model = "var 1..9: x :: output_var; solve maximize x;"
    output = solve(model, "--gap", 0, "--stall", 100_000)
    assert (solutions(output), status(output)) == ([{"x": 9}], COMPLETE)


def test_both_pass_through_minizinc(native):
    model = "var 1..9: x; solve maximize x;"
    assert "x = 9;" in native.output(model, "--gap", "0.5%", "--stall", 100_000)
    assert "--gap: 'some' is neither" in native.run(model, "--gap", "some").stderr


@pytest.mark.parametrize(
    "flag", ["--gap=-1", "--gap=%", "--gap=2%%", "--gap=nan", "--gap=", "--stall=-1", "--stall=2s"]
)
def test_a_bad_value_is_refused(flag):
    done = run_command(flag, "-")
    name, value = flag.split("=")
    assert done.returncode == 2
    assert f"{name}: {value!r} is" in done.stderr


@pytest.mark.parametrize(
    ("gap", "value", "bound", "is_covered"),
    [
        (Gap(50), 150, 100, True),
        (Gap(50), 151, 100, False),
        (Gap(50), 100, None, False),
        (Gap(2, is_percentage=True), 100, 98, True),
        (Gap(2, is_percentage=True), -100, -102, True),
        (Gap(2, is_percentage=True), 100, 97, False),
        (Gap(2, is_percentage=True), 0, -1, False),
    ],
)
def test_what_a_gap_covers(gap, value, bound, is_covered):
    assert gap.covers(value, bound) == is_covered
