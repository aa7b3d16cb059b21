"""all_different for domains too wide to have a Boolean for every value."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.vectors import IndexSet, packed


@final
class Distinct(Propagator):
    """Keeps the bounds of each variable off the values of the fixed ones."""

    def __init__(self, views: list[int]) -> None:
        super().__init__(FAST)
        self.views: Final = packed(views)
        self.changed: Final = IndexSet(len(views))

    def subscribe(self, queue: Queue) -> None:
        for index in range(len(self.views)):
            queue.tell(self, self.views[index], index)
            queue.tell(self, opposite(self.views[index]), index)
            self.changed.add(index)

    def notice(self, domains: Domains, tag: i64) -> bool:
        self.changed.add(tag)
        return True

    def propagate(self, domains: Domains) -> bool:
        views = self.views
        while self.changed.size:
            index = self.changed.pop()
            domains.clock.spend(len(views))
            for other in range(len(views)):
                if other != index and not (
                    _keep_off(domains, views[index], views[other])
                    and _keep_off(domains, views[other], views[index])
                ):
                    return False
        return True


def _keep_off(domains: Domains, x: View, taken: View) -> bool:
    return not domains.is_fixed(taken) or (
        _step_over(domains, x, taken) and _step_over(domains, opposite(x), opposite(taken))
    )


def _step_over(domains: Domains, x: View, taken: View) -> bool:
    if domains.min(x) != domains.min(taken):
        return True
    reason = domains.because(x, taken, opposite(taken))
    return domains.raise_min(x, domains.min(x) + 1, reason)
