"""One run of the solver, from a plain model to the last line of output."""

import sys
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TextIO

from fzn_backend.dispatch import loader
from fzn_backend.errors import InternalError
from fzn_backend.flatzinc.items import FlatModel, Goal
from fzn_backend.solving.levels.hierarchy import Hierarchy, read_hierarchy
from fzn_backend.solving.options import Options
from fzn_backend.solving.report import Report, warn
from fzn_backend.solving.stage import Stage
from fzn_backend.solving.statistics import Statistics
from fzn_backend.solving.stopping import Stop, Stopper

if TYPE_CHECKING:
    from fzn_backend.solving.levels.turns import Turns

IS_COMPILED = not loader.__file__.endswith(".py")


def run(model: FlatModel, options: Options, out: TextIO) -> None:
    """Solve in this process, without listening for signals."""
    Run(options, out, Stopper(options.time_limit_ms)).solve(lambda: model)


class Run:
    def __init__(self, options: Options, out: TextIO, stopper: Stopper) -> None:
        self.options = options
        self.stopper = stopper
        self.report = Report(out, options, is_optimisation=False)
        self.search: Stage | Turns | None = None
        self.init_time: float | None = None
        self.tolerance = 0.0  # by which rounding may have moved the objective
        self._goal: Goal = "satisfy"  # of the objective as it was written, if it is the only one
        self._memory_for_last_words = bytes(8 << 20)  # never touched, so it is not resident

    def solve(self, read_model: Callable[[], FlatModel]) -> None:
        """Whatever ends the search, the best solution and the statistics are printed."""
        try:
            self._load(read_model()).run()
        except Stop:
            self.report.finish(False, self.statistics())
        except (Exception, KeyboardInterrupt) as error:
            self._memory_for_last_words = b""
            if isinstance(error, InternalError) and self.search is not None:
                self.search.withdraw_bound()
            if self.report.solution_count:
                self.report.finish(False, self.statistics())
            raise
        else:
            is_exact = not (self.tolerance and self.report.solution_count)
            self.report.finish(is_exact, self.statistics())
        if self.options.verbose and self.search is not None:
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

    def _load(self, written: FlatModel) -> "Stage | Turns":
        if not any(each.name == "goal_hierarchy" for each in written.search):
            self._goal = written.goal
        found = read_hierarchy(written, self._without_floats)
        model = found.model if isinstance(found, Hierarchy) else found
        is_optimisation = isinstance(found, Hierarchy) or model.goal != "satisfy"
        self.report = Report(self.report.out, self.options, is_optimisation, self.stopper.deadline)
        if isinstance(found, Hierarchy):
            from fzn_backend.solving.levels.turns import Turns

            self.search = Turns(found, self)
        else:
            self.search = Stage(model, self)
        if not IS_COMPILED:
            warn("fzn-backend is not compiled, and runs about 50 times slower")
        for warning in self.search.warnings:
            warn(warning)
        self.init_time = self.stopper.seconds()
        self.log(f"loaded {len(model.variables)} variables, {len(model.constraints)} constraints")
        return self.search

    def _without_floats(self, model: FlatModel) -> FlatModel:
        if not model.floats:
            return model
        from fzn_backend.presolve.decimals import with_integer_objective, without_floats

        if self._goal == "satisfy":
            return without_floats(model, self.stopper.poll)
        integral, self.tolerance = with_integer_objective(model, self.stopper.poll)
        if self.tolerance:
            warn(
                "the objective's decimals are too long to count exactly, and are rounded. It may "
                f"be off by {self.tolerance:.2g}, so a search that ends proves no optimum, but "
                f"that no solution is better by more than {2 * self.tolerance:.2g}"
            )
        return integral

    def poll(self) -> None:
        self.stopper.poll()
        self.report.catch_up()
        gap = self.options.gap
        if gap is not None and self.search is not None and self.search.is_near_enough(gap):
            raise Stop

    def announce(self, text: str) -> None:
        if self.options.stall_ms is not None:
            self.stopper.stall_after(self.options.stall_ms)
        statistics = self._objective_statistics()
        if self.options.verbose:
            self.log(" ".join(["solution", *[f"{k}={v}" for k, v in statistics.items()]]))
        self.report.solution(text, statistics)

    def log(self, message: str) -> None:
        if self.options.verbose:
            print(f"% {self.stopper.seconds():.3f} s: {message}", file=sys.stderr, flush=True)

    def totals(self) -> Statistics:
        """Over all processes."""
        return self.search.statistics() if self.search else Statistics()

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
        found = dict(self.search.objective_statistics()) if self.search else {}
        for name in "objectiveBound", "rootBound":
            if self.tolerance and isinstance(bound := found.get(name), float):
                found[name] = bound + (
                    self.tolerance if self._goal == "maximize" else -self.tolerance
                )
        return found
