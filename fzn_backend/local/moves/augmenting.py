"""Augmenting paths, for choices that must differ: each takes the place of the one in its way."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.holders import NOBODY
from fzn_backend.local.moves.displacement import SEVERAL, Displacement
from fzn_backend.local.moves.grids import Grid
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.values import Alternatives
from fzn_backend.local.network import Network
from fzn_backend.local.wiring import EARLY, NO_LISTS, NODE_BITS, NODE_MASK
from fzn_backend.support.sparse_sets import IndexSet

_LONGEST_PATH: Final = 30
_MOST_VALUES_TO_TRY: Final = 100


@final
class AugmentingPath(MoveKind):
    """A random path that ends where a choice finds a value with nobody in its way."""

    def __init__(
        self, grid: Grid, network: Network, others: Alternatives, room: Displacement
    ) -> None:
        super().__init__(f"augment {grid.name}", grid.anchors, others.move, others.random)
        self._network: Final = network
        self._others: Final = others
        self._room: Final = room
        self._moved: Final = IndexSet(network.nodes.choice_count)

    def propose(self, anchor: i64) -> bool:
        self._moved.clear()
        choice = anchor
        while choice >= 0 and self.move.size < _LONGEST_PATH:
            self._moved.add(choice)
            choice = self._place(choice)
        return choice == NOBODY

    def _place(self, choice: i64) -> i64:
        """Give it a new value. Returns whom that displaces, NOBODY, or SEVERAL if none will do."""
        others, move, count = self._others, self.move, self._others.counts[choice]
        best_blocker, best_value, first = i64(SEVERAL), i64(0), self.random.below(count)
        least_crowding = inf
        for offset in range(min(count, i64(_MOST_VALUES_TO_TRY))):
            value = others.listed_value(choice, (first + offset) % count)
            blocker = self._room.blocker(choice, value, self._moved)
            if blocker == SEVERAL:
                continue
            # A choice with few constraints is the likeliest to find a free value.
            crowding = (
                self._room.degree(blocker) * (0.2 + self.random.fraction())
                if blocker >= 0
                else -1.0
            )
            if crowding < least_crowding and self._is_open(choice, value):
                best_blocker, best_value, least_crowding = blocker, value, crowding
                if blocker == NOBODY:
                    break
        is_placed = best_blocker != SEVERAL and move.put(choice, best_value)
        return best_blocker if is_placed else i64(SEVERAL)

    def _is_open(self, choice: i64, value: i64) -> bool:
        """Whether the value is new to the path, and no rule on a count shuts the choice out."""
        move = self.move
        move.work += 4 + move.size
        for index in range(move.size):
            if move.targets[index] == value:
                return False
        if value == move.values[choice]:
            return False
        return self._rise_of_leaves(choice, value) <= move.allowance

    def _rise_of_leaves(self, choice: i64, value: i64) -> float:
        """A quick guess at a change: the rise in those early leaves that single out the value."""
        network, wiring, rise = self._network, self._network.wiring, 0.0
        lists = wiring.lists[2 * choice + EARLY]
        if lists == NO_LISTS:
            return rise
        start, end = wiring.sparse_starts[lists + value], wiring.sparse_starts[lists + value + 1]
        for index in range(start, end):
            node, step = wiring.sparse[index] & NODE_MASK, wiring.sparse[index] >> NODE_BITS
            if node >= network.nodes.first_leaf:
                rise += network.evaluation.rise_by_step(node, network.values[node], step)
        network.work += end - start
        return rise
