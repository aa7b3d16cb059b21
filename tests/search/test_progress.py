"""A bound and a solution that contradict each other are a bug, and never a proof."""

import pytest

from fzn_backend.engine.engine import Engine
from fzn_backend.engine.values import Values
from fzn_backend.errors import WrongBoundError
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.support.clock import Clock
from fzn_backend.support.random_generator import RandomGenerator


@pytest.fixture
def progress():
    """With the engine at a solution of cost 5, which has not been offered."""
    problem = Problem(Values(Engine(Clock(lambda: None))), RandomGenerator(0))
    problem.objective = problem.engine.new_variable(5, 5)
    return Progress(problem, lambda: None)


@pytest.mark.parametrize("bound", [6, 2**80])
def test_a_bound_above_the_best_solution_is_an_error(progress, bound):
    progress.offer_solution()
    with pytest.raises(WrongBoundError):
        progress.raise_bound(bound)
    assert not progress.is_closed()


@pytest.mark.parametrize(
    "claim",
    [lambda p: p.raise_bound(6), lambda p: p.raise_bound_on_better(6), lambda p: p.close()],
    ids=["bound", "bound on better", "unsatisfiable"],
)
def test_a_solution_below_the_bound_is_an_error(progress, claim):
    claim(progress)
    with pytest.raises(WrongBoundError):
        progress.offer_solution()
    assert progress.bound <= 5


def test_a_bound_on_better_solutions_may_pass_the_best(progress):
    progress.offer_solution()
    progress.raise_bound_on_better(9)
    assert (progress.bound, progress.is_closed()) == (5, True)
