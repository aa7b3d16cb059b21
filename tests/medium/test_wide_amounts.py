"""A bound that is scaled up must not wrap, however wide the objective's domain is."""

from pathlib import Path

import pytest

from tests.cli_support import COMPLETE, solutions, solve, statistics, status

MODELS = Path(__file__).parent / "wide"


@pytest.mark.parametrize("wide", [10**3, 3 * 10**15, 35 * 10**14, 2**60])
@pytest.mark.parametrize(("name", "optimum"), [("either-sign", 47), ("natural", 56)])
def test_a_wide_amount_that_cancels_out_leaves_the_optimum(native, name, optimum, wide):
    model = native.flatzinc(MODELS / f"{name}.mzn", "-D", f"wide={wide}")
    for flags in ("-f",), ("-f", "-p", 2):
        output = solve(model, "-s", "-t", 100_000, *flags)
        assert (solutions(output), status(output)) == ([{"cost": optimum}], COMPLETE)
        assert statistics(output)["objectiveBound"] == str(optimum)
