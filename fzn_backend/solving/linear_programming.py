"""The model's linear relaxation as a strategy."""

from typing import Final

from fzn_backend.audit.rows import RowAudit
from fzn_backend.relaxation.branch_and_bound import BranchAndBound, Relaxation
from fzn_backend.relaxation.linear.linearisation import MOST_ENTRIES
from fzn_backend.relaxation.linear.program import PRECISION
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.solving.relaxing import Branching

_BOOST_IF_WEAK: Final = 0.005
_BOOST_IF_STRONG: Final = 0.1
_POSTED_PRECISION: Final = 10
_MOST_POSTED_TERMS: Final = 50_000


class LinearProgramming(Branching):
    """Where its root gives the best bound, the engine gets its reduced costs as a constraint."""

    most_entries = MOST_ENTRIES
    _audit: RowAudit

    def new_relaxation(self) -> Relaxation:
        self.least_boost = _BOOST_IF_WEAK
        model, possible = self.bridge.model, self.context.possible_values()
        relaxation = LinearRelaxation(model, possible, self.domains.clock, self.most_entries)
        sampler = self.context.auditor.sampler(possible)
        self._audit = self.admit(lambda: RowAudit(relaxation.program, sampler))
        return relaxation

    def advance(self) -> None:
        is_at_root = self.search is None or self.search.node_count == 0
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
            self.boost = _BOOST_IF_WEAK
            return
        self.least_boost = _BOOST_IF_STRONG
        least, reduced_costs = relaxation.reduced_costs()
        shift = PRECISION - _POSTED_PRECISION
        rounded = [
            (x, value, amount >> shift) for x, value, amount in reduced_costs if amount >> shift
        ]
        if len(rounded) <= _MOST_POSTED_TERMS:
            self._audit.check_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
            self.bridge.post_reduced_costs(least >> shift, rounded, 1 << _POSTED_PRECISION)
