"""The model's linear relaxation as a strategy."""

from typing import Final

from fzn_backend.audit.rows import RowAudit
from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.branch_and_bound import BranchAndBound, Relaxation
from fzn_backend.relaxation.linear.linearisation import MOST_ENTRIES
from fzn_backend.relaxation.linear.program import PRECISION
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.solving.context import Context
from fzn_backend.solving.relaxing import Branching

_POSTED_PRECISION: Final = 10
_MOST_POSTED_TERMS: Final = 50_000


class LinearProgramming(Branching):
    """Where its root gives the best bound, the engine gets its reduced costs as a constraint."""

    _audit: RowAudit

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if self.bridge.model.size() > MOST_ENTRIES:  # nearly every term would be an entry
            raise UnsuitableError("it would be too large")

    def new_relaxation(self) -> Relaxation:
        model, possible = self.bridge.model, self.possible_values()
        relaxation = LinearRelaxation(model, possible, self.domains.clock)
        sampler = self.auditor.sampler(possible)
        self._audit = self.admit(
            "the linear relaxation", lambda: RowAudit(relaxation.program, sampler)
        )
        return relaxation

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
        least, reduced_costs = relaxation.reduced_costs()
        shift = PRECISION - _POSTED_PRECISION
        rounded = [
            (x, value, amount >> shift) for x, value, amount in reduced_costs if amount >> shift
        ]
        if len(rounded) <= _MOST_POSTED_TERMS:
            self._audit.check_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
            self.bridge.post_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
