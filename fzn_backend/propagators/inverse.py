"""The inverse constraint on bounds, for variables that have no Boolean for each value."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.engine.values import RootDomain
from fzn_backend.support.vectors import packed

# The hint of a lazy reason is a node, times four, plus one of these rules.
_RAISED: Final = 0
_LOWERED: Final = 1
_IMAGE_FIXED: Final = 2


@final
class Inverse(Propagator):
    """forward[i] = j implies backward[j] = i. Post it the other way round too.

    Nodes count from `first`, and their images from `first_image`.
    """

    def __init__(
        self, forward: list[int], first: i64, backward: list[RootDomain], first_image: i64
    ) -> None:
        super().__init__(MEDIUM)
        self.forward: Final = packed(forward)
        self.first: Final = first
        self.backward: Final = vec[RootDomain](backward)
        self.first_image: Final = first_image

    def subscribe(self, queue: Queue) -> None:
        for node in range(len(self.forward)):
            queue.on_bounds(self, self.forward[node])
            queue.on_bounds(self, self.backward[node].view)

    def propagate(self, domains: Domains) -> bool:
        domains.clock.spend(8 * len(self.forward))
        for node in range(len(self.forward)):
            if not self._revise(domains, node):
                return False
        return True

    def _revise(self, domains: Domains, node: i64) -> bool:
        view = self.forward[node]
        low, high = domains.min(view), domains.max(view)
        while low <= high and not self._may_return(domains, low, node):
            low += 1
        while low < high and not self._may_return(domains, high, node):
            high -= 1
        if not (
            domains.raise_min(view, low, self.lazily(4 * node + _RAISED))
            and domains.lower_max(view, high, self.lazily(4 * node + _LOWERED))
        ):
            return False
        if low < high:
            return True
        back, reason = self._back(low).view, self.lazily(4 * node + _IMAGE_FIXED)
        value = self.first + node
        return domains.raise_min(back, value, reason) and domains.lower_max(back, value, reason)

    def _back(self, image: i64) -> RootDomain:
        return self.backward[image - self.first_image]

    def _may_return(self, domains: Domains, image: i64, node: i64) -> bool:
        back, value = self._back(image), self.first + node
        return domains.min(back.view) <= value <= domains.max(back.view) and back.has(value)

    def explain(self, why: ReasonBuilder) -> None:
        node, rule = why.hint >> 2, why.hint & 3
        view, value = self.forward[node], self.first + node
        if rule == _IMAGE_FIXED:
            why.add_min(view, why.min(view))
            why.add_min(opposite(view), why.min(opposite(view)))
            return
        low = why.min(why.view)
        why.add_min(why.view, low)
        for skipped in range(low, why.bound):
            back = self._back(skipped if rule == _RAISED else 1 - skipped)
            if not back.has(value):
                continue
            if why.min(back.view) > value:
                why.add_min(back.view, value + 1)
            else:
                why.add_max(back.view, value - 1)
