"""Watch lists: for each view, the clauses to visit when its minimum rises."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, View
from fzn_backend.support.vectors import Stack, filled, grown

# A list starts with the index of its end. A watch is three words: the threshold that sets it
# off, a blocker (another atom of the clause, whose truth saves the visit), and the clause.
WATCH_SIZE: Final = 3
_LAYOUT_SIZE: Final = 4
_CROWDED: Final = 16 * WATCH_SIZE
_MOST_LISTS_PER_VIEW: Final = 1024


@final
class Watches:
    """An integer view with many watches has one list per range of thresholds.

    A bound change then reads only the ranges that it crosses, however wide the domain is.
    """

    def __init__(self) -> None:
        self.lists = vec[vec[i64]]()
        self._empty: Final = filled(1, 1)
        # Per view: its first list, its last, and the shift and offset from threshold to list.
        self._layout = vec[i64]()

    def add_view(self) -> None:
        index: i64 = len(self.lists)
        self._layout = append(append(append(append(self._layout, index), index), 0), 0)
        self.lists = append(self.lists, self._empty)

    def list_index(self, view: View, threshold: i64) -> i64:
        start = view * _LAYOUT_SIZE
        first, last = self._layout[start], self._layout[start + 1]
        if first == last:
            return first
        index = (threshold >> self._layout[start + 2]) + self._layout[start + 3]
        return first if index < first else last if index > last else index

    def add(self, view: View, threshold: i64, blocker: Atom, clause: i64) -> None:
        index = self.list_index(view, threshold)
        watches = self.lists[index]
        end = watches[0]
        if end + WATCH_SIZE > len(watches):
            watches = filled(1 + WATCH_SIZE, 0) if end == 1 else grown(watches, WATCH_SIZE)
            self.lists[index] = watches
        watches[end] = threshold
        watches[end + 1] = blocker
        watches[end + 2] = clause
        watches[0] = end + WATCH_SIZE

    def drop_from(self, first_clause: i64) -> None:
        """Remove every watch whose clause is `first_clause` or later."""
        for watches in self.lists:
            kept: i64 = 1
            for at in range(1, watches[0], WATCH_SIZE):
                if abs(watches[at + 2]) < first_clause:
                    watches[kept] = watches[at]
                    watches[kept + 1] = watches[at + 1]
                    watches[kept + 2] = watches[at + 2]
                    kept += WATCH_SIZE
            watches[0] = kept

    def spread_if_crowded(self, view: View) -> None:
        """Give the view finer lists if that at least doubles their number."""
        start = view * _LAYOUT_SIZE
        first, last = self._layout[start], self._layout[start + 1]
        if first == last and self.lists[first][0] < _CROWDED:
            return
        words = Stack()
        for index in range(first, last + 1):
            watches = self.lists[index]
            for at in range(1, watches[0]):
                words.push(watches[at])
        if words.size < _CROWDED:
            return
        low = high = words.at(0)
        for at in range(0, words.size, WATCH_SIZE):
            low, high = min(low, words.at(at)), max(high, words.at(at))
        wanted = min(words.size // (2 * WATCH_SIZE), _MOST_LISTS_PER_VIEW)
        shift: i64 = 0
        while (high >> shift) >= (low >> shift) + wanted:
            shift += 1
        count = (high >> shift) - (low >> shift) + 1
        if count < 2 * (last - first + 1):
            return
        for index in range(first, last + 1):
            self.lists[index] = self._empty
        first = len(self.lists)
        for _ in range(count):
            self.lists = append(self.lists, self._empty)
        self._layout[start] = first
        self._layout[start + 1] = first + count - 1
        self._layout[start + 2] = shift
        self._layout[start + 3] = first - (low >> shift)
        for at in range(0, words.size, WATCH_SIZE):
            self.add(view, words.at(at), words.at(at + 1), words.at(at + 2))
