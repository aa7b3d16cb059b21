"""A program that calls the solver may use HiGHS too, and finds it as it left it."""

import subprocess
import sys

import pytest

from fzn_backend.relaxation.simplex import OPTIMAL, Simplex, SimplexError

PROGRAM = """
import os, sys
import highspy
from fzn_backend.relaxation.simplex import OPTIMAL, Simplex

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk

def ours():
    simplex = Simplex(lambda work: None)
    simplex.add_columns([1.0], [0.0], [5.0], [([], [])])
    simplex.add_rows([2.0], [9.0], [([0], [1.0])])
    return simplex.solve() == OPTIMAL and simplex.solution()[0] == [2.0]

environment = dict(os.environ)
print([globals()[name]() for name in sys.argv[1:]], environment == os.environ)
"""


@pytest.mark.parametrize("order", [("ours", "theirs", "ours"), ("theirs", "ours", "theirs")])
def test_each_can_solve_after_the_other(order, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    done = subprocess.run([sys.executable, "-c", PROGRAM, *order], capture_output=True, text=True)
    assert done.stdout == "[True, True, True] True\n", done.stderr


def test_a_row_that_highs_rejects_is_an_error():
    simplex = Simplex(lambda work: None)
    simplex.add_columns([1.0], [0.0], [5.0], [([], [])])
    with pytest.raises(SimplexError, match="addRows"):
        simplex.add_rows([2.0], [9.0], [([0], [1e15])])


def test_a_program_without_entries_has_no_basis_to_crash_on():
    program = Simplex(lambda work: None)
    program.add_columns([1.0], [0.0], [1.0], [([], [])])
    program.add_rows([0.0], [1.0], [([], [])])
    assert (program.solve(), program.basis()) == (OPTIMAL, [])
