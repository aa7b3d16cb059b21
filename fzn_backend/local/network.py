"""Incremental (delta) evaluation of a move on the graph of invariants, with an undo log."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.evaluation import NO_RULE, Evaluation
from fzn_backend.local.holders import Holders
from fzn_backend.local.invariants.watched import NO_INVARIANT, Invariants
from fzn_backend.local.move import Move
from fzn_backend.local.nodes import Nodes
from fzn_backend.local.plateaus import Plateaus
from fzn_backend.local.wiring import EARLY, LATE, NO_LISTS, NODE_BITS, NODE_MASK, Wiring
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Variable
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Stack, filled, packed

_END: Final = -1
_NOT_WAITING: Final = -2
_ROOM_FOR_PROBES: Final = 4096  # in the undo logs, as a node may change in each of them


@final
class Network:
    """Holds the current value of every node, and propagates changes along the edges of `Wiring`.

    A *step* is the change in one term of a sum. A leaf takes each step at once. An inner node
    gathers the steps that `Plateaus` does not hide, and passes the change on when all lower levels
    are done, but a relay passes a sparse edge's step on at once. Each `attempt` is followed by
    `keep` or `undo`.
    """

    def __init__(self, model: Model, constraints: list[Constraint], clock: Clock) -> None:
        nodes, curves = Nodes(model, constraints), Curves()
        wiring, values = Wiring(nodes, curves, clock), filled(nodes.count, 0)
        first_leaf = nodes.first_leaf
        self.nodes: Final = nodes
        self.curves: Final = curves
        self.wiring: Final = wiring
        self.values: Final = values
        self.evaluation: Final = Evaluation(nodes, curves, model.objective.constant)
        self.holders: Final = Holders(wiring, curves, values, self.evaluation.row_of_zero)
        self.invariants: Final = Invariants(nodes, curves, values)
        self.move: Final = Move(model.choices, values, curves)
        self.work: i64 = 0  # not yet reported to the clock
        self.early_rise = 0.0  # of the last attempt
        self.version: i64 = 0  # counts the moves that were kept
        self.probes: Final = Stack()  # for each, the sizes of the two undo logs before it

        self._first_relay: Final[i64] = nodes.first_relay
        self._first_leaf: Final[i64] = first_leaf
        self._plateaus: Final = Plateaus(nodes)
        self._changed: Final = filled(first_leaf + _ROOM_FOR_PROBES, 0)  # choices and inner nodes
        self._before: Final = filled(len(self._changed), 0)  # their values, in the same order
        self._changed_count: i64 = 0
        self._trail: Final = filled(wiring.most_updates + _ROOM_FOR_PROBES, 0)  # old value and node
        self._trail_size: i64 = 0
        self._steps: Final = filled(first_leaf, 0)  # gathered by the inner nodes that wait
        self._levels: Final = packed([node.level for node in nodes.all[:first_leaf]])
        self._first_waiting: Final = filled(first_leaf + 1, _END)  # by level
        self._next_waiting: Final = filled(first_leaf, _NOT_WAITING)
        self._waiting_count: i64 = 0
        self._start(model)

    def attempt(self, early_limit: float) -> float:
        """Apply `self.move`, and return the rise in energy.

        It stops short, and returns infinity, if the early nodes alone rise above the limit.
        """
        rise = self.early_rise = self._apply_early(0)
        if rise > early_limit:
            return inf
        for index in range(self._changed_count):
            node = self._changed[index]
            rise += self._spread(2 * node + LATE, self._before[index], self.values[node])
        if self._waiting_count:
            rise += self._settle(LATE)
        self.work += 4 * self._changed_count
        return rise

    def probe(self, start: i64) -> float:
        """Apply the move from that change on, to the early nodes only, until `retract`."""
        self.probes.push(self._changed_count)
        self.probes.push(self._trail_size)
        return self._apply_early(start)

    def retract(self) -> None:
        trail_size = self.probes.pop()
        self._undo_to(self.probes.pop(), trail_size)

    def has_room_to_probe(self) -> bool:
        return max(self._changed_count, self._trail_size) <= _ROOM_FOR_PROBES

    def worst_breach(self) -> i64:
        """The node whose rule the probes have broken most, or -1."""
        evaluation, values, worst, most = self.evaluation, self.values, i64(-1), 0.0
        for index in range(self._trail_size):
            node = self._trail[index] & NODE_MASK
            if node >= self._first_leaf and evaluation.violations[values[node]] > 0.0:
                rise = evaluation.energies[values[node]]
                rise -= evaluation.energies[self._trail[index] >> NODE_BITS]
                if rise > most:
                    worst, most = node, rise
        for index in range(self._changed_count):
            node = self._changed[index]
            if evaluation.rule_of[node] != NO_RULE:
                rise = evaluation.energy_change(node, self._before[index], values[node])
                if rise > most:
                    worst, most = node, rise
        self.work += self._trail_size + self._changed_count
        return worst

    def keep(self) -> None:
        evaluation, values = self.evaluation, self.values
        evaluation.novelty = 0.0
        self.version += 1
        for index in range(self._changed_count):
            node = self._changed[index]
            evaluation.book_value(node, values[node])
            self.holders.seat(node, self._before[index], -1)
            self.holders.seat(node, values[node], 1)
        for index in range(self._trail_size):
            leaf = self._trail[index] & NODE_MASK
            if leaf >= self._first_leaf:
                evaluation.book_row(leaf, values[leaf])
        self.work += 8 * self._changed_count + 2 * self._trail_size
        self._changed_count = self._trail_size = 0

    def undo(self) -> None:
        self._undo_to(0, 0)

    def _undo_to(self, changed_count: i64, trail_size: i64) -> None:
        values, trail, size = self.values, self._trail, self._trail_size
        self.work += 6 * (self._changed_count - changed_count) + size - trail_size
        for index in range(changed_count, self._changed_count):
            values[self._changed[index]] = self._before[index]
            if self.invariants.are_watching:
                self.invariants.tell(self._changed[index])
        while size > trail_size:
            size -= 1
            word = trail[size]
            values[word & NODE_MASK] = word >> NODE_BITS
        self._changed_count, self._trail_size = changed_count, trail_size

    def load(self, choices: list[int]) -> None:
        self.move.size = 0
        for choice, value in enumerate(choices):
            self.move.put(choice, value)
        self.attempt(inf)
        self.keep()

    def choices(self) -> list[int]:
        return [self.values[choice] for choice in range(self.nodes.choice_count)]

    def value_of(self, node: i64) -> i64:
        if node < self._first_leaf:
            return self.values[node]
        return self.values[node] - self.evaluation.row_of_zero[node]

    def _apply_early(self, start: i64) -> float:
        move, rise = self.move, 0.0
        for index in range(start, move.size):
            rise += self._assign(move.choices[index], move.targets[index])
        return rise + self._settle(EARLY) if self._waiting_count else rise

    def _assign(self, node: i64, new: i64) -> float:
        values, wiring, count = self.values, self.wiring, self._changed_count
        old = values[node]
        values[node] = new
        self._changed[count] = node
        self._before[count] = old
        self._changed_count = count + 1
        if self.invariants.are_watching:
            self.invariants.tell(node)
        rise = self.evaluation.energy_change(node, old, new)
        start, end = wiring.tally_starts[node], wiring.tally_starts[node + 1]
        if start < end:
            rise += self._follow_tallies(start, end, old, new)
        return rise + self._spread(2 * node + EARLY, old, new)

    def _spread(self, port: i64, old: i64, new: i64) -> float:
        wiring, rise = self.wiring, 0.0
        lists = wiring.lists[port]
        if lists != NO_LISTS:
            rise = self._follow_sparse(lists + old, lists + new)
        start, end = wiring.dense_starts[port], wiring.dense_starts[port + 1]
        if start < end:
            rise += self._follow_dense(start, end, old, new)
        return rise

    # These three loops take most of the time. Each spells out how a leaf takes a step, so that
    # the arrays stay in registers.

    def _follow_sparse(self, left: i64, entered: i64) -> float:
        """Take back the steps of one list and make those of another, in a single loop."""
        values, trail, energies = self.values, self._trail, self.evaluation.energies
        starts, edges = self.wiring.sparse_starts, self.wiring.sparse
        size, first_leaf, rise = self._trail_size, self._first_leaf, 0.0
        left_end, entered_start = starts[left + 1], starts[entered]
        for index in range(starts[left] - left_end, starts[entered + 1] - entered_start):
            is_left = index >> 63  # all ones or all zeros, so that the loop has no branch to guess
            word = edges[index + entered_start + (is_left & (left_end - entered_start))]
            node, step = word & NODE_MASK, ((word >> NODE_BITS) ^ is_left) - is_left
            if node < first_leaf:
                if node < self._first_relay:
                    self._gather(node, step)
                    continue
                old, relay = values[node], 2 * (node - self._first_relay)
                values[node] = old + step
                trail[size] = (old << NODE_BITS) | node
                size += 1
                wiring = self.wiring
                node, zero = wiring.relays[relay], wiring.relays[relay + 1] + old
                step = wiring.relay_heights[zero + step] - wiring.relay_heights[zero]
            row = values[node]
            values[node] = row + step
            trail[size] = (row << NODE_BITS) | node
            size += 1
            rise += energies[row + step] - energies[row]
        self._trail_size = size
        return rise

    def _follow_dense(self, start: i64, end: i64, old: i64, new: i64) -> float:
        values, trail, energies = self.values, self._trail, self.evaluation.energies
        edges, curves = self.wiring.dense, self.curves
        size, first_leaf, rise = self._trail_size, self._first_leaf, 0.0
        for edge in range(start, end, 2):
            node, curve = edges[edge], edges[edge + 1]
            step = curves.at(curve, new) - curves.at(curve, old)
            row = values[node]
            if node >= first_leaf:
                rise += energies[row + step] - energies[row]
            elif not self._plateaus.hide(node, row, row + step):
                self._gather(node, step)
                continue
            values[node] = row + step
            trail[size] = (row << NODE_BITS) | node
            size += 1
        self._trail_size = size
        return rise

    def _follow_tallies(self, start: i64, end: i64, old: i64, new: i64) -> float:
        values, trail, energies = self.values, self._trail, self.evaluation.energies
        edges, curves = self.wiring.tallies, self.curves
        size, rise = self._trail_size, 0.0
        for edge in range(start, end, 2):
            counter, curve = edges[edge], edges[edge + 1]
            left, entered = counter + curves.at(curve, old), counter + curves.at(curve, new)
            row = values[left]
            values[left] = row - 1
            trail[size] = (row << NODE_BITS) | left
            rise += energies[row - 1] - energies[row]
            row = values[entered]
            values[entered] = row + 1
            trail[size + 1] = (row << NODE_BITS) | entered
            rise += energies[row + 1] - energies[row]
            size += 2
        self._trail_size = size
        return rise

    def _gather(self, node: i64, step: i64) -> None:
        steps, next_waiting, first_waiting = self._steps, self._next_waiting, self._first_waiting
        steps[node] += step
        if next_waiting[node] == _NOT_WAITING and step:
            level = self._levels[node]
            next_waiting[node] = first_waiting[level]
            first_waiting[level] = node
            self._waiting_count += 1

    def _settle(self, stage: i64) -> float:
        rise = 0.0
        level: i64 = 1
        while self._waiting_count:
            node = self._first_waiting[level]
            self.work += 2
            if node == _END:
                level += 1
                continue
            self._first_waiting[level] = self._next_waiting[node]
            self._next_waiting[node] = _NOT_WAITING
            self._waiting_count -= 1
            old, new = self.values[node], self._next_value(node)
            if new != old:
                rise += self._assign(node, new)
                if stage == LATE:
                    rise += self._spread(2 * node + LATE, old, new)
        return rise

    def _next_value(self, node: i64) -> i64:
        step = self._steps[node]
        self._steps[node] = 0
        place = self.invariants.places[node]
        if place == NO_INVARIANT:
            return self.values[node] + step
        invariant = self.invariants.all[place]
        value = invariant.evaluate()
        self.work += invariant.work
        return value

    def _start(self, model: Model) -> None:
        """Evaluate everything from scratch, with each choice at its lowest value."""
        nodes, evaluation, values = self.nodes, self.evaluation, self.values
        plain = evaluate(model, [choice.allowed[0][0] for choice in model.choices])
        for number in range(nodes.first_leaf, nodes.count):
            values[number] = evaluation.row_of_zero[number]
        for node in nodes.all:
            if isinstance(node.subject, Variable):
                values[node.number] += plain[node.subject.index]
        for tally in nodes.tallies:
            for operand in tally.operands:
                values[tally.first_counter + value_of(operand, plain) - tally.low] += 1
        for number in range(nodes.first_leaf):
            values[number] = self._next_value(number)
            evaluation.book_value(number, values[number])
            self.holders.seat(number, values[number], 1)
        for number in range(nodes.first_leaf, nodes.count):
            evaluation.book_row(number, values[number])
