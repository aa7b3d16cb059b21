"""all_different for variables that have no Boolean for each value."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed

_NOBODY: Final = -1


@final
class Distinct(Propagator):
    """Keeps the bounds of each variable off the values of the fixed ones."""

    def __init__(self, views: list[int]) -> None:
        super().__init__(FAST)
        self.explains_cheaply = False
        self.views: Final = packed(views)
        self._changed: Final = IndexSet(len(views))
        # The variable last fixed to each value. It is not trailed, so check an entry before use.
        self._owners: Final[dict[int, int]] = {}
        self._owned: Final = filled(len(views), 0)

    def subscribe(self, queue: Queue) -> None:
        for index in range(len(self.views)):
            queue.tell(self, self.views[index], index)
            queue.tell(self, opposite(self.views[index]), index)
            self._changed.add(index)

    def notice(self, domains: Domains, tag: i64) -> bool:
        self._changed.add(tag)
        return True

    def propagate(self, domains: Domains) -> bool:
        while self._changed.size:
            index = self._changed.pop()
            view = self.views[index]
            if not (self._step_up(domains, index) and self._step_down(domains, index)):
                return False
            if domains.is_fixed(view) and not self._claim(domains, index, domains.min(view)):
                return False
        return True

    def _claim(self, domains: Domains, index: i64, value: i64) -> bool:
        views, owned = self.views, self._owned
        if self._owners.get(owned[index]) == index:
            del self._owners[owned[index]]
        self._owners[value] = index
        owned[index] = value
        domains.clock.spend(2 * len(views))
        for other in range(len(views)):
            if other != index and (
                (domains.min(views[other]) == value and not self._step_up(domains, other))
                or (domains.max(views[other]) == value and not self._step_down(domains, other))
            ):
                return False
        return True

    def _step_up(self, domains: Domains, index: i64) -> bool:
        view = self.views[index]
        low = self._first_free(domains, index, domains.min(view), 1)
        return domains.raise_min(view, low, self.lazily(2 * index))

    def _step_down(self, domains: Domains, index: i64) -> bool:
        view = self.views[index]
        high = self._first_free(domains, index, domains.max(view), -1)
        return domains.lower_max(view, high, self.lazily(2 * index + 1))

    def _first_free(self, domains: Domains, index: i64, value: i64, step: i64) -> i64:
        while True:
            domains.clock.work += 8
            owner: i64 = self._owners.get(value, _NOBODY)
            if owner in (_NOBODY, index) or not _is_at(domains, self.views[owner], value):
                return value
            value += step

    def explain(self, why: ReasonBuilder) -> None:
        low = why.min(why.view)
        why.add_min(why.view, low)
        for skipped in range(low, why.bound):
            value = 1 - skipped if why.hint & 1 else skipped
            owner = self.views[self._owners[value]]
            why.add_min(owner, value)
            why.add_max(owner, value)


def _is_at(domains: Domains, view: View, value: i64) -> bool:
    return domains.min(view) == value and domains.max(view) == value
