"""A bound from the parts: at any prices, none can do better than its cheapest plan."""

from math import ceil
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.parts.guide import Guide
from fzn_backend.search.parts.mix import Mix, Plan
from fzn_backend.search.parts.negotiation import Negotiation
from fzn_backend.search.parts.relaxation import Relaxation

_ROUNDS_TO_SETTLE: Final = 10
_ROUNDS_TO_RETIRE: Final = 300
_WIDTHS: Final = [128, 1024, 8192]
_TOLL_ROUNDS: Final = 20


@final
class Appraisal(Strategy):
    """A step is a round of the relaxation. Up to half of the work makes sure of its estimate."""

    def __init__(self, share: float, negotiation: Negotiation, wants_proofs: bool) -> None:
        super().__init__(share, negotiation.tree, negotiation.progress)
        self.least_boost = 0.3
        self.negotiation: Final = negotiation
        self.wants_proofs: Final = wants_proofs
        self.relaxation: Relaxation | None = None
        self.has_settled = False
        self._highest_estimate = -1e300
        self._rounds_without_rise = 0
        self._work_for_proofs: i64 = 0

    def is_ready(self) -> bool:
        has_plans = self.negotiation.is_ready() and self.negotiation.has_settled_once()
        return has_plans and self._rounds_without_rise < self._patience()

    def _patience(self) -> int:
        has_more_to_prove = self._highest_estimate > float(self.progress.bound)
        return _ROUNDS_TO_RETIRE if self.wants_proofs and has_more_to_prove else _ROUNDS_TO_SETTLE

    def step(self) -> None:
        if not self.tree.to_root():
            self.progress.close()
            return
        relaxation = self.relaxation = self.relaxation or self._first_relaxation()
        clock = self.domains.clock
        start = clock.work
        relaxation.improve()
        self._work_for_proofs += clock.work - start
        start = clock.work
        if self.wants_proofs and self._work_for_proofs > 0:
            self._make_sure(relaxation)
        self._work_for_proofs -= clock.work - start
        self.progress.raise_bound(relaxation.bound())
        self._rounds_without_rise += 1
        if relaxation.estimate() > self._highest_estimate + 0.1:
            self._highest_estimate, self._rounds_without_rise = relaxation.estimate(), 0
        self.has_settled |= self._rounds_without_rise >= _ROUNDS_TO_SETTLE

    def _make_sure(self, relaxation: Relaxation) -> None:
        """Widen the searches that may have missed a plan, while that could raise the bound."""
        for width in _WIDTHS:
            for mix in relaxation.mixes:
                if mix.least_possible < mix.least_known:
                    if ceil(relaxation.estimate()) <= max(self.progress.bound, relaxation.bound()):
                        return
                    mix.look_for_cheaper_plan(width, _TOLL_ROUNDS)
            if not self.has_settled:
                return

    def _first_relaxation(self) -> Relaxation:
        negotiation, clock = self.negotiation, self.domains.clock
        mixes: list[Mix] = []
        for planner in negotiation.planners:
            guide = Guide(planner.guide.diagram, clock, negotiation.choices.rows.typical_cost)
            mixes.append(Mix(planner, guide, [Plan(planner, planner.plan[:], 1.0)]))
        prices = negotiation.planners[0].market.prices
        return Relaxation(negotiation.problem, negotiation.choices, mixes, prices)
