"""The element constraint result = cells[index] on bounds, for an index without Booleans."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.engine.values import RootDomain

# The hints of lazy reasons.
_INDEX_MIN: Final = 0
_INDEX_MAX: Final = 1
_RESULT_MIN: Final = 2
_CELL_MAX: Final = 3


@final
class BoundsElement(Propagator):
    """Propagates the cells' minimums. Post it on opposite views too. The index counts from 1."""

    def __init__(self, index: RootDomain, cells: vec[i64], result: View) -> None:
        super().__init__(FAST)
        self.explains_cheaply = False
        self.positions: Final = index
        self.index: Final = index.view
        self.cells: Final = cells
        self.result: Final = result
        self._support: i64 = 0  # the position of the lowest cell at the last scan

    def subscribe(self, queue: Queue) -> None:
        queue.on_max(self, self.result)
        queue.on_bounds(self, self.index)
        for position in range(queue.domains.min(self.index), queue.domains.max(self.index) + 1):
            queue.tell(self, self._cell(position), position)

    def notice(self, domains: Domains, tag: i64) -> bool:
        return (
            tag == domains.min(self.index)
            or tag == domains.max(self.index)
            or not self._is_supported(domains)
        )

    def _cell(self, position: i64) -> View:
        return self.cells[position - 1]

    def _is_supported(self, domains: Domains) -> bool:
        if not domains.min(self.index) <= self._support <= domains.max(self.index):
            return False
        return domains.min(self._cell(self._support)) <= domains.min(self.result)

    def propagate(self, domains: Domains) -> bool:
        first, last = domains.min(self.index), domains.max(self.index)
        high = domains.max(self.result)
        while first <= last and not self._fits(domains, first, high):
            first += 1
        while first < last and not self._fits(domains, last, high):
            last -= 1
        if not (
            domains.raise_min(self.index, first, self.lazily(_INDEX_MIN))
            and domains.lower_max(self.index, last, self.lazily(_INDEX_MAX))
        ):
            return False
        if first == last and not domains.lower_max(self._cell(first), high, self.lazily(_CELL_MAX)):
            return False
        return self._is_supported(domains) or self._raise_result(domains, first, last)

    def _fits(self, domains: Domains, position: i64, high: i64) -> bool:
        return domains.min(self._cell(position)) <= high and self.positions.has(position)

    def _raise_result(self, domains: Domains, first: i64, last: i64) -> bool:
        lowest: i64 = INFINITY
        position = last  # searches mostly rule out the first positions first
        while position >= first and lowest > domains.min(self.result):
            if self._fits(domains, position, lowest - 1):
                lowest, self._support = domains.min(self._cell(position)), position
            position -= 1
        domains.clock.spend(2 * (last - position))
        return domains.raise_min(self.result, lowest, self.lazily(_RESULT_MIN))

    def explain(self, why: ReasonBuilder) -> None:
        first, last = why.min(self.index), why.max(self.index)
        if why.hint == _RESULT_MIN:
            self._explain_result(why, first, last)
        elif why.hint == _CELL_MAX:
            why.add_min(self.index, first)
            why.add_max(self.index, last)
            why.add_min(opposite(self.result), why.bound)
        else:
            low, high = why.min(why.view), why.max(self.result)
            why.add_min(why.view, low)
            why.add_max(self.result, high)
            for skipped in range(low, why.bound):
                position = skipped if why.hint == _INDEX_MIN else 1 - skipped
                if self.positions.has(position):
                    why.add_min(self._cell(position), high + 1)

    def _explain_result(self, why: ReasonBuilder, first: i64, last: i64) -> None:
        why.add_min(self.index, first)
        why.add_max(self.index, last)
        why.domains.clock.spend(2 * (last - first))
        for position in range(first, last + 1):
            if self.positions.has(position):
                why.add_min(self._cell(position), why.bound)

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        is_chosen = why.min(self.index) == why.max(self.index)
        return is_chosen and why.hint >= _RESULT_MIN and premise >> 1 != self.index >> 1
