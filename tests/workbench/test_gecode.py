"""The repaired library must mean what MiniZinc's own decompositions mean."""

import subprocess

import pytest

from fzn_backend.workbench.driver.entrant import Entrant
from tests.workbench.support import write


@pytest.mark.parametrize(
    "constraint",
    [
        "all_different(x) /\\ value_precede(2, 1, x) /\\ lex_less(x, y)",
        "bin_packing_load(x, y, array1d(0..2, [1, 0, 2]))",
        "circuit(x) /\\ circuit(array1d(-1..1, [v - 1 | v in y]))",
        "cumulative(x, y, array1d(0..2, [1, 2, 3]), 2)",
        "diffn([x[0], x[1]], [x[2], 1], [y[0], 1], [y[1], y[2]])",
        "global_cardinality(x, [2, 0], [y[0], y[1]]) /\\ global_cardinality(y, [1], [1], [2])",
        "inverse(array1d(1..3, x), array1d(0..2, [v + 1 | v in y])) /\\ lex_lesseq(x, y)",
        "regular([v + 1 | v in x], 2, 3, [|1, 2, 0|2, 0, 1|], 1, {2})",
        "table([y[0], x[1]], [|0, 1|2, 2|])",
    ],
)
def test_solutions_equal_those_of_the_standard_library(tmp_path, constraint):
    model = write(
        "model.mzn",
        f'include "globals.mzn"; array[0..2] of var 0..2: x; array[0..2] of var 0..2: y;'
        f"constraint {constraint};",
    )

    def solutions(*command):
        text = subprocess.check_output([*command, "-a", model], text=True)
        return sorted(text.removesuffix("==========\n").split("----------\n"))

    expected = solutions("minizinc", "--solver", "gecode", "-Gstd")
    assert len(expected) > 1
    assert solutions(*Entrant.parse("gecode").command(tmp_path)) == expected
