"""A run of the solver in this process, limited by work, with an eye on its strategies."""

import importlib
import io
import pkgutil
from contextlib import ExitStack
from unittest import mock

import fzn_backend
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.relaxation import simplex
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED
from fzn_backend.solving import runner, scouting
from fzn_backend.solving.auditor import Auditor
from fzn_backend.solving.column_strategies import BranchAndPrice, ColumnGeneration, Diving
from fzn_backend.solving.linear_programming import LinearProgramming
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.stopping import Stop, Stopper

_LATECOMERS = LinearProgramming, BranchAndPrice, Diving
_OVERTIME = 3  # times the work, after which a turn is cut short
_IDLE_WORK, _MOST_IDLE_TURNS = 50, 2000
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
    """The names of the classes, wherever in the solver they are."""
    for module in pkgutil.walk_packages(fzn_backend.__path__, "fzn_backend."):
        if not module.name.startswith(("fzn_backend.workbench", "fzn_backend.__main__")):
            importlib.import_module(module.name)
    classes = [Strategy]
    for each in classes:
        classes += each.__subclasses__()
    ours = [each for each in classes if each.__module__.startswith("fzn_backend.")]
    return {each.__name__ for each in ours if not each.__subclasses__()}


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
        self._classes = {}  # by the name of a strategy
        self._is_between_turns = False

    def solve(self, text):
        """What the solver prints."""
        free_search = Solver.free_search

        def watched(solver, *arguments):
            scheduler = free_search(solver, *arguments)
            self._classes |= {each.name: type(each).__name__ for each in scheduler.strategies}
            if scheduler.progress is not solver.progress:
                return scheduler  # for the scouts of an annotated search
            self._scheduler = scheduler
            return self

        with ExitStack() as patches:
            patches.enter_context(mock.patch.object(Solver, "free_search", watched))
            patches.enter_context(mock.patch.object(runner, "warn", do_nothing))
            patches.enter_context(mock.patch.object(scouting, "_FIRST_TURN", self.work // 40))
            if self.solving.options.time_limit_ms is None:
                patches.enter_context(
                    mock.patch.object(Auditor, "admit_relaxation", _admit_for_free)
                )
                patches.enter_context(mock.patch.object(simplex, "_WORK_TO_IMPORT", 0))
            if self.favourite is not None:
                patches.enter_context(mock.patch.object(Solver, "_warm_up", self.warm_up))
            self.solving.solve(lambda: parse_model(text))
        self._count_achievements()
        return self.out.getvalue()

    def warm_up(self):
        """Stands in for the search before presolve, where there is a favourite."""

    def _count_achievements(self):
        achievements = self.solving.solver.achievements() if self.solving.solver else {}
        for name, (_, solutions, bounds) in achievements.items():
            if name in self._classes:
                self.tally[self._classes[name], "runs"] += 1
                self.tally[self._classes[name], "solutions"] += solutions
                self.tally[self._classes[name], "bounds"] += bounds

    def _spent(self):
        return self.solving.solver.tree.domains.clock.work if self.solving.solver else 0

    def poll(self):
        super().poll()
        if self._spent() > self.work * (_OVERTIME if self._scheduler else 1):
            raise Stop

    def run(self):
        strategies, progress = self._scheduler.strategies, self._scheduler.progress
        idle_turns = 0
        while not progress.is_closed() and self._spent() < self.work:
            if self.favourite is not None and self._spent() < self.work * 2 // 3:
                chosen = self._favoured(strategies)
                chosen.served = min(each.served for each in strategies) - 1
            before, bound = self._spent(), progress.bound
            assert self._scheduler.take_turn(self.work), "no strategy is ready"
            idle_turns += self._spent() < before + _IDLE_WORK and progress.bound == bound
            assert idle_turns < _MOST_IDLE_TURNS, "a strategy takes turn after turn to do nothing"
        self._is_between_turns = True
        if not progress.is_closed():
            raise Stop

    def _favoured(self, strategies):
        """Those that a short run would seldom get to count several times."""
        lots = [each for each in strategies for _ in range(5 if type(each) in _LATECOMERS else 1)]
        chosen = lots[self.favourite % len(lots)]
        if not chosen.is_ready() and hasattr(chosen, "root"):
            return next(each for each in strategies if type(each) is ColumnGeneration)
        return chosen

    def atoms_of(self, values):
        """Those that fix the shown variables of these names."""
        solver = self.solving.solver
        for variable, view in zip(self.solving.format.variables, solver.problem.shown):
            if variable.name in values:
                yield solver.tree.domains.at_least(view, values[variable.name])
                yield solver.tree.domains.at_most(view, values[variable.name])

    def has_lost(self, values):
        """Whether the engine now rules out this solution, given by the names of shown variables.

        All that free search learns or posts holds for every solution, as it names its guard. So
        this finds a wrong reason or price even where it did the answer no harm.
        """
        tree = self.solving.solver.tree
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
