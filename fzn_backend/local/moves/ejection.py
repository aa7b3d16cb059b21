"""Ejection chains (Glover): a change breaks a rule, and another choice makes way, and so on."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.blame import Blame
from fzn_backend.local.move import NO_HINT
from fzn_backend.local.moves.grids import Grid
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.ties import Ties
from fzn_backend.local.moves.values import Alternatives
from fzn_backend.local.network import Network
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import Stack


@final
class EjectionChain(MoveKind):
    """Each *link* changes a choice that is to blame for the rule that the chain has broken most.

    It is the best of some tries, as the early nodes judge them. With ties, a choice takes along
    those that are tied to it. The network is left as it was.
    """

    def __init__(
        self,
        grid: Grid,
        links: int,
        tries: int,
        ties: Ties | None,
        network: Network,
        blame: Blame,
        others: Alternatives,
    ) -> None:
        name = f"eject up to {links} {'choices' if ties is None else 'groups'} in {grid.name}"
        super().__init__(name, grid.anchors, others.move, others.random)
        self._links: Final[i64] = links
        self._tries: Final[i64] = tries
        self._ties: Final = ties
        self._network: Final = network
        self._blame: Final = blame
        self._others: Final = others
        self._moved: Final = IndexSet(network.nodes.choice_count)
        self._freed: Final = Stack()  # the value that each link gave up
        self._rise = 0.0

    def propose(self, anchor: i64) -> bool:
        move, network = self.move, self._network
        self._moved.clear()
        self._freed.clear()
        if not self._put(anchor, self._others.for_anchor(anchor), self.random.below(4) > 0):
            return False
        if self._links == 0:
            return True
        self._rise = 0.0
        self._add_link(0, move.values[anchor])
        while self._rise > move.allowance and self._freed.size <= self._links and self._eject():
            pass
        while network.probes.size:
            network.retract()
        return self._rise <= move.allowance + move.margin

    def _put(self, choice: i64, value: i64, only_equals: bool) -> bool:
        if self._ties is None:
            return self.move.put(choice, value)
        return self._ties.put_group(choice, value, only_equals, self._moved)

    def _add_link(self, start: i64, freed: i64) -> None:
        self._rise += self._network.probe(start)
        self._commit(start, freed)

    def _commit(self, start: i64, freed: i64) -> None:
        self._freed.push(freed)
        for index in range(start, self.move.size):
            self._moved.add(self.move.choices[index])

    def _eject(self) -> bool:
        """Add a link. False if there is no rule to mend, or no choice to mend it with."""
        move, network = self.move, self._network
        breach, start = network.worst_breach(), move.size
        if breach < 0 or not network.has_room_to_probe():
            return False
        best_choice, best_value, least_rise = i64(-1), i64(0), inf
        for attempt in range(self._tries):
            move.hint, move.size = NO_HINT, start
            move.work += 8
            choice = self._blame.to_blame_for(breach, True)
            if choice < 0 or self._moved.has(choice):
                continue
            freed, value = move.values[choice], self._value_for(choice)
            if not self._put(choice, value, True) or move.size == start:
                continue
            rise = network.probe(start)
            is_last = attempt == self._tries - 1
            if self._rise + rise <= move.allowance or (is_last and rise < least_rise):
                self._rise += rise
                self._commit(start, freed)
                return True
            network.retract()
            if rise < least_rise:
                best_choice, best_value, least_rise = choice, value, rise
        move.size = start
        if best_choice >= 0:
            self._put(best_choice, best_value, True)
            self._add_link(start, move.values[best_choice])
        return best_choice >= 0

    def _value_for(self, choice: i64) -> i64:
        """There is room where the chain has left, and most of all where it began."""
        if self.move.hint != NO_HINT:
            return self.move.hint
        draw = self.random.below(4)
        if draw < 2:
            value = self._freed.at(self.random.below(self._freed.size) * draw)
            if value != self.move.values[choice] and self.move.allows(choice, value):
                return value
        return self._others.recalled(choice)
