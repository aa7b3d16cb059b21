"""The model's linear relaxation as a strategy."""

from typing import Final

from fzn_backend.relaxation.branch_and_bound import BranchAndBound, Relaxation
from fzn_backend.relaxation.linear.program import PRECISION
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.solving.relaxing import Branching

_POSTED_PRECISION: Final = 10
_MOST_POSTED_TERMS: Final = 50_000


class LinearProgramming(Branching):
    """Where its root gives the best bound, the engine gets its reduced costs as a constraint."""

    def new_relaxation(self) -> Relaxation:
        return LinearRelaxation(self.bridge.model, self.possible_values(), self.domains.clock)

    def use_solved_node(self, search: BranchAndBound) -> None:
        super().use_solved_node(search)
        relaxation, progress = search.relaxation, self.progress
        assert isinstance(relaxation, LinearRelaxation)
        if search.node_count > 1 or progress.is_closed() or not self.tree.to_root():
            return
        bound = self.bridge.to_engine(relaxation.bound)
        if bound < progress.bound or bound <= self.domains.min(progress.objective):
            self.boost, self.least_boost = self.boost / 4, self.least_boost / 4
            return
        self.least_boost *= 4
        least, surcharges = relaxation.surcharges()
        shift = PRECISION - _POSTED_PRECISION
        rounded = [
            (x, value, amount >> shift) for x, value, amount in surcharges if amount >> shift
        ]
        if len(rounded) <= _MOST_POSTED_TERMS:
            self.bridge.post_surcharges(least >> shift, rounded, 1 << _POSTED_PRECISION)
