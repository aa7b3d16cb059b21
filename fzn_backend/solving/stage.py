"""One model with one objective or none: its solver, and the workers of `-p`.

Most runs have one stage. A model with levels has several, which take turns.
"""

import os
from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING, Protocol

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import UserError, WrongSolutionError
from fzn_backend.flatzinc.items import FlatModel, Variable
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.solving.options import Options
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.statistics import Statistics, combined
from fzn_backend.solving.stopping import Gap, Stop, Stopper
from fzn_backend.solving.warm_start import take_solution
from fzn_backend.support.clock import Clock

if TYPE_CHECKING:
    from fzn_backend.solving.parent import Parent


class Host(Protocol):
    options: Options
    stopper: Stopper

    def poll(self) -> None: ...

    def announce(self, text: str) -> None: ...

    def log(self, message: str) -> None: ...


class _TurnIsOver(Stop):
    """Ends a search that cannot pause."""


class Stage:
    """A *cost* here is the objective, or its negation if it is maximised."""

    def __init__(self, model: FlatModel, host: Host) -> None:
        self.model = model
        self.host = host
        options = host.options
        self.format = SolutionFormat(model.outputs)
        self._clock = Clock(host.poll)
        self.loaded = loaded = LoadedModel(
            model, self.format.variables, self._clock, options.seed, options.encoding
        )
        self.warnings = loaded.warnings
        self.solver = Solver(loaded, options, self)
        self._progress = self.solver.progress
        self._shift = int(model.goal == "maximize")  # the engine minimises 1 - x, not -x
        self._is_open: bool | None = None  # None until it is prepared
        self._parent: Parent | None = None
        self._worker_statistics: dict[int, Statistics] = {}

    def run(self) -> None:
        """Returns once the search is complete."""
        try:
            self.prepare()
            self.search()
        finally:
            self.dismiss_workers()

    def start_from(self, values: list[int]) -> None:
        """Take a solution that another stage has found, with a value for each shared variable."""
        solver = self.solver
        views = [self.loaded.variables.view(x) for x in self.model.variables[: len(values)]]
        if self._is_open is None:
            solver.problem.warm_starts = []
            solver.start = lambda: take_solution(solver.tree, self._progress, views, values)
        else:
            take_solution(solver.tree, self._progress, views, values)

    def prepare(self) -> None:
        if self._is_open is None:
            self._is_open = self.solver.prepare()

    def search(self, is_over: Callable[[], bool] | None = None, deadline: float = inf) -> bool:
        """True once the search is complete, and false if `is_over` ends the turn before that.

        The workers pace themselves for the deadline of their first turn.
        """
        solver = self.solver
        if self.is_complete():
            self._progress.close()
        elif solver.is_parallel() and hasattr(os, "fork"):
            self._workers(min(deadline, self.host.stopper.deadline)).run(is_over)
        elif is_over is None or self.can_resume():
            solver.search(is_over)
        else:
            self._search_until(is_over)
        if is_over is not None and not self._progress.is_closed():
            return False
        self.finish()
        view = solver.tree.domains.out_of_range_view
        if view != NO_VIEW:
            raise UserError(
                f"{self.model.source}: the search cannot be completed, as it would take "
                f"{self.loaded.name_of(view)} beyond the range of values, -2^62 to 2^62"
            )
        return True

    def _workers(self, deadline: float) -> "Parent":
        if self._parent is None:
            from fzn_backend.solving.parent import Parent

            self._parent = Parent(self.solver, self._worker_statistics)
            self._parent.start(self.host.options.processes, deadline)
        return self._parent

    def _search_until(self, is_over: Callable[[], bool]) -> None:
        def poll() -> None:
            self.host.poll()
            if is_over():
                raise _TurnIsOver

        self._clock.poll = poll
        try:
            self.solver.search()
        except _TurnIsOver:
            pass
        finally:
            self._clock.poll = self.host.poll

    def is_complete(self) -> bool:
        return self._is_open is False or self._progress.is_closed()

    def can_resume(self) -> bool:
        return self.solver.is_free()

    def finish(self) -> None:
        """End the search with the audits that come before a proof is claimed."""
        if self._parent is not None:
            self._parent.finish()
        self.solver.audit_proof()

    def dismiss_workers(self) -> None:
        if self._parent is not None:
            self._parent.dismiss_all()

    def solution_text(self) -> str:
        """Of the solution that the engine is at."""
        if self.host.options.verify:
            from fzn_backend.definitions import first_violation

            violation = first_violation(self.model, self.loaded.values_of(self.model.variables))
            if violation is not None:
                raise WrongSolutionError(violation)
        return self.format.render(self.loaded.shown_values())

    def announce(self, text: str) -> None:
        self.host.announce(text)

    def log(self, message: str) -> None:
        self.host.log(message)

    def best_solution(self) -> Callable[[Variable], int]:
        solution, variables = self._progress.solution, self.loaded.variables
        return lambda variable: variables.value_in(solution, variable)

    def best(self) -> int:
        """The incumbent's cost, or about `INFINITE_INT` if there is none."""
        return self._progress.best - self._shift

    def bound(self) -> int | None:
        return self._proved(self._progress.bound)

    def root_bound(self) -> int | None:
        return self._proved(self.solver.root_bound)

    def _proved(self, bound: int | None) -> int | None:
        """As a cost. No bound holds once the engine has left out values beyond its range."""
        if bound is None or self.solver.tree.domains.out_of_range_view != NO_VIEW:
            return None
        return bound - self._shift if 1 - INFINITE_INT < bound < INFINITE_INT else None

    def withdraw_bound(self) -> None:
        self._progress.withdraw_bound()

    def is_near_enough(self, gap: Gap) -> bool:
        """False for a complete search, which is left to say so."""
        progress = self._progress
        if self.model.goal == "satisfy" or not progress.has_solution() or progress.is_closed():
            return False
        return gap.covers(self._shown(self.best()), self._shown(self.bound()))

    def work(self) -> int:
        """Its own, and that of its busiest worker."""
        workers = [each.achievements.values() for each in self._worker_statistics.values()]
        return self._clock.work + max([sum(x.work for x in each) for each in workers], default=0)

    def statistics(self) -> Statistics:
        """Over all processes."""
        return combined([self.solver.statistics(), *self._worker_statistics.values()])

    def objective_statistics(self) -> dict[str, object]:
        if self.model.goal == "satisfy":
            return {}
        costs = {
            "objective": self.best() if self._progress.has_solution() else None,
            "objectiveBound": self.bound(),
            "rootBound": self.root_bound(),
        }
        return {name: self._shown(cost) for name, cost in costs.items() if cost is not None}

    def _shown(self, cost: int | None) -> int | float | None:
        """As a value of the model's objective."""
        if cost is None:
            return None
        value, scale = -cost if self._shift else cost, self.model.objective_scale
        return value if scale is None else scale.float_of(value)
