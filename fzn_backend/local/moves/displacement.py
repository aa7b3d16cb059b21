"""Kempe chains: a choice that is in the way of a change takes the value that the change frees."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE
from fzn_backend.local.network import Network
from fzn_backend.model.variables import Sum
from fzn_backend.support.vectors import filled, packed


@final
class Displacement:
    """Extends a move along disequalities and along all_different constraints (`Tally`).

    A tally's operand may be a sum of choices, such as a lecture's period and room. Then the
    choice in the same place of the other operand gives way.
    """

    def __init__(self, network: Network, unequal: list[tuple[int, int]]) -> None:
        nodes, wiring = network.nodes, network.wiring
        count = nodes.choice_count
        neighbours: list[list[int]] = [[] for _ in range(count)]
        for left, right in unequal:
            neighbours[left].append(right)
            neighbours[right].append(left)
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
                    seats[choice] += [int(edge), node.number, curve, place]
            self._part_starts = append(self._part_starts, len(self._parts))

        self.applies: Final = [bool(neighbours[x] or seats[x]) for x in range(count)]
        self._network: Final = network
        self._neighbours: Final = packed([other for each in neighbours for other in each])
        self._neighbour_starts: Final = _starts_of(neighbours)
        # A *seat* is a tally edge, its node, the choice's curve in that node, and its place there.
        self._seats = vec[i64]()
        for each in seats:
            self._seats = extend(self._seats, each)
        self._seat_starts: Final = _starts_of(seats)
        self._marks: Final = filled(count, 0)
        self._stamp: i64 = 0

    def complete(self, most: i64) -> bool:
        """Extend the move until nothing clashes. Return False if it grows past `most` changes."""
        move = self._network.move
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

    def _clear_seats(self, choice: i64, target: i64) -> bool:
        network = self._network
        start, end = self._seat_starts[choice], self._seat_starts[choice + 1]
        network.work += 4 + end - start
        for seat in range(start, end, 4):
            value, curve = target, self._seats[seat + 2]
            if curve != NO_CURVE:
                value = network.values[self._seats[seat + 1]] + network.curves.at(curve, target)
                value -= network.curves.at(curve, network.values[choice])
            holder = network.only_holder(network.counter_at(self._seats[seat], value))
            if holder >= 0:
                part = self._part_starts[holder] + self._seats[seat + 3]
                if part < self._part_starts[holder + 1] and not self._evict(
                    self._parts[part], choice
                ):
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
        return self._network.move.put(other, self._network.values[choice])


def _starts_of(lists: list[list[int]]) -> vec[i64]:
    starts = [0]
    for each in lists:
        starts.append(starts[-1] + len(each))
    return packed(starts)
