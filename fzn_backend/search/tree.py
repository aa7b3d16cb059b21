"""The conflict-driven search loop that all strategies share: decide, propagate, learn, backjump."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import GIVEN, INFINITY, TRUE, Atom, negate
from fzn_backend.engine.engine import Engine
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.support.vectors import Stack

# How a run ends.
SOLVED: Final = 0
PAUSED: Final = 1  # at the limit on failures or on work
ASSUMPTIONS_FAIL: Final = 2
EXHAUSTED: Final = 3  # no solution is left under the guard, whatever the assumptions


@final
class Tree:
    """The state of a search under assumptions. Without `learns` it backtracks chronologically.

    The levels are, from the root up: the guard if there is one, the assumptions, and the decisions.
    The *guard* is an atom, usually "better than the incumbent". All that holds at its level counts
    as given. Learned clauses name the guard instead, so they stay short, and remain true once the
    guard is lifted.
    """

    def __init__(self, engine: Engine, learns: bool) -> None:
        self.engine: Final = engine
        self.domains: Final = engine.domains
        self.learns: Final = learns
        self.guard: Atom = TRUE
        self.assumptions: Final = Stack()
        self.decisions: Final = Stack()  # one for each level above the guard's
        self.standing: Atom = TRUE  # branch and bound's cut, enforced again after backtracking
        self.work_limit: i64 = INFINITY
        self.nodes: i64 = 0
        self.failures: i64 = 0
        self.restarts: i64 = 0
        self.peak_depth: i64 = 0

    def depth(self) -> i64:
        return self.domains.level - self.domains.base_level

    def is_out_of_work(self) -> bool:
        return self.domains.clock.work >= self.work_limit

    def back_to(self, depth: i64) -> None:
        self.engine.backtrack(self.domains.base_level + depth)

    def restart(self) -> None:
        self.restarts += 1
        self.back_to(0)

    def to_root(self) -> bool:
        """Lift the guard and the assumptions. False if the root fails."""
        self.engine.backtrack(0)
        self.domains.base_level = 0
        self.guard = TRUE
        self.assumptions.clear()
        return self.engine.propagate()

    def open_guard(self, guard: Atom) -> bool:
        """Start afresh with this guard, not yet propagated. False if it cannot hold."""
        if not self.to_root():
            return False
        self.guard = guard
        self.domains.base_level = 1
        return self.engine.decide(guard)

    def restart_under(self, guard: Atom) -> bool:
        """Drop all decisions and assumptions. False if the guard cannot hold."""
        self.restarts += 1
        if guard == TRUE:
            return self.to_root()
        if guard != self.guard:
            return self.open_guard(guard) and self.engine.propagate()
        self.assumptions.clear()
        self.back_to(0)
        return self.engine.propagate()

    def run(self, brancher: Brancher, failure_limit: i64) -> i64:
        """Resume the search. After ASSUMPTIONS_FAIL, `depth()` indexes the failed assumption."""
        engine, domains = self.engine, self.domains
        last_failure = self.failures + failure_limit
        consistent = True
        while True:
            if consistent and domains.make_true(self.standing, GIVEN) and engine.propagate():
                if self.failures >= last_failure or self.is_out_of_work():
                    return PAUSED
                if self.depth() < self.assumptions.size:
                    atom = self.assumptions.at(self.depth())
                    if domains.is_false(atom):
                        return ASSUMPTIONS_FAIL
                else:
                    atom = brancher.choose(domains)
                    if atom == TRUE:
                        return SOLVED
                consistent = self._decide(atom)
                continue
            self.failures += 1
            if self.depth() == 0 or (self.learns and not engine.analysis.learn(self.guard)):
                return EXHAUSTED
            if self.learns:
                consistent = engine.backjump()
                continue
            self.back_to(self.depth() - 1)
            if self.depth() < self.assumptions.size:
                return ASSUMPTIONS_FAIL
            self.nodes += 1
            consistent = domains.make_true(negate(self.decisions.at(self.depth())), GIVEN)

    def _decide(self, atom: Atom) -> bool:
        self.decisions.size = self.depth()
        self.decisions.push(atom)
        self.nodes += 1
        self.peak_depth = max(self.peak_depth, self.decisions.size)
        self.domains.clock.spend(20)
        return self.engine.decide(atom)
