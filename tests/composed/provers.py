"""Runs of the solver with one prover forced. The rest of the campaign reads their output."""

import os
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from unittest import mock

from fzn_backend.dispatch.allowance import BY_SIZE, ENCODINGS
from fzn_backend.errors import UserError
from fzn_backend.relaxation.linear import linearisation, nonlinear, working_set
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.tree import SOLVED
from fzn_backend.solving.options import Options
from fzn_backend.solving.proposals import Proposals
from tests.medium.watch import Watch, do_nothing

_WORK_TO_PREPARE = 200_000_000
_WORK_TO_PROVE = 1_000_000
_FAILURES_TO_WARM_UP = 100
# With these, a small model gets the linear program of a large one.
_LOW_LIMITS = (
    (nonlinear, "_MOST_CORNERS", 3),
    (linearisation, "_LONGEST_SHORT_SUM", 2),
    (working_set, "_MOST_COLUMNS_AT_ONCE", 0),
    (working_set, "_FIRST_VALUES", 1),
)


@dataclass(frozen=True)
class Prover:
    """A strategy by its name, or None to force nothing."""

    name: str | None
    needs: tuple = ()  # the strategies that it cannot start without
    is_relaxation: bool = False
    is_pinned: bool = False  # it sees the variables fixed at the planted solution

    def __str__(self):
        return (self.name or "ordinary run") + ", pinned" * self.is_pinned


PROVERS = (
    Prover("lp", is_relaxation=True),
    Prover("lp", is_relaxation=True, is_pinned=True),
    Prover("column-generation", is_relaxation=True, is_pinned=True),
    Prover("branch-and-price", needs=("column-generation",), is_relaxation=True),
    Prover("cores"),
    Prover("bisection"),
    Prover("vsids"),
    Prover(None),
)


def is_refusal(error):
    """Whether the solver says that a model's decimals are too fine for it."""
    return isinstance(error, UserError) and "does not fit in integers" in str(error)


class ForcedRun(Watch):
    """Presolves at once, and gives all turns to one prover.

    A relaxation that finds the optimum hides a bound that is too high. So in most of its runs
    the engine turns down all that it proposes, and its bound has to stand alone.
    """

    def __init__(self, prover, planted, rng):
        encoding = rng.choice(sorted(ENCODINGS)) if rng.random() < 0.3 else BY_SIZE
        options = Options(
            intermediate=True, statistics=True, seed=rng.randrange(1000), encoding=encoding
        )
        super().__init__(options, _WORK_TO_PREPARE, Counter(), prover.name)
        self.prover, self.planted = prover, planted
        self.is_blind = prover.is_pinned or (prover.is_relaxation and rng.random() < 0.7)
        self.warms_up = bool(planted) and not prover.is_pinned and rng.random() < 0.3
        self.has_low_limits = rng.random() < 0.3
        self.on_offer = set()  # the names of the strategies that the solver has for this model

    def solve(self, text):
        """A failed audit raises an error, even where a user would only see the fact dropped."""
        with ExitStack() as patches:
            patches.enter_context(mock.patch.dict(os.environ, FZN_BACKEND_STRICT_AUDIT="1"))
            for module, name, limit in _LOW_LIMITS if self.has_low_limits else ():
                patches.enter_context(mock.patch.object(module, name, limit))
            for method in ("offer", "repair") if self.is_blind else ():
                patches.enter_context(mock.patch.object(Proposals, method, do_nothing))
            return super().solve(text)

    def warm_up(self):
        """Some runs bring a poor solution to presolve, as a real run most often does."""
        solver = self.solving.search.solver
        brancher = Remaining(solver.tree.domains, None)
        if self.warms_up and solver.tree.run(brancher, _FAILURES_TO_WARM_UP) == SOLVED:
            solver.progress.offer_solution()

    def run(self, is_over):
        """Stands in for the scheduler's own loop."""
        scheduler = self._scheduler
        self.on_offer = {each.name for each in scheduler.accounts}
        if self.prover.is_pinned:
            self._pin()
        if self.prover.name:
            self._favour()
        else:
            scheduler.run(_WORK_TO_PROVE)
        self._is_between_turns = True
        return scheduler.progress.is_closed()

    def _pin(self):
        """Presolve has seen the whole model, so each of its rows must now admit this solution."""
        tree = self.solving.search.solver.tree
        tree.to_root()
        for atom in self.atoms_of(self._by_variable(self.planted)):
            tree.engine.require(atom)

    def _favour(self):
        """Those that the prover needs have a turn only while it is not ready."""
        names, end = [self.prover.name, *self.prover.needs], self._spent() + _WORK_TO_PROVE
        while not self._scheduler.progress.is_closed() and self._spent() < end:
            if not self.give_turn(names, end):
                return

    def had_turn(self):
        """False if the search ended before the prover was ready."""
        return not self.prover.name or self.tally[self.prover.name, "runs"] > 0

    def rules_out(self, solution):
        """Whether the engine has lost a solution, given as a list of values for each output."""
        return self.has_lost(self._by_variable(solution))

    def _by_variable(self, solution):
        return {
            term.name: value
            for output in self.solving.search.model.outputs
            for term, value in zip(output.terms, solution[output.name])
            if not isinstance(term, int)
        }
