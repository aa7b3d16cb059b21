"""VSIDS (Moskewicz et al.) on bounds: scores the atoms that took part in recent conflicts."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import TRUE, Atom, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.support.vectors import Stack

_DECAY: Final = 0.95
_RESCALE_ABOVE: Final = 1e100
_MOST_SLOTS_PER_VARIABLE: Final = 128
_NONE: Final = -1


@final
class Activity:
    """A heap of *slots*, ordered by a score that each conflict bumps or lets decay.

    A slot stands for a range of thresholds of one variable and remembers the latest one seen
    in that range, so memory does not depend on the width of domains.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains: Final = domains
        self._increment = 1.0
        # Per variable, from its first conflict on: its slot is offset + (threshold >> shift).
        self._offsets = vec[i64]()
        self._shifts = vec[i64]()
        self._conflicts = vec[i64]()
        self._views = vec[i64]()
        self._bounds = vec[i64]()
        self._scores = vec[float]()
        self._places = vec[i64]()
        self._heap: Final = Stack()
        self._set_aside: Final = Stack()  # pairs of a decided slot and the level it was seen at

    def add_variable(self) -> None:
        self._offsets = append(self._offsets, 0)
        self._shifts = append(self._shifts, _NONE)
        self._conflicts = append(self._conflicts, 0)

    def conflicts_of(self, view: View) -> i64:
        return self._conflicts[view >> 1]

    def bump(self, view: View, bound: i64) -> None:
        if view & 1:
            view, bound = opposite(view), 2 - bound
        variable = view >> 1
        self._conflicts[variable] += 1
        if self._shifts[variable] == _NONE:
            self._add_slots(view)
        slot = self._offsets[variable] + ((bound - 1) >> self._shifts[variable])
        self._bounds[slot] = bound
        self._scores[slot] += self._increment
        if self._places[slot] == _NONE:
            self._insert(slot)
        else:
            self._sift_up(slot, self._places[slot])

    def decay(self) -> None:
        self._increment /= _DECAY
        if self._increment > _RESCALE_ABOVE:
            for slot in range(len(self._scores)):
                self._scores[slot] /= _RESCALE_ABOVE
            self._increment /= _RESCALE_ABOVE

    def most_active(self) -> Atom:
        """The open atom with the highest score, or TRUE if no atom with a score is open."""
        while self._heap.size:
            slot = self._heap.at(0)
            view, bound = self._views[slot], self._bounds[slot]
            if self.domains.min(view) < bound <= self.domains.max(view):
                return self.domains.at_least(view, bound)
            self._remove_top()
            self._set_aside.push(slot)
            self._set_aside.push(self.domains.level)
            self.domains.clock.work += 16
        return TRUE

    def backtrack(self, level: i64) -> None:
        set_aside = self._set_aside
        while set_aside.size and set_aside.top() > level:
            set_aside.pop()
            slot = set_aside.pop()
            if self._places[slot] == _NONE:
                self._insert(slot)

    def _add_slots(self, view: View) -> None:
        low = self.domains.min_before(view, 0)
        high = -self.domains.min_before(opposite(view), 0)
        shift: i64 = 0
        while (high >> shift) >= (low >> shift) + _MOST_SLOTS_PER_VARIABLE:
            shift += 1
        self._shifts[view >> 1] = shift
        self._offsets[view >> 1] = len(self._views) - (low >> shift)
        for _ in range((high >> shift) - (low >> shift) + 1):
            self._views = append(self._views, view)
            self._bounds = append(self._bounds, 0)
            self._scores = append(self._scores, 0.0)
            self._places = append(self._places, _NONE)

    def _insert(self, slot: i64) -> None:
        self._heap.push(slot)
        self._sift_up(slot, self._heap.size - 1)

    def _sift_up(self, slot: i64, place: i64) -> None:
        heap, scores, places = self._heap.items, self._scores, self._places
        score = scores[slot]
        while place > 0:
            parent = (place - 1) >> 1
            if scores[heap[parent]] >= score:
                break
            heap[place] = heap[parent]
            places[heap[place]] = place
            place = parent
        heap[place] = slot
        places[slot] = place

    def _remove_top(self) -> None:
        heap, scores, places = self._heap.items, self._scores, self._places
        places[heap[0]] = _NONE
        slot = self._heap.pop()
        size = self._heap.size
        if size == 0:
            return
        score = scores[slot]
        place: i64 = 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and scores[heap[child + 1]] > scores[heap[child]]:
                child += 1
            if scores[heap[child]] <= score:
                break
            heap[place] = heap[child]
            places[heap[place]] = place
            place = child
        heap[place] = slot
        places[slot] = place
