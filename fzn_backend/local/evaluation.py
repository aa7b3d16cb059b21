"""What the nodes' values cost, which rules they break, and what each rule weighs."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE, Curve, Curves
from fzn_backend.local.nodes import Node, Nodes
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum
from fzn_backend.support.ranges import Ranges
from fzn_backend.support.sparse_sets import SparseSet
from fzn_backend.support.vectors import filled

NO_RULE: Final = -1
NO_TABLE: Final = -(2**61)

_FLIP_MEMORY: Final = 0.9


@final
class Evaluation:
    """The search minimises *energy*: the cost, plus each rule's violation times its weight.

    Energy is a float, and only steers. The cost and the broken rules are exact, and are brought
    up to date when a move is kept. A leaf or a counter holds no value, but the *row* for its
    value in three tables. Leaves without a rule share their rows, as do a tally's counters.
    """

    def __init__(self, nodes: Nodes, curves: Curves, constant: int) -> None:
        self.cost: i64 = constant
        self.broken: Final = SparseSet(nodes.count)  # the nodes whose rules are broken
        self.costly: Final = SparseSet(nodes.count)  # and those that could cost less
        # This is high if the last move kept changed a cost that seldom changes.
        self.novelty = 0.0
        self.rule_of: Final = filled(nodes.count, NO_RULE)
        self.weights = vec[float]()  # by rule
        self.grains = vec[float]()  # by rule, what one choice typically adds to the violation
        self.energies = vec[float]()  # by row
        self.violations = vec[float]()
        self.row_of_zero: Final = filled(nodes.count, NO_TABLE)

        self._curves: Final = curves
        self._costs = vec[i64]()  # by row
        self._cost_energies = vec[float]()
        self._rule_rows = vec[i64]()  # by rule, its first row and the end of its rows
        self._cost_curves: Final = filled(nodes.first_leaf, NO_CURVE)
        self._violation_curves: Final = filled(nodes.first_leaf, NO_CURVE)
        self._booked_costs: Final = filled(nodes.count, 0)
        self._least_costs: Final = filled(nodes.count, 0)
        self._flips: Final = vec[float]([1.0] * nodes.count)  # how often each changed of late
        self._first_tally_rule: Final[i64] = sum([x.allowed is not None for x in nodes.all])

        shared: dict[Function | None, int] = {}
        for node in nodes.all:
            self._add_node(node, shared)
        for tally in nodes.tallies:
            start = len(self._costs)
            for count in range(len(tally.operands) + 1):
                self._add_row(0, max(0, count - 1))
            rule = self._add_rule(start, 1.0)
            for counter in range(tally.first_counter, tally.first_counter + tally.width):
                self.rule_of[counter], self.row_of_zero[counter] = rule, start

    def energy_change(self, node: i64, old: i64, new: i64) -> float:
        """Return the change in the node's own energy between two values (not rows)."""
        zero = self.row_of_zero[node]
        if zero != NO_TABLE:
            return self.energies[zero + new] - self.energies[zero + old]
        change = 0.0
        curves, curve = self._curves, self._cost_curves[node]
        if curve != NO_CURVE:
            change = float(curves.at(curve, new) - curves.at(curve, old))
        curve = self._violation_curves[node]
        if curve != NO_CURVE:
            violation = curves.at(curve, new) - curves.at(curve, old)
            change += self.weights[self.rule_of[node]] * float(violation)
        return change

    def rise_by_step(self, leaf: i64, row: i64, step: i64) -> float:
        """Of a leaf with a rule. A step that would lead out of its table counts for nothing."""
        rule = self.rule_of[leaf]
        if self._rule_rows[2 * rule] <= row + step < self._rule_rows[2 * rule + 1]:
            return self.energies[row + step] - self.energies[row]
        return 0.0

    def violation_of(self, node: i64, stored: i64) -> float:
        """`stored` is what the network holds for the node: a row, or else a value."""
        if node >= len(self._violation_curves):
            return self.violations[stored]
        if self.row_of_zero[node] != NO_TABLE:
            return self.violations[self.row_of_zero[node] + stored]
        return float(self._height(self._violation_curves[node], stored))

    def book_value(self, node: i64, value: i64) -> None:
        if self.row_of_zero[node] != NO_TABLE:
            self.book_row(node, self.row_of_zero[node] + value)
        elif self._cost_curves[node] != NO_CURVE or self._violation_curves[node] != NO_CURVE:
            cost = self._height(self._cost_curves[node], value)
            self._book(node, cost, self._height(self._violation_curves[node], value) > 0)

    def book_row(self, node: i64, row: i64) -> None:
        self._book(node, self._costs[row], self.violations[row] > 0.0)

    def set_weight(self, rule: i64, weight: float) -> i64:
        """Set the weight, rewrite the rule's rows of energies, and return the work done."""
        self.weights[rule] = weight
        start, end = self._rule_rows[2 * rule], self._rule_rows[2 * rule + 1]
        for row in range(start, end):
            self.energies[row] = self._cost_energies[row] + weight * self.violations[row]
        return 1 + end - start

    def allow(self, node: Node, allowed: Ranges) -> None:
        """Change the values that the node's rule allows. The caller must book the node anew."""
        curve = self._curves.distance_to(allowed, node.low, node.high)
        if node.has_table:
            for value in range(node.low, node.high + 1):
                row = self.row_of_zero[node.number] + value
                self.violations[row] = float(self._curves.at(curve, value))
            rule = self.rule_of[node.number]
            self.set_weight(rule, self.weights[rule])
        else:
            self._violation_curves[node.number] = curve

    def tally_of(self, counter: i64) -> i64:
        return self.rule_of[counter] - self._first_tally_rule

    def forget_flips(self) -> None:
        flips = self._flips
        for node in range(i64(len(flips))):
            flips[node] = 1.0 + (flips[node] - 1.0) * _FLIP_MEMORY

    def _book(self, node: i64, cost: i64, is_broken: bool) -> None:
        rise = cost - self._booked_costs[node]
        self.broken.mark(node, is_broken)
        if rise:
            self.cost += rise
            self._booked_costs[node] = cost
            self.costly.mark(node, cost > self._least_costs[node])
            self._flips[node] += 1.0
            self.novelty = max(self.novelty, 1.0 / self._flips[node])

    def _height(self, curve: Curve, value: i64) -> i64:
        return i64(0) if curve == NO_CURVE else self._curves.at(curve, value)

    def _add_node(self, node: Node, shared: dict[Function | None, int]) -> None:
        cost: Curve = NO_CURVE
        violation: Curve = NO_CURVE
        if node.cost is not None:
            cost = self._curves.of(node.cost)
            self._least_costs[node.number] = node.cost.low
            self.costly.mark(node.number, node.cost.low < 0)
        if node.allowed is not None:
            violation = self._curves.distance_to(node.allowed, node.low, node.high)
        end = len(self._costs)
        if node.has_table:
            start = shared.setdefault(node.cost, end) if node.allowed is None else end
            self.row_of_zero[node.number] = start - node.low
            if start == end:
                for value in range(node.low, node.high + 1):
                    self._add_row(self._height(cost, value), self._height(violation, value))
        else:
            self._cost_curves[node.number] = cost
            self._violation_curves[node.number] = violation
        if node.allowed is not None:
            self.rule_of[node.number] = self._add_rule(end, _grain_of(node))

    def _add_row(self, cost: i64, violation: i64) -> None:
        self._costs = append(self._costs, cost)
        self.violations = append(self.violations, float(violation))
        self._cost_energies = append(self._cost_energies, float(cost))
        self.energies = append(self.energies, float(cost) + float(violation))

    def _add_rule(self, first_row: int, grain: float) -> i64:
        self._rule_rows = append(append(self._rule_rows, first_row), len(self._costs))
        self.weights = append(self.weights, 1.0)
        self.grains = append(self.grains, grain)
        return len(self.weights) - 1


def _grain_of(node: Node) -> float:
    if not isinstance(node.subject, Sum):
        return 1.0
    return sum([abs(function.unit) for _, function in node.terms]) / len(node.terms)
