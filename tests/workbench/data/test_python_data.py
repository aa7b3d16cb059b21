"""Dicts of Python's, NumPy's and pandas' objects as data."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from fzn_backend.errors import UserError
from tests.workbench.data.support import read, shown
from tests.workbench.support import write

GRID = "enum N = {Ann, Bo}; array[N, 0..1] of int: x;"
FRAME = pd.DataFrame([[4, 3], [2, 1]], ["bo", "Ann"], [1, 0])


@pytest.mark.parametrize(
    "value",
    [
        [[1, 2], (3, 4)],
        np.array([[1.0, 2.0], [3.0, 4.0]]),
        {"Bo": range(3, 5), "Ann": {1: 2, 0: np.int8(1)}},
        {("Ann", 0): 1, ("Ann", 1): 2, ("Bo", 1): 4, ("Bo", 0): 3},
        FRAME,
        FRAME.stack(),
        pd.DataFrame([[3, 4], [1, 2]], ["Bo", "Ann"]),
    ],
)
def test_a_grid_in_any_container(value):
    assert shown(GRID, r"\(x) \(x[Bo, 0])", {"x": value}) == "[1, 2, 3, 4] 3"


def test_each_type_beside_a_data_file():
    model = """
    enum N; enum S; int: n; float: f; bool: b; set of int: days; array[N] of opt int: most;
    array[N] of set of S: can; array[int] of set of int: groups; array[1..n, 1..0] of int: none;
    array[int, int] of float: w;
    """
    frame = pd.DataFrame({"most": [3, None], "can": [{"e"}, ["l", "e"]]}, ["O'Neil", "Bo"])
    data = {"S": ["e", "l"], "f": np.float32(0.5), "b": np.True_, "days": range(2, 5)}
    data |= {"groups": [{2, 1}, np.array([5]), ()], "none": [[], []], "w": np.eye(1, 2)}
    text = r"\(card(N)) \(f) \(b) \(days) \(most) \(can) \(groups) \(w)"
    assert shown(model, text, data, frame, write("n.dzn", "n = 2;")) == (
        "2 0.5 true 2..4 [3, <>] [{e}, {e, l}] [1..2, 5..5, {}] [1.0, 0.0]"
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"xx": 1}, "data['xx']: the model declares no such name; did you mean x?"),
        ({"x": 1}, "data['x']: expected a list or a dict with 2 dimensions, but found 1"),
        ({"x": [[1, 2], [3]]}, "data['x'][1]: has 1 values, but 0..1 has 2"),
        ({"x": [[1, 2], []]}, "x has nothing for Bo of N"),
        ({"x": [[1, 2], [3, 4.5]]}, "data['x'][1][1]: expected a whole number for x"),
        ({"x": [[1, 2], [3, np.nan]]}, "but found nothing"),
        ({"x": [[1, 2], [3, [4]]]}, "expected one value for x, but found several"),
        ({"x": [[1, 2], [3, 2**70]]}, "too large for MiniZinc"),
        ({"x": [{1, 2}, {3, 4}]}, "data['x'][0]: expected a list or a dict"),
        ({"x": FRAME.rename({"bo": "Cy"})}, "data['x']['Cy']: expected one of N (Ann, Bo)"),
        ({"x": FRAME.reset_index(drop=True)}, "use set_index"),
        ({}, "the data has no x"),
        ([1, 2], "data is a file's path or a dict, and not a list"),
    ],
)
def test_bad_data_is_named(data, message):
    with pytest.raises(UserError) as error:
        read(GRID, data)
    assert message in str(error.value)


def test_numpy_pandas_and_openpyxl_are_imported_only_by_who_uses_them():
    program = """
import sys, pathlib
sys.modules.update(numpy=None, pandas=None, openpyxl=None)
from fzn_backend.workbench.driver.problem import Problem
import fzn_backend.workbench.planning.plans.files
print(*Problem.read(pathlib.Path("m.mzn"), [{"n": {3}}]).files.values())
"""
    write("m.mzn", "set of int: n;")
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "n = {3};" in done.stdout
