"""The model's linear relaxation as a strategy."""

from typing import Final

from fzn_backend.audit.rows import RowAudit
from fzn_backend.errors import AuditError, UnsuitableError
from fzn_backend.relaxation.branch_and_bound import BranchAndBound, Relaxation
from fzn_backend.relaxation.cuts.derivations import Cut
from fzn_backend.relaxation.linear.program import PRECISION, Row
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.solving.auditor import drop
from fzn_backend.solving.relaxing import Branching

_POSTED_PRECISION: Final = 10
_MOST_POSTED_TERMS: Final = 50_000


class LinearProgramming(Branching):
    """Where its root gives the best bound, the engine gets its reduced costs as a constraint."""

    _audit: RowAudit

    def new_relaxation(self) -> Relaxation:
        model, possible = self.bridge.model, self.possible_values()
        self.prove(model.objective.low())  # each term at its cheapest
        relaxation = LinearRelaxation(model, possible, self.domains.clock)
        sampler = self.auditor.sampler(possible)
        self._audit = self.admit(
            "the linear relaxation", lambda: RowAudit(relaxation.program, sampler)
        )
        relaxation.audit_rows = self._audit_rows
        return relaxation

    def _audit_rows(self, rows: list[Row], cuts: list[Cut]) -> None:
        try:
            self._audit.check_new_rows(rows, cuts)
        except AuditError as error:
            drop("the linear relaxation", error)
            raise UnsuitableError("it failed its audit") from error

    def _is_at_root(self) -> bool:
        return self.search is None or self.search.node_count == 0

    def needs(self) -> int:
        return self.longest_trial if self._is_at_root() else 0

    def advance(self) -> None:
        is_at_root = self._is_at_root()
        super().advance()
        if is_at_root and self.search is not None:
            self._audit.check_root_bound(self.search.relaxation.bound)

    def use_solved_node(self, search: BranchAndBound) -> None:
        if search.node_count == 1 and not search.is_integral and self.tree.to_root():
            assert isinstance(search.relaxation, LinearRelaxation)
            self._use_root(search.relaxation)
        super().use_solved_node(search)

    def _use_root(self, relaxation: LinearRelaxation) -> None:
        progress = self.progress
        bound = self.bridge.to_engine(relaxation.bound)
        if bound < progress.bound or bound <= self.domains.min(progress.objective):
            return
        if len(relaxation.program.costs) > 2 * _MOST_POSTED_TERMS:
            return  # even the list of them would take much memory
        least, reduced_costs = relaxation.reduced_costs()
        shift = PRECISION - _POSTED_PRECISION
        rounded = [
            (x, value, amount >> shift) for x, value, amount in reduced_costs if amount >> shift
        ]
        if len(rounded) <= _MOST_POSTED_TERMS:
            self._audit.check_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
            self.bridge.post_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
