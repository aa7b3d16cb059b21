"""Sets of small integers with constant-time changes, after Briggs and Torczon."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.support.vectors import filled


@final
class IndexSet:
    """A set of small integers that is listed in order of insertion and cleared at once."""

    def __init__(self, universe: i64) -> None:
        self._members = filled(universe, 0)
        self._stamps = filled(universe, 0)
        self._stamp: i64 = 1
        self.size: i64 = 0

    def has(self, member: i64) -> bool:
        return self._stamps[member] == self._stamp

    def add(self, member: i64) -> None:
        if not self.has(member):
            self._stamps[member] = self._stamp
            self._members[self.size] = member
            self.size += 1

    def pop(self) -> i64:
        self.size -= 1
        member = self._members[self.size]
        self._stamps[member] = 0
        return member

    def at(self, index: i64) -> i64:
        return self._members[index]

    def clear(self) -> None:
        self._stamp += 1
        self.size = 0


@final
class SparseSet:
    """Any member can be removed, and one can be drawn at random from `members`."""

    def __init__(self, universe: int) -> None:
        self.members: Final = filled(universe, 0)  # the first `size` of them
        self.size: i64 = 0
        self._places: Final = filled(universe, -1)

    def mark(self, member: i64, is_member: bool) -> bool:
        """Add or remove the member. Returns whether that changed the set."""
        place = self._places[member]
        if is_member == (place >= 0):
            return False
        if is_member:
            self._places[member] = self.size
            self.members[self.size] = member
            self.size += 1
        else:
            self.size -= 1
            last = self.members[self.size]
            self.members[place] = last
            self._places[last] = place
            self._places[member] = -1
        return True
