"""Shrunk models that once failed. The first line of each gives its `solutions` or its `optimum`."""

import re
from pathlib import Path

import pytest

from tests.cli_support import COMPLETE, SEPARATOR, UNSATISFIABLE, statistics, status
from tests.differential.runs import solve

MODELS = sorted(Path(__file__).with_name("regressions").glob("*.fzn"))


@pytest.mark.parametrize("search", [{}, {"free": True}, {"learning": False}], ids=str)
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_regression(path, search):
    text = path.read_text()
    question, answer = re.match(r"% (solutions|optimum): (-?\d+)", text).groups()
    options = {"all_solutions": True, "verify": True, "statistics": True, "time_limit_ms": 10_000}
    for seed in range(8):
        outcome = solve(text, options | search | {"seed": seed})
        assert (outcome.crash, outcome.refusal) == (None, None)
        printed = outcome.output.count(SEPARATOR)
        assert status(outcome.output) == (COMPLETE if printed else UNSATISFIABLE)
        found = printed if question == "solutions" else statistics(outcome.output)["objective"]
        assert int(found) == int(answer)


def test_free_search_leaves_an_annotation_that_gets_nowhere():
    model = """
        var {-1,8}: exponent :: output_var;
        var -1000000000000..1000000000000: power :: output_var;
        constraint int_pow(-2,exponent,power);
        solve :: int_search([power],smallest,outdomain_max,complete) minimize exponent;
    """
    assert status(solve(model, {"free": True, "time_limit_ms": 20_000}).output) == COMPLETE
