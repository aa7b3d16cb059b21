"""When the audit runs, how much work it gets, and what follows when a fact fails.

A fact that fails before it is used is dropped, with a warning. One that fails later raises
`AuditError`, which ends the run with the best solution and without a proof.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, TypeVar

from fzn_backend.audit.presolved import PresolveAudit
from fzn_backend.audit.probes import Probes, UnconfirmedError
from fzn_backend.audit.relaxations import RelaxationAudit
from fzn_backend.audit.solutions import check_solution
from fzn_backend.audit.totals import check_total
from fzn_backend.audit.walk import Sampler
from fzn_backend.dispatch.totals import Family
from fzn_backend.dispatch.variables import Variables
from fzn_backend.errors import AuditError
from fzn_backend.model.model import Model
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.search.branching.branchers import Phases
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree
from fzn_backend.solving.report import warn
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges

Audit = TypeVar("Audit", bound=RelaxationAudit)

# Each round of samples gets this much work, which is a few hundredths of a second.
_WORK_FOR_SAMPLES: Final = 4_000_000
# Beyond that, solutions may take this part of the run's work, and so may the samples for a proof.
_PART_OF_THE_RUN: Final = 0.005
_FIRST_SOLUTIONS: Final = 8
_WORK_PER_TERM: Final = 20


class Auditor:
    """It audits one presolved model, and the relaxations that are built from that."""

    def __init__(self, model: Model, variables: Variables, seed: int) -> None:
        self.model = model
        self.seconds = 0.0
        self.doubt = ""  # why nothing may be proved from the model, if the engine has a doubt
        self._variables = variables
        self._clock = variables.builder.domains.clock
        self._random = RandomGenerator(seed)  # its own, so that the search draws the same numbers
        self._relaxations: list[RelaxationAudit] = []
        self._solution: list[int] | None = None  # the last one checked, as the model's values
        self._start: list[int] = []  # where walks begin until there is one
        self._objective: int | None = None  # of that solution
        self._solutions_checked = 0
        self._work_on_solutions = 0

    def sampler(self, possible: list[Ranges]) -> Sampler:
        return Sampler(self.model, possible, self._random, self._clock)

    @contextmanager
    def _timed(self) -> Iterator[None]:
        start = time.monotonic()
        try:
            yield
        finally:
            self.seconds += time.monotonic() - start

    def admit_model(self, tree: Tree, progress: Progress, phases: Phases) -> bool:
        """False if it is to be dropped. Nothing that was derived from it may be posted yet."""
        model, flat = self.model, self._variables.model
        try:
            self._check_best(progress)
            with self._timed():
                phases.target = progress.solution
                probes = Probes(self._variables, tree, phases)
                if model.is_infeasible and self._is_refuted_by_search(probes):
                    return True
                sampler = self.sampler([choice.allowed for choice in model.choices])
                self._start = self._solution or sampler.at_random()
                PresolveAudit(flat, probes, sampler, self._start).run(_WORK_FOR_SAMPLES)
        except AuditError as error:
            drop("the presolved model", error)
            return False
        except UnconfirmedError as error:
            self.doubt = str(error)
            # Merging 0/1 variables into a choice constrains them, so it needs trust too.
            return not (model.is_infeasible or any(choice.literals for choice in model.choices))
        return True

    def _is_refuted_by_search(self, probes: Probes) -> bool:
        """False if only samples can confirm it: learning is slow to see what counting shows."""
        try:
            probes.rule_out([], [], "presolve's refutation")
        except UnconfirmedError:
            if self.model.refuted_on is None:
                raise
            return False
        return True

    def admit_total(self, family: Family) -> bool:
        try:
            with self._timed():
                check_total(family, self._random)
        except AuditError as error:
            drop("an implied total", error)
            return False
        return True

    def admit_relaxation(self, new_audit: Callable[[], Audit]) -> Audit:
        """Raises `AuditError` if it is to be dropped. Else later solutions are held against it."""
        with self._timed():
            audit = new_audit()
            if self._solution is not None:
                audit.check_solution(self._solution)
            audit.check_samples(self._solution or self._start, _WORK_FOR_SAMPLES)
        self._relaxations.append(audit)
        return audit

    def note_solution(self, progress: Progress) -> None:
        """Check the best solution, if it is among the first ones and the run can afford it."""
        is_early = self._solutions_checked < _FIRST_SOLUTIONS
        if self._solution is None or (is_early and self._work_on_solutions < self._allowance()):
            self._check_best(progress)

    def check_proof(self, progress: Progress) -> None:
        """The last checks before optimality or unsatisfiability is claimed."""
        self._check_best(progress)
        work = self._allowance()
        with self._timed():
            for audit in self._relaxations:
                audit.check_samples(self._solution or self._start, work)

    def _allowance(self) -> int:
        return _WORK_FOR_SAMPLES + int(_PART_OF_THE_RUN * int(self._clock.work))

    def _check_best(self, progress: Progress) -> None:
        if self.doubt or not progress.has_solution() or progress.best == self._objective:
            return
        start, solution, variables = self._clock.work, progress.solution, self._variables
        with self._timed():
            if max(solution) > LARGEST_VALUE:
                return  # the model says nothing of values beyond the range
            self._clock.spend(_WORK_PER_TERM * self.model.size())
            values = check_solution(
                self.model, variables.model, lambda x: variables.value_in(solution, x)
            )
            for audit in self._relaxations:
                audit.check_solution(values)
        self._solution, self._objective = values, progress.best
        self._solutions_checked += 1
        self._work_on_solutions += self._clock.work - start


def drop(what: str, error: AuditError) -> None:
    """Warn of a fact that failed before it was used. The tests make that an error instead."""
    if os.environ.get("FZN_BACKEND_STRICT_AUDIT") == "1":
        raise error
    warn(f"{what} is dropped, as {error}. This is a bug, but the answer does not depend on it")
