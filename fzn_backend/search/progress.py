"""The incumbent, which is the best solution so far, and the best lower bound."""

from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITE_INT, INFINITY, TRUE, Atom
from fzn_backend.errors import WrongBoundError
from fzn_backend.search.problem import Problem


@final
class Progress:
    """Collects the solutions and bounds of all strategies. `best` is the incumbent's objective.

    The objective is minimised, and is the constant 0 for a satisfaction problem. A solution below
    `bound` is a bug, and raises `WrongBoundError` whichever of the two came first.
    """

    def __init__(self, problem: Problem, on_solution: Callable[[], None]) -> None:
        self.domains: Final = problem.engine.domains
        self.objective: Final[i64] = problem.objective
        self.on_solution = on_solution  # called with the engine at the solution
        self.ceiling: Final = int(self.domains.max(self.objective)) + 1  # above every solution
        self.best: i64 = INFINITY
        self.bound: i64 = -INFINITY
        self.own_bound: i64 = -INFINITY  # what this process has proved, without its partners
        self.solution = vec[i64]()  # by view

    def has_solution(self) -> bool:
        return self.best != INFINITY

    def is_closed(self) -> bool:
        return self.bound >= self.best

    def better(self) -> Atom:
        return self.domains.at_most(self.objective, self.best - 1) if self.has_solution() else TRUE

    def offer_solution(self) -> None:
        """Take the solution that the engine is at, if it is the best yet."""
        if self.domains.min(self.objective) < self.best:
            self.adopt(self.domains.minimums[:])
            self.on_solution()

    def adopt(self, solution: vec[i64]) -> None:
        """Take a solution that an engine has accepted, if it is the best yet."""
        if solution[self.objective] < self.best:
            self._check(int(self.bound), int(solution[self.objective]))
            self.best = solution[self.objective]
            self.solution = solution

    def raise_bound(self, bound: int) -> None:
        """No solution at all is below `bound`."""
        self.adopt_bound(bound)
        self.own_bound = max(int(self.own_bound), min(bound, INFINITE_INT))

    def adopt_bound(self, bound: int) -> None:
        """Take a bound that another process has proved."""
        if self.has_solution():
            self._check(bound, int(self.best))
        self.bound = max(int(self.bound), min(bound, INFINITE_INT))

    def raise_bound_on_better(self, bound: int) -> None:
        """Take a bound that holds only for solutions better than the incumbent."""
        self.raise_bound(min(bound, int(self.best)))

    def close(self) -> None:
        """Record that no better solution exists."""
        self.bound = self.best

    def withdraw_bound(self) -> None:
        """Forget a bound that turned out wrong, so that the final statistics do not show it."""
        self.bound = -INFINITY

    def _check(self, bound: int, objective: int) -> None:
        if bound > objective:
            self.withdraw_bound()
            raise WrongBoundError(f"the bound {bound} is above a solution of cost {objective}")
