"""Column generation at the root, by the proximal master. Branching and heuristics start from it."""

from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.branch_and_bound import IMPOSSIBLE, NO_BOUND
from fzn_backend.relaxation.columns.completion import UNREACHABLE
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.pricing import NARROW, Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster

_FIRST_PROXIMAL_WEIGHT: Final = 0.3
_LEAST_PROXIMAL_WEIGHT: Final = 0.02
_PROXIMAL_DECAY: Final = 0.97
_ROUNDS_PER_BOUND: Final = 6
_ROUNDS_TO_BE_ROUGH: Final = 24
_BOUNDS_TO_SETTLE: Final = 3
_SMALL_RISE: Final = 0.002
_WIDTHS: Final = [128, 1_024]


@final
class Root:
    """Each `advance` builds one block's subproblem or, once all exist, runs a round of pricing."""

    def __init__(self, decomposition: Decomposition, wants_proofs: bool) -> None:
        self.decomposition: Final = decomposition
        self.master: ProximalMaster  # once every block has its subproblem
        self.wants_proofs: Final = wants_proofs
        self.bound = NO_BOUND
        self.bounds_without_rise = 0
        self._rounds = 0
        self._highest_estimate = NO_BOUND
        self._work_for_proofs = 0  # wide beams may use half as much work as the rounds

    def is_rough(self) -> bool:
        """The multipliers are good enough to guide a heuristic."""
        return self._rounds >= _ROUNDS_TO_BE_ROUGH

    def has_settled(self) -> bool:
        return self.is_rough() and self.bounds_without_rise >= _BOUNDS_TO_SETTLE

    def advance(self) -> None:
        decomposition = self.decomposition
        if decomposition.is_complete():
            self._do_round()
            return
        decomposition.add_subproblem()
        if decomposition.is_complete():
            self.master = ProximalMaster(Pricing(decomposition), _FIRST_PROXIMAL_WEIGHT)

    def _do_round(self) -> None:
        master, clock = self.master, self.decomposition.clock
        start = int(clock.work)
        if not master.improve(list(range(len(master.mixes)))):
            if all(pricer.least_possible < UNREACHABLE for pricer in master.pricing.pricers):
                raise UnsuitableError("pricing finds no way to keep to the rules of a block")
            self.bound = IMPOSSIBLE
            return
        master.proximal_weight = max(
            master.proximal_weight * _PROXIMAL_DECAY, _LEAST_PROXIMAL_WEIGHT
        )
        self._work_for_proofs += (int(clock.work) - start) // 2
        self._rounds += 1
        if self._rounds % _ROUNDS_PER_BOUND == 0:
            self._raise_bound()

    def _raise_bound(self) -> None:
        master, pricing, clock = self.master, self.master.pricing, self.decomposition.clock
        pricing.set_prices(master.centres, master.all_columns())
        found = pricing.search(2 * NARROW, 1)
        for width in _WIDTHS if self.wants_proofs and self.bounds_without_rise else []:
            if self._work_for_proofs > 0:
                start = int(clock.work)
                found += pricing.make_sure(width, self.bound + 1, IMPOSSIBLE)
                self._work_for_proofs -= int(clock.work) - start
        for block, column in found:
            master.add(block, [column])
        self.bound = max(self.bound, pricing.bound())
        estimate = pricing.estimate()
        self.bounds_without_rise += 1
        if estimate > self._highest_estimate + int(_SMALL_RISE * abs(estimate)):
            self._highest_estimate, self.bounds_without_rise = estimate, 0
