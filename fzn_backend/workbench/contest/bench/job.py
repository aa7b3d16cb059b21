"""The work that one core or one cluster worker is given: a run, and the check of its solution."""

import dataclasses
from dataclasses import dataclass

from fzn_backend.workbench.contest.bench.result import BenchResult, Check
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.installation import installed_solver
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import StopEvent
from fzn_backend.workbench.driver.run import Run
from fzn_backend.workbench.driver.runner import Limits, run_solver
from fzn_backend.workbench.driver.solver import SOLVER_ID

_CHECKERS = ("gecode", "chuffed", "cp-sat")
_LEAST_CHECK_MS = 10_000
_SOLUTION_FILE = "solution-to-check.dzn"


@dataclass(frozen=True)
class Job:
    instance: str
    family: str
    problem: Problem
    entrant: Entrant
    limits: Limits

    def perform(self, stop: StopEvent | None = None) -> BenchResult:
        run = run_solver(self.entrant, self.problem, self.limits, stop)
        check = None if run.solution is None else self._check(run, stop)
        digest = self.problem.digest()
        return BenchResult(self.instance, self.family, digest, self.entrant.name, run, check)

    def _check(self, run: Run, stop: StopEvent | None) -> Check:
        """Solve the model again, with the solution and its objective as further data."""
        problem = self.problem.with_file(_SOLUTION_FILE, _as_data(run))
        time_ms = max(self.limits.time_ms or 0, _LEAST_CHECK_MS)
        limits = dataclasses.replace(self.limits, time_ms=time_ms)
        doubts = []
        for checker in self._checkers():
            outcome = run_solver(checker, problem, limits, stop, ["--allow-multiple-assignments"])
            if outcome.solution is not None:
                return Check("right", checker.name)
            if outcome.status == "unsatisfiable":
                return Check("wrong", checker.name, "the model does not hold with those values")
            doubts.append(Check("undecided", checker.name, outcome.error or "ran out of time"))
        return doubts[0]

    def _checkers(self) -> list[Entrant]:
        """The other solvers that are installed, or else the entrant's own."""
        names = [*filter(installed_solver, _CHECKERS), SOLVER_ID]
        others = [name for name in names if not self.entrant.is_solver(name)]
        return [Entrant(name, name) for name in others or names]


def _as_data(run: Run) -> str:
    """The solution as data. A float objective is left out, as printing may have rounded it."""
    lines = (run.solution or "").splitlines(keepends=True)
    if isinstance(run.objective, float):
        lines = [line for line in lines if not line.startswith("_objective = ")]
    return "".join(lines)
