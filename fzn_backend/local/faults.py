"""A set of nodes from which one can be drawn."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.vectors import filled


@final
class Faults:
    def __init__(self, node_count: int) -> None:
        self.members: Final = filled(node_count, 0)  # the first `size` of them
        self.size: i64 = 0
        self._places: Final = filled(node_count, -1)

    def mark(self, node: i64, is_member: bool) -> bool:
        """True if that changes the set."""
        place = self._places[node]
        if is_member == (place >= 0):
            return False
        if is_member:
            self._places[node] = self.size
            self.members[self.size] = node
            self.size += 1
        else:
            self.size -= 1
            last = self.members[self.size]
            self.members[place] = last
            self._places[last] = place
            self._places[node] = -1
        return True
