"""A few seeds of `python -m tests.workbench.soften`."""

import pytest

from tests.workbench.soften.campaign import check_explain, check_solve
from tests.workbench.soften.generator import instance


@pytest.mark.parametrize("seed", [*range(20), 442])  # MiniZinc aborted in the output of 442
def test_solve_equals_brute_force(seed, tmp_path):
    check_solve(instance(seed), tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_explain_equals_brute_force(seed, tmp_path):
    check_explain(instance(seed), tmp_path)
