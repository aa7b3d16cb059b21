"""A run of the solver in this process, limited by work, with an eye on its strategies."""

import io
from contextlib import ExitStack
from unittest import mock

from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.relaxation import simplex
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED
from fzn_backend.solving import runner, shares
from fzn_backend.solving.auditor import Auditor
from fzn_backend.solving.levels import ranks
from fzn_backend.solving.roles import Role
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.stopping import Stop, Stopper
from fzn_backend.solving.strategies import STRATEGIES

_FROM_THE_ROOT = "branch-and-price", "diving", "lagrangian"
_TURN = 100_000
_OVERTIME = 3  # times the work, after which a turn is cut short
_FAILURES_TO_COMPLETE = 200


def do_nothing(*_):
    """Stands in for a function, at far less cost than a mock."""


def _admit_for_free(auditor, new_audit, admit=Auditor.admit_relaxation):
    """The audit's samples would use up the little work that a run gets here."""
    clock = auditor._clock
    before = clock.work
    audit = admit(auditor, new_audit)
    clock.work = before
    return audit


def all_strategies():
    return {entry.name for entry in STRATEGIES}


class Watch(Stopper):
    """Stands in for the clock, and for the loop that gives the strategies their turns.

    A wrong bound shows only while the best solution is not optimal, which is not for long. So a
    `favourite`, a number that picks one of the strategies, has all turns at first, and there is
    then no warm-up before presolve.
    """

    def __init__(self, options, work, tally, favourite=None):
        super().__init__(options.time_limit_ms)
        self.work, self.tally, self.favourite = work, tally, favourite
        self.out = io.StringIO()
        self.solving = runner.Run(options, self.out, self)
        self._scheduler = None
        self._is_between_turns = False

    def solve(self, text):
        """What the solver prints."""
        new_scheduler = Solver.scheduler

        def watched(solver, context):
            scheduler = new_scheduler(solver, context)
            if context.role != Role.ALONE or scheduler.progress is not solver.progress:
                return scheduler  # a warm-up, a worker, or the scouts of an annotated search
            self._scheduler = scheduler
            return self

        with ExitStack() as patches:

            def patch(*arguments):
                patches.enter_context(mock.patch.object(*arguments))

            patch(Solver, "scheduler", watched)
            patch(runner, "warn", do_nothing)
            patch(ranks, "ranks_of", lambda whole: [(1, whole)])  # it watches a single stage
            patch(shares, "FIRST_TURN_OF_SCOUTS", self.work // 40)
            patch(shares, "TURN", _TURN)
            if self.solving.options.time_limit_ms is None:
                patch(Auditor, "admit_relaxation", _admit_for_free)
                patch(simplex, "_WORK_TO_IMPORT", 0)
            if self.favourite is not None:
                patch(Solver, "_warm_up", self.warm_up)
            self.solving.solve(lambda: parse_model(text))
        self._count_achievements()
        return self.out.getvalue()

    def warm_up(self):
        """Stands in for the search before presolve, where there is a favourite."""

    def _count_achievements(self):
        for name, each in self.solving.totals().achievements.items():
            self.tally[name, "runs"] += each.work > 0
            self.tally[name, "solutions"] += each.solutions
            self.tally[name, "bounds"] += each.bounds

    def _spent(self):
        return self.solving.search.solver.tree.domains.clock.work if self.solving.search else 0

    def poll(self):
        super().poll()
        if self._spent() > self.work * (_OVERTIME if self._scheduler else 1):
            raise Stop

    def run(self, is_over):
        scheduler, progress = self._scheduler, self._scheduler.progress
        order = self._favoured() if self.favourite is not None else []
        while not progress.is_closed() and self._spent() < self.work:
            if not (self._spent() < self.work * 2 // 3 and self.give_turn(order, self.work)):
                assert scheduler.take_turn(self.work), "no strategy is ready"
        self._is_between_turns = True
        return progress.is_closed()

    def _favoured(self):
        """Those that a short run would seldom get to count several times."""
        names = [account.name for account in self._scheduler.accounts]
        lots = [name for name in names for _ in range(4 if name in _FROM_THE_ROOT else 1)]
        chosen = lots[self.favourite % len(lots)]
        return [chosen, "column-generation"] if chosen in _FROM_THE_ROOT else [chosen]

    def give_turn(self, names, end):
        """To the first of these strategies that is ready. False if none is."""
        accounts = {each.name: each for each in self._scheduler.accounts}
        for name in names:
            if name in accounts and accounts[name].strategy.is_ready():
                self._scheduler.give_turn(accounts[name], end)
                return True
        return False

    def atoms_of(self, values):
        """Those that fix the shown variables of these names."""
        solver = self.solving.search.solver
        for variable, view in zip(self.solving.search.format.variables, solver.problem.shown):
            if variable.name in values:
                yield solver.tree.domains.at_least(view, values[variable.name])
                yield solver.tree.domains.at_most(view, values[variable.name])

    def has_lost(self, values):
        """Whether the engine now rules out this solution, given by the names of shown variables.

        All that free search learns or posts holds for every solution, as it names its guard. So
        this finds a wrong reason or price even where it did the answer no harm.
        """
        tree = self.solving.search.solver.tree
        domains = tree.domains
        if not self._is_between_turns or domains.out_of_range_view != NO_VIEW:
            return False
        self.tally["optima replayed on the engine"] += 1
        domains.clock.poll = lambda: None
        tree.work_limit = domains.clock.work + self.work
        if not tree.to_root():
            return True
        for atom in self.atoms_of(values):
            tree.assumptions.push(atom)
        outcome = tree.run(Remaining(domains, None), _FAILURES_TO_COMPLETE)
        return outcome in (ASSUMPTIONS_FAIL, EXHAUSTED) and domains.out_of_range_view == NO_VIEW
