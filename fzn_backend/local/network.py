"""Incremental (delta) evaluation of a move on the graph of invariants, with an undo log."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.evaluation import Evaluation
from fzn_backend.local.invariants.invariant import Invariant
from fzn_backend.local.invariants.registry import invariant_for
from fzn_backend.local.move import Move
from fzn_backend.local.nodes import Nodes
from fzn_backend.local.plateaus import Plateaus
from fzn_backend.local.wiring import EARLY, LATE, NO_LISTS, NODE_BITS, NODE_MASK, Wiring
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled, packed

_END: Final = -1
_NOT_WAITING: Final = -2


@final
class Network:
    """Holds the current value of every node, and propagates changes along the edges of `Wiring`.

    A *step* is the change in one term of a sum. A leaf takes each step at once. An inner node
    gathers the steps that `Plateaus` does not hide, and passes the change on when all lower levels
    are done. Each `attempt` is followed by `keep` or `undo`.
    """

    def __init__(self, model: Model, constraints: list[Constraint], clock: Clock) -> None:
        nodes, curves = Nodes(model, constraints), Curves()
        wiring, values = Wiring(nodes, curves, clock), filled(nodes.count, 0)
        first_leaf = nodes.first_leaf
        invariants: list[Invariant] = []
        places = filled(first_leaf, -1)
        for node in nodes.all[nodes.choice_count : first_leaf]:
            if not isinstance(node.subject, Sum):
                places[node.number] = len(invariants)
                invariants.append(invariant_for(node, nodes, curves, values))
        self.nodes: Final = nodes
        self.curves: Final = curves
        self.wiring: Final = wiring
        self.values: Final = values
        self.evaluation: Final = Evaluation(nodes, curves, model.objective.constant)
        self.move: Final = Move(model.choices, values, curves)
        self.work: i64 = 0  # not yet reported to the clock
        self.early_rise = 0.0  # of the last attempt
        self.version: i64 = 0  # counts the moves that were kept

        self._first_leaf: Final[i64] = first_leaf
        self._holders: Final = filled(nodes.count, 0)  # by counter, the sum of 1 + each node there
        self._plateaus: Final = Plateaus(nodes)
        self._invariants: Final = invariants
        self._invariant_places: Final = places
        self._changed: Final = filled(first_leaf, 0)  # choices and inner nodes
        self._before: Final = filled(first_leaf, 0)  # their values, in the same order
        self._changed_count: i64 = 0
        self._trail: Final = filled(wiring.most_updates, 0)  # the undo log: old value and node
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
        move, rise = self.move, 0.0
        for index in range(move.size):
            rise += self._assign(move.choices[index], move.targets[index])
        if self._waiting_count:
            rise += self._settle(EARLY)
        self.early_rise = rise
        if rise > early_limit:
            return inf
        for index in range(self._changed_count):
            node = self._changed[index]
            rise += self._spread(2 * node + LATE, self._before[index], self.values[node])
        if self._waiting_count:
            rise += self._settle(LATE)
        self.work += 4 * self._changed_count
        return rise

    def keep(self) -> None:
        evaluation, values = self.evaluation, self.values
        evaluation.novelty = 0.0
        self.version += 1
        for index in range(self._changed_count):
            node = self._changed[index]
            evaluation.book_value(node, values[node])
            self._seat(node, self._before[index], -1)
            self._seat(node, values[node], 1)
        for index in range(self._trail_size):
            leaf = self._trail[index] & NODE_MASK
            if leaf >= self._first_leaf:
                evaluation.book_row(leaf, values[leaf])
        self.work += 8 * self._changed_count + 2 * self._trail_size
        self._changed_count = self._trail_size = 0

    def undo(self) -> None:
        values, trail, size = self.values, self._trail, self._trail_size
        self.work += 6 * self._changed_count + size
        for index in range(self._changed_count):
            values[self._changed[index]] = self._before[index]
        while size:
            size -= 1
            word = trail[size]
            values[word & NODE_MASK] = word >> NODE_BITS
        self._changed_count = self._trail_size = 0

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

    def counter_at(self, edge: i64, value: i64) -> i64:
        """Where an edge of `Wiring.tallies` leads while its node has that value."""
        return self.wiring.tallies[edge] + self.curves.at(self.wiring.tallies[edge + 1], value)

    def only_holder(self, counter: i64) -> i64:
        """Return the one node that the counter counts, or else -1. Call it only between moves."""
        return self._holders[counter] - 1 if self.value_of(counter) == 1 else i64(-1)

    def _seat(self, node: i64, value: i64, sign: i64) -> None:
        for edge in range(self.wiring.tally_starts[node], self.wiring.tally_starts[node + 1], 2):
            self._holders[self.counter_at(edge, value)] += sign * (node + 1)

    def _assign(self, node: i64, new: i64) -> float:
        values, wiring, count = self.values, self.wiring, self._changed_count
        old = values[node]
        values[node] = new
        self._changed[count] = node
        self._before[count] = old
        self._changed_count = count + 1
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
                self._gather(node, step)
                continue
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
        place = self._invariant_places[node]
        if place < 0:
            return self.values[node] + step
        invariant = self._invariants[place]
        self.work += invariant.work
        return invariant.evaluate()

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
            self._seat(number, values[number], 1)
        for number in range(nodes.first_leaf, nodes.count):
            evaluation.book_row(number, values[number])
