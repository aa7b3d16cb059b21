"""One run of the solver, from a plain model to the last line of output."""

import os
import sys
from collections.abc import Callable, Mapping
from typing import TextIO

from fzn_backend.dispatch import loader
from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import InternalError, UserError, WrongSolutionError
from fzn_backend.flatzinc.items import FlatModel
from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.solving.options import Options
from fzn_backend.solving.report import Report, warn
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.statistics import Statistics, combined
from fzn_backend.solving.stopping import Stop, Stopper
from fzn_backend.support.clock import Clock

IS_COMPILED = not loader.__file__.endswith(".py")


def run(model: FlatModel, options: Options, out: TextIO) -> None:
    """Solve in this process, without listening for signals."""
    Run(options, out, Stopper(options.time_limit_ms)).solve(lambda: model)


class Run:
    def __init__(self, options: Options, out: TextIO, stopper: Stopper) -> None:
        self.options = options
        self.stopper = stopper
        self.report = Report(out, options, is_optimisation=False)
        self.model = FlatModel("")
        self.solver: Solver | None = None
        self.init_time: float | None = None
        self._worker_statistics: dict[int, Statistics] = {}
        self._memory_for_last_words = bytes(8 << 20)  # never touched, so it is not resident

    def solve(self, read_model: Callable[[], FlatModel]) -> None:
        """Whatever ends the search, the best solution and the statistics are printed."""
        try:
            self._load(read_model())
            self._search()
        except Stop:
            self.report.finish(False, self.statistics())
        except (Exception, KeyboardInterrupt) as error:
            self._memory_for_last_words = b""
            if isinstance(error, InternalError) and self.solver is not None:
                self.solver.progress.withdraw_bound()
            if self.report.solution_count:
                self.report.finish(False, self.statistics())
            raise
        else:
            self.report.finish(True, self.statistics())
        if self.options.verbose and self.solver is not None:
            self._log_achievements()

    def _log_achievements(self) -> None:
        totals = self.totals()
        work = sum(each.work for each in totals.achievements.values())
        for name, each in totals.achievements.items():
            if each.work:
                gains = f"{each.solutions} better solutions, {each.bounds} better bounds"
                self.log(f"{name}: {each.work / work:.0%} of the work, {gains}")
        if totals.audit_seconds:
            self.log(f"audit: {totals.audit_seconds:.3f} s")

    def _load(self, model: FlatModel) -> None:
        if model.floats:
            from fzn_backend.presolve.decimals import without_floats

            model = without_floats(model, self.stopper.poll)
        self.model = model
        self.report = Report(self.report.out, self.options, model.goal != "satisfy")
        self.format = SolutionFormat(model.outputs)
        clock = Clock(self._poll)
        self.loaded = loader.LoadedModel(
            model, self.format.variables, clock, self.options.seed, self.options.encoding
        )
        if not IS_COMPILED:
            warn("fzn-backend is not compiled, and runs about 50 times slower")
        for warning in self.loaded.warnings:
            warn(warning)
        self.solver = Solver(self.loaded, self.options, self)
        self.init_time = self.stopper.seconds()
        self.log(f"loaded {len(model.variables)} variables, {len(model.constraints)} constraints")

    def _poll(self) -> None:
        self.stopper.poll()
        self.report.catch_up()

    def _search(self) -> None:
        solver = self.solver
        assert solver is not None
        if solver.prepare():
            if solver.is_parallel() and hasattr(os, "fork"):
                from fzn_backend.solving.parent import Parent

                parent = Parent(solver, self._worker_statistics)
                parent.run(self.options.processes, self.stopper.deadline)
            else:
                solver.search()
        solver.audit_proof()
        view = self.loaded.problem.engine.domains.out_of_range_view
        if view != NO_VIEW:
            raise UserError(
                f"{self.model.source}: the search cannot be completed, as it would take "
                f"{self.loaded.name_of(view)} beyond the range of values, -2^62 to 2^62"
            )

    def solution_text(self) -> str:
        """Of the solution that the engine is at."""
        if self.options.verify:
            from fzn_backend.definitions import first_violation

            violation = first_violation(self.model, self.loaded.values_of(self.model.variables))
            if violation is not None:
                raise WrongSolutionError(violation)
        return self.format.render(self.loaded.shown_values())

    def announce(self, text: str) -> None:
        statistics = self._objective_statistics()
        if self.options.verbose:
            self.log(" ".join(["solution", *[f"{k}={v}" for k, v in statistics.items()]]))
        self.report.solution(text, statistics)

    def log(self, message: str) -> None:
        if self.options.verbose:
            print(f"% {self.stopper.seconds():.3f} s: {message}", file=sys.stderr, flush=True)

    def totals(self) -> Statistics:
        """Over all processes."""
        own = self.solver.statistics() if self.solver else Statistics()
        return combined([own, *self._worker_statistics.values()])

    def statistics(self) -> dict[str, object]:
        now = self.stopper.seconds()
        init_time = now if self.init_time is None else self.init_time
        return {
            **self.totals().counters,
            "nSolutions": self.report.solution_count,
            **self._objective_statistics(),
            "initTime": f"{init_time:.4f}",
            "solveTime": f"{now - init_time:.4f}",
        }

    def _objective_statistics(self) -> Mapping[str, object]:
        if self.solver is None or self.model.goal == "satisfy":
            return {}
        progress = self.solver.progress
        minimised = {"objective": progress.best}
        if self.loaded.problem.engine.domains.out_of_range_view == NO_VIEW:
            minimised["objectiveBound"] = progress.bound
            minimised["rootBound"] = (
                -INFINITE_INT if self.solver.root_bound is None else self.solver.root_bound
            )
        values = {
            name: value if self.model.goal == "minimize" else 1 - value
            for name, value in minimised.items()
            if 1 - INFINITE_INT < value < INFINITE_INT
        }
        scale = self.model.objective_scale
        return values if scale is None else {k: scale.float_of(v) for k, v in values.items()}
