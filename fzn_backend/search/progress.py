"""The best solution and the best bound so far."""

from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, TRUE, Atom
from fzn_backend.search.problem import Problem


@final
class Progress:
    """The objective is minimised. For a satisfaction problem it is the constant 0."""

    def __init__(self, problem: Problem, on_solution: Callable[[], None]) -> None:
        self.domains: Final = problem.engine.domains
        self.objective: Final[i64] = problem.objective
        self.on_solution = on_solution  # called with the engine at the solution
        self.best: i64 = INFINITY
        self.bound: i64 = -INFINITY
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
            self.best = self.domains.min(self.objective)
            self.solution = self.domains.minimums[:]
            self.on_solution()

    def raise_bound(self, bound: i64) -> None:
        """No solution that is better than the best is below `bound`."""
        self.bound = max(self.bound, min(bound, self.best))

    def close(self) -> None:
        self.bound = self.best
