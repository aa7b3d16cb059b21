"""result = max(views). On opposite views it is the minimum."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.vectors import packed

# The hint of a lazy reason is the index of a view, times four, plus one of these rules.
_RESULT_MIN: Final = 0
_RESULT_MAX: Final = 1
_VIEW_MAX: Final = 2
_ONLY_CANDIDATE: Final = 3


@final
class Maximum(Propagator):
    """Bounds consistent."""

    def __init__(self, result: View, views: list[int]) -> None:
        super().__init__(FAST)
        self.result: Final = result
        self.views: Final = packed(views)

    def subscribe(self, queue: Queue) -> None:
        queue.on_bounds(self, self.result)
        for view in self.views:
            queue.on_bounds(self, view)

    def propagate(self, domains: Domains) -> bool:
        views, result = self.views, self.result
        domains.clock.work += 2 * len(views)
        leader: i64 = 0
        highest = domains.max(views[0])
        for index in range(1, len(views)):
            highest = max(highest, domains.max(views[index]))
            if domains.min(views[index]) > domains.min(views[leader]):
                leader = index
        lowest = domains.min(views[leader])
        if not (
            domains.raise_min(result, lowest, self.lazily(4 * leader + _RESULT_MIN))
            and domains.lower_max(result, highest, self.lazily(_RESULT_MAX))
        ):
            return False
        low, high = domains.min(result), domains.max(result)
        candidates: i64 = 0
        for index in range(len(views)):
            if not domains.lower_max(views[index], high, self.lazily(_VIEW_MAX)):
                return False
            if domains.max(views[index]) >= low:
                candidates += 1
                leader = index
        return candidates != 1 or domains.raise_min(
            views[leader], low, self.lazily(4 * leader + _ONLY_CANDIDATE)
        )

    def explain(self, why: ReasonBuilder) -> None:
        chosen, rule = why.hint >> 2, why.hint & 3
        if rule == _RESULT_MIN:
            why.add_min(self.views[chosen], why.bound)
        elif rule == _VIEW_MAX:
            why.add_min(opposite(self.result), why.bound)
        elif rule == _RESULT_MAX:
            for view in self.views:
                why.add_min(opposite(view), why.bound)
        else:
            low = why.min(self.result)
            why.add_min(self.result, low)
            for index in range(len(self.views)):
                if index != chosen:
                    why.add_max(self.views[index], low - 1)

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        return why.hint & 3 == _RESULT_MIN or why.hint & 3 == _VIEW_MAX
