"""Kempe chains: a choice that is in the way of a change takes the value that the change frees."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE
from fzn_backend.local.disequalities import neighbour_lists
from fzn_backend.local.holders import NOBODY
from fzn_backend.local.moves.grids import GAP, Mirror
from fzn_backend.local.network import Network
from fzn_backend.model.variables import Sum
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed, starts_of

SEVERAL: Final = -2


@final
class Displacement:
    """Extends a move along disequalities and along all_different constraints (`Tally`).

    A tally's operand may be a sum of choices, such as a lecture's period and room. Then the
    choice in the same place of the other operand gives way. `ignored` tally edges may clash.
    """

    def __init__(self, network: Network, unequal: list[tuple[int, int]], ignored: set[int]) -> None:
        nodes, wiring = network.nodes, network.wiring
        count = nodes.choice_count
        neighbours = neighbour_lists(unequal, count)
        seats: list[list[int]] = [[] for _ in range(count)]
        self._parts = vec[i64]()  # the choices in each operand
        self._part_starts = vec[i64]([0])  # by node
        for node in nodes.all[: nodes.first_leaf]:
            start, end = wiring.tally_starts[node.number], wiring.tally_starts[node.number + 1]
            parts: list[tuple[int, int]] = []
            if node.number < count:
                parts = [(node.number, NO_CURVE)]
            elif start < end and node.level == 1 and isinstance(node.subject, Sum):
                parts = [(x.index, int(network.curves.of(f))) for x, f in node.terms]
            for place, (choice, curve) in enumerate(parts):
                self._parts = append(self._parts, choice)
                for edge in range(start, end, 2):
                    if edge not in ignored:
                        seats[choice] += [int(edge), node.number, curve, place]
            self._part_starts = append(self._part_starts, len(self._parts))

        self.applies: Final = [bool(neighbours[x] or seats[x]) for x in range(count)]
        self._network: Final = network
        self._neighbours: Final = packed([other for each in neighbours for other in each])
        self._neighbour_starts: Final = starts_of(neighbours)
        # A *seat* is a tally edge, its node, the choice's curve in that node, and its place there.
        self._seats = vec[i64]()
        for each in seats:
            self._seats = extend(self._seats, each)
        self._seat_starts: Final = starts_of(seats)
        self._marks: Final = filled(count, 0)
        self._stamp: i64 = 0
        self._mirror: Mirror | None = None

    def complete(self, most: i64, mirror: Mirror | None = None) -> bool:
        """Extend the move until nothing clashes. Return False if it grows past `most` changes.

        With a mirror, a choice that is in the way swaps with its image instead.
        """
        move, self._mirror = self._network.move, mirror
        self._stamp += 1
        for index in range(move.size):
            self._marks[move.choices[index]] = self._stamp
        done: i64 = 0
        while done < move.size:
            choice, target = move.choices[done], move.targets[done]
            if not (self._clear_seats(choice, target) and self._clear_neighbours(choice, target)):
                return False
            if move.size > most:
                return False
            done += 1
        return True

    def degree(self, choice: i64) -> float:
        """The number of its disequalities and seats."""
        seats = (self._seat_starts[choice + 1] - self._seat_starts[choice]) >> 2
        return float(seats + self._neighbour_starts[choice + 1] - self._neighbour_starts[choice])

    def blocker(self, choice: i64, target: i64, gone: IndexSet) -> i64:
        """Who is in the way of that change, but for those `gone`: a choice, NOBODY or SEVERAL."""
        network, found = self._network, i64(NOBODY)
        start, end = self._seat_starts[choice], self._seat_starts[choice + 1]
        for step in range(0, end - start, 4):
            # Taking the seats from both ends in turn meets a second blocker sooner.
            seat = end - 2 - (step >> 1) if step & 4 else start + (step >> 1)
            other = self._occupant(seat, choice, target)
            network.work += 3
            if other not in (NOBODY, found) and (other == SEVERAL or not gone.has(other)):
                if found != NOBODY or other == SEVERAL:
                    return SEVERAL
                found = other
        for index in range(self._neighbour_starts[choice], self._neighbour_starts[choice + 1]):
            other = self._neighbours[index]
            network.work += 1
            if network.values[other] == target and other != found and not gone.has(other):
                if found != NOBODY:
                    return SEVERAL
                found = other
        return found

    def _occupant(self, seat: i64, choice: i64, target: i64) -> i64:
        """The choice that would have to give way at a seat, NOBODY, or SEVERAL if it is unknown."""
        network, holders = self._network, self._network.holders
        value, curve = target, self._seats[seat + 2]
        if curve != NO_CURVE:
            value = network.values[self._seats[seat + 1]] + network.curves.at(curve, target)
            value -= network.curves.at(curve, network.values[choice])
        counter = holders.counter_at(self._seats[seat], value)
        if holders.count(counter) == 0:
            return NOBODY
        holder = holders.only_holder(counter)
        if holder == NOBODY:
            return SEVERAL
        part = self._part_starts[holder] + self._seats[seat + 3]
        return self._parts[part] if part < self._part_starts[holder + 1] else i64(SEVERAL)

    def _clear_seats(self, choice: i64, target: i64) -> bool:
        start, end = self._seat_starts[choice], self._seat_starts[choice + 1]
        self._network.work += 4 + end - start
        for seat in range(start, end, 4):
            other = self._occupant(seat, choice, target)
            if other >= 0 and not self._evict(other, choice):
                return False
        return True

    def _clear_neighbours(self, choice: i64, target: i64) -> bool:
        start, end = self._neighbour_starts[choice], self._neighbour_starts[choice + 1]
        if start == end:
            return True
        values, neighbours = self._network.values, self._neighbours
        self._network.work += (end - start) >> 1
        for index in range(start, end):
            if values[neighbours[index]] == target and not self._evict(neighbours[index], choice):
                return False
        return True

    def _evict(self, other: i64, choice: i64) -> bool:
        if self._marks[other] == self._stamp:
            return True
        self._marks[other] = self._stamp
        if self._mirror is None:
            return self._network.move.put(other, self._network.values[choice])
        image = self._mirror.image_of(other)
        if image == GAP or self._marks[image] == self._stamp:
            return False
        self._marks[image] = self._stamp
        return self._network.move.swap(other, image)
