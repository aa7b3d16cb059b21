"""Only a run that solves a linear program pays for importing HiGHS."""

import pytest

from tests.cli_support import UNSATISFIABLE, run_patched, status

SAY_WHAT_IS_IMPORTED = """
import sys
def say(event, arguments):
    if event == "import" and arguments[0] in ("highspy", "numpy"):
        print("imports", arguments[0], file=sys.stderr, flush=True)
sys.addaudithook(say)
"""
PAIR = "var 1..4: x :: output_var; var 1..4: y; constraint int_lt(x, y);"


def understaffed(nurses=12, days=14, most=10, needed=9):
    rows = [[f"x{nurse}_{day}" for day in range(days)] for nurse in range(nurses)]
    sums = [(1, row, most) for row in rows] + [(-1, day, -needed) for day in zip(*rows)]
    lines = [f"var 0..1: {x};" for row in rows for x in row]
    lines += [f"constraint int_lin_le({[a] * len(x)}, [{','.join(x)}], {b});" for a, x, b in sums]
    return "\n".join([*lines, "solve satisfy;"])


@pytest.mark.parametrize("flags", [(), ("-f",), ("-a",), ("-f", "-p", 2)], ids=str)
@pytest.mark.parametrize("goal", ["satisfy", "maximize x"])
def test_an_easy_model_does_not_import_it(goal, flags):
    done = run_patched(SAY_WHAT_IS_IMPORTED, *flags, "-", stdin=f"{PAIR} solve {goal};")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_model_that_only_a_relaxation_refutes_does():
    done = run_patched(SAY_WHAT_IS_IMPORTED, "-f", "-", stdin=understaffed())
    assert status(done.stdout) == UNSATISFIABLE
    assert "imports highspy" in done.stderr


def test_an_annotation_that_outlasts_the_warm_up_without_a_failure_does_not():
    no_warm_up = "from fzn_backend.solving import shares\nshares.LONGER_WARM_UP = 0"
    solve = "solve :: int_search([x0_0, x0_1], input_order, indomain_min, complete)"
    model = understaffed(needed=2).replace("solve", solve)
    done = run_patched(f"{SAY_WHAT_IS_IMPORTED}{no_warm_up}", "-", stdin=model)
    assert "----------" in done.stdout
    assert "imports" not in done.stderr
