"""The solver as the `minizinc` Python package drives it."""

import asyncio
from datetime import timedelta

import minizinc
import pytest
from minizinc import Status

from fzn_backend import minizinc_solver

pytestmark = pytest.mark.filterwarnings("error::minizinc.error.MiniZincWarning")

PERMUTATIONS = """
include "all_different.mzn";
array[1..3] of var 1..3: x;
constraint all_different(x);
"""
TRIANGLE = """
array[1..3] of var 0..1: x;
constraint forall(i, j in 1..3 where i < j)(x[i] + x[j] = 1);
"""
CROWDED = """
include "soft_gcc.mzn";
int: n;
array[1..n] of var 1..2: x;
var 0..n: z;
constraint soft_gcc(x, [1, 2], [0, 0], [1, 2], z);
solve minimize z;
"""
CLIMB = """
var 1..4: x;
solve :: int_search([x], input_order, indomain_min) maximize x;
"""
MARKET_SPLIT = """
array[1..8, 1..70] of int: w = array2d(1..8, 1..70, [i * i * i mod 10007 mod 100 | i in 1..560]);
array[1..70] of var 0..1: x;
array[1..8] of var 0..7000: gap;
constraint forall(r in 1..8)(sum(i in 1..70)(w[r, i] * x[i]) + gap[r] = sum(w[r, ..]) div 2);
solve minimize sum(gap);
"""


def instance_of(text):
    instance = minizinc.Instance(minizinc_solver())
    instance.add_string(text)
    return instance


@pytest.mark.parametrize(
    "keywords",
    [{}, {"free_search": True, "processes": 2}, {"--no-learning": True, "--verify": True}],
    ids=str,
)
def test_solve(keywords):
    instance = instance_of(CROWDED)
    instance["n"] = 5
    result = instance.solve(**keywords)
    assert (result.status, result.objective) == (Status.OPTIMAL_SOLUTION, 2)


@pytest.mark.filterwarnings("ignore:.*crystal_ball")
def test_a_warning_on_standard_error_leaves_the_result():
    instance = instance_of(
        "annotation crystal_ball; var 1..4: x; solve :: crystal_ball maximize x;"
    )
    result = instance.solve()
    assert (result.status, result.objective) == (Status.OPTIMAL_SOLUTION, 4)


def test_unsatisfiable():
    result = instance_of(f"{PERMUTATIONS} constraint x[1] * x[2] * x[3] = 8;").solve()
    assert result.status == Status.UNSATISFIABLE


def test_all_solutions():
    result = instance_of(PERMUTATIONS).solve(all_solutions=True)
    assert result.status == Status.ALL_SOLUTIONS
    assert len({tuple(solution.x) for solution in result.solution}) == len(result) == 6


def test_a_number_of_solutions():
    result = instance_of(PERMUTATIONS).solve(nr_solutions=4)
    assert (result.status, len(result)) == (Status.SATISFIED, 4)


def test_time_limit():
    result = instance_of(MARKET_SPLIT).solve(time_limit=timedelta(seconds=4))
    assert result.status == Status.SATISFIED
    assert result.objective == sum(result["gap"])


def test_random_seed():
    instance = instance_of(
        "var 1..1000000: x; solve :: int_search([x], input_order, indomain_random) satisfy;"
    )
    first, again, other = (instance.solve(random_seed=seed)["x"] for seed in (1, 1, 2))
    assert first == again != other


def test_statistics():
    free, impossible = (instance_of(text).solve().statistics for text in (PERMUTATIONS, TRIANGLE))
    assert free["nodes"] > 0 and free["failures"] == 0
    assert impossible["failures"] > 0
    assert isinstance(free["solveTime"], timedelta)


def test_solutions_stream_as_they_improve():
    async def collect():
        return [r async for r in instance_of(CLIMB).solutions(intermediate_solutions=True)]

    results = asyncio.run(collect())
    assert [result.objective for result in results if result.solution] == [1, 2, 3, 4]
    assert results[-1].status == Status.OPTIMAL_SOLUTION
