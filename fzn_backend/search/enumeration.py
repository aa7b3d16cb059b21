"""Finds all solutions, each once, without storing them and without blocking clauses."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, negate, opposite, view_of
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.problem import Problem
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import EXHAUSTED, PAUSED, SOLVED, Tree
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import Stack, packed


@final
class Enumeration:
    """Walks a binary tree over the shown variables, and keeps the path as assumptions.

    Each solution extends the path down to itself. No clause has to block it, and learning,
    backjumps and restarts go on freely below the path.
    """

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.tree: Final = tree
        self.domains: Final = tree.domains
        self.path: Final = tree.assumptions
        self.is_second_branch: Final = Stack()
        self.shown: Final = packed(problem.shown)
        self.shown_variables: Final = IndexSet(self.domains.view_count() >> 1)
        for view in problem.shown:
            self.shown_variables.add(view >> 1)
            for literal in problem.values.known(view).literals:
                self.shown_variables.add(literal >> 1)

    def run(self, brancher: Brancher, restarts: Restarts, on_solution: Callable[[], None]) -> None:
        tree = self.tree
        failure_limit: i64 = restarts.next_limit()
        while True:
            outcome = tree.run(brancher, failure_limit)
            if outcome == PAUSED:
                tree.restarts += 1
                tree.back_to(self.path.size)
                failure_limit = restarts.next_limit()
                continue
            if outcome == SOLVED:
                on_solution()
                self._extend_path_to_solution()
            if outcome == EXHAUSTED or not self._take_next_branch():
                return

    def _extend_path_to_solution(self) -> None:
        tree, domains = self.tree, self.domains
        while self.path.size < tree.depth():
            decision = tree.decisions.at(self.path.size)
            if not self.shown_variables.has(view_of(decision) >> 1):
                break
            self._extend(decision)
        depth = self.path.size
        if depth < tree.depth():
            time = domains.level_end(depth)
            for shown in self.shown:
                for view in (shown, opposite(shown)):
                    if domains.min_before(view, time) < domains.min(view):
                        self._extend(domains.at_least(view, domains.min(view)))
            tree.back_to(depth)

    def _extend(self, atom: Atom) -> None:
        self.path.push(atom)
        self.is_second_branch.push(0)

    def _take_next_branch(self) -> bool:
        path, is_second_branch = self.path, self.is_second_branch
        while path.size and is_second_branch.top():
            path.pop()
            is_second_branch.pop()
        if path.size == 0:
            return False
        atom = negate(path.pop())
        is_second_branch.pop()
        if path.size and is_second_branch.top() and self._implies(atom, path.top()):
            path.pop()  # or x > 0, x > 1, x > 2, ... would grow with the domain
            is_second_branch.pop()
        self.tree.back_to(path.size)
        path.push(atom)
        is_second_branch.push(1)
        return True

    def _implies(self, atom: Atom, other: Atom) -> bool:
        is_stronger = self.domains.threshold(atom) >= self.domains.threshold(other)
        return view_of(atom) == view_of(other) and is_stronger
