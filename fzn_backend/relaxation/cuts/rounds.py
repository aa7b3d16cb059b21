"""Rounds of cuts at the root, for as long as they raise its value."""

from typing import Final, final

from fzn_backend.relaxation.cuts.cliques import CliqueCuts
from fzn_backend.relaxation.cuts.derivations import Cut
from fzn_backend.relaxation.cuts.gomory import GomoryCuts
from fzn_backend.relaxation.cuts.knapsacks import KnapsackCuts
from fzn_backend.relaxation.linear.linearisation import Linearisation
from fzn_backend.relaxation.linear.working_set import WorkingSet

_PATIENCE: Final = 3  # rounds
_LEAST_RISE: Final = 1e-4
_SMALL_RISE: Final = 0.002  # as a part of what the cuts have gained so far
_LEAST_DEPTH: Final = 1e-3  # the distance by which a cut must pass the solution
_MOST_GOMORY_ROUNDS: Final = 8
_LONGEST_GOMORY_CUT: Final = 500


@final
class CutRounds:
    """Gomory's cuts are dense and slow every later solve, so they wait until the others stall."""

    def __init__(self, linearisation: Linearisation, working_set: WorkingSet) -> None:
        model, encoder, program = linearisation.model, linearisation.encoder, linearisation.program
        self._cliques: Final = CliqueCuts(model, encoder, linearisation.ties.ends)
        self._knapsacks: Final = KnapsackCuts(program, model.constraints, encoder.clock)
        self._gomory: Final = GomoryCuts(program, working_set, model.constraints, encoder.clock)
        self._estimates: Final[list[float]] = []  # before each round
        self._gomory_rounds = 0

    def next_round(
        self, values: list[float], reduced_costs: list[int], estimate: float
    ) -> list[Cut]:
        """No cuts mean that the rounds are over."""
        self._estimates.append(estimate)
        cuts: list[Cut] = []
        if self._has_risen_in(_PATIENCE):
            cuts = self._cliques.find(values) + self._knapsacks.find(values, reduced_costs)
            cuts = [cut for cut in cuts if _is_deep(cut, values)]
        is_paying = self._gomory_rounds == 0 or self._has_risen_in(1)
        if not cuts and is_paying and self._gomory_rounds < _MOST_GOMORY_ROUNDS:
            self._gomory_rounds += 1
            cuts = [cut for cut in self._gomory.find(values) if _is_deep(cut, values)]
            cuts = [cut for cut in cuts if len(cut.row.columns) <= _LONGEST_GOMORY_CUT]
        return cuts

    def have_paid(self) -> bool:
        return self._estimates[-1] > self._estimates[0] + _LEAST_RISE

    def _has_risen_in(self, rounds: int) -> bool:
        estimates = self._estimates
        if len(estimates) <= rounds:
            return True
        least = rounds * _SMALL_RISE * (estimates[-1] - estimates[0])
        return estimates[-1] - estimates[-1 - rounds] > max(least, _LEAST_RISE)


def _is_deep(cut: Cut, values: list[float]) -> bool:
    length: float = sum([a * a for a in cut.row.coefficients]) ** 0.5
    return cut.row.violation(values) > _LEAST_DEPTH * max(length, 1.0)
