"""A matching repairs a move: events change their slots, and the rooms are dealt anew.

The model is an all_different on sums of two choices, such as `slot * rooms + room`. A move changes
the *drivers*, here the slots. Augmenting paths then find each a free value of its *partner*.
"""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE
from fzn_backend.local.holders import NOBODY
from fzn_backend.local.moves.grids import GAP, Grid
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.network import Network
from fzn_backend.local.nodes import Node
from fzn_backend.model.variables import Sum
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import members
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed, starts_of

_MOST_VALUES: Final = 200  # of a partner
_MOST_VISITS: Final = 100  # in one search for a path
_FREE: Final = -2
_NO_EDGE: Final = -1


@final
class Seating:
    """The operands of those all_different constraints, by their drivers in one grid."""

    def __init__(self, grid: Grid, network: Network, random: RandomGenerator) -> None:
        nodes, count = network.nodes, network.nodes.choice_count
        self.tally_edges: Final[set[int]] = set()  # those that the matching looks after
        self._network: Final = network
        self._random: Final = random
        self._edges: Final = filled(count, _NO_EDGE)
        self._nodes: Final = filled(count, 0)
        self._own_curves: Final = filled(count, NO_CURVE)  # none if the driver is the whole operand
        self._partners: Final = filled(count, NOBODY)
        self._drivers: Final = filled(nodes.first_leaf, NOBODY)  # by node
        options: list[list[int]] = [[] for _ in range(count)]
        wiring = network.wiring
        for tally in range(len(nodes.tallies)):
            pairs = range(2 * wiring.operand_starts[tally], 2 * wiring.operand_starts[tally + 1], 2)
            operands = [(nodes.all[wiring.operands[k]], wiring.operands[k + 1]) for k in pairs]
            if any(_has_partner(node, grid) for node, _ in operands):
                for node, edge in operands:
                    self._add_operand(node, edge, grid, options)
        # Pairs of a partner's value, and the height that it adds to the operand.
        self._options: Final = packed([word for each in options for word in each])
        self._option_starts: Final = starts_of(options)
        # The seating that is being built: the counters and drivers that differ from the network's.
        self._changed: Final = IndexSet(nodes.count)
        self._occupants: Final = filled(nodes.count, _FREE)
        self._reseated: Final = IndexSet(count)
        self._targets: Final = filled(count, 0)
        self._partner_values: Final = filled(count, 0)
        self._visited: Final = IndexSet(nodes.count)

    def _add_operand(self, node: Node, edge: int, grid: Grid, options: list[list[int]]) -> None:
        if _has_partner(node, grid):
            terms = sorted(node.terms, key=lambda term: grid.cell_of[term[0].index] == GAP)
            driver, (partner, function) = terms[0][0].index, terms[1]
        else:
            driver = node.number
        if driver >= len(options) or grid.cell_of[driver] == GAP or options[driver]:
            return
        self.tally_edges.add(edge)
        self._edges[driver], self._nodes[driver] = edge, node.number
        self._drivers[node.number] = driver
        options[driver] = [0, 0]
        if driver != node.number:
            self._own_curves[driver] = self._network.curves.of(terms[0][1])
            self._partners[driver] = partner.index
            values = members(self._network.nodes.choices[partner.index].allowed)
            options[driver] = [word for value in values for word in (value, function.at(value))]

    def complete(self) -> bool:
        """Add to the move the changes of partners that seat every operand. False if none do."""
        network, move, size = self._network, self._network.move, self._network.move.size
        self._changed.clear()
        self._reseated.clear()
        for index in range(size):
            driver = move.choices[index]
            if self._edges[driver] == _NO_EDGE:
                return False
            self._reseated.add(driver)
            self._targets[driver] = move.targets[index]
            value = network.values[self._nodes[driver]]
            counter = network.holders.counter_at(self._edges[driver], value)
            if network.holders.count(counter) == 1:
                self._changed.add(counter)
                self._occupants[counter] = _FREE
        for index in range(size):
            self._visited.clear()
            if not self._seat(move.choices[index]):
                return False
        for index in range(self._reseated.size):
            partner = self._partners[self._reseated.at(index)]
            if partner != NOBODY and not self._visited.has(partner):
                self._visited.add(partner)  # two operands may share it
                move.put(partner, self._partner_values[self._reseated.at(index)])
        return True

    def _seat(self, driver: i64) -> bool:
        """Kuhn's depth-first search, which looks for a free counter before it displaces anyone."""
        network, options = self._network, self._options
        if not self._reseated.has(driver):
            self._targets[driver] = network.values[driver]
        start = self._option_starts[driver]
        count = (self._option_starts[driver + 1] - start) >> 1
        base, first = self._targets[driver], i64(0)
        if self._partners[driver] != NOBODY:
            base = network.curves.at(self._own_curves[driver], base)
            while options[start + 2 * first] != network.values[self._partners[driver]]:
                first += 1
        turn = self._random.below(count)
        for step in range(2 * count + 1):
            # The partner's present value comes first, then two rounds of all from a random one.
            option = start + 2 * ((turn + step) % count if step else first)
            counter = network.holders.counter_at(self._edges[driver], base + options[option + 1])
            occupant = self._occupant_of(counter)
            network.work += 3
            if self._visited.has(counter) or (occupant != _FREE and step <= count):
                continue
            self._visited.add(counter)
            may_displace = occupant >= 0 and self._visited.size < _MOST_VISITS
            if occupant == _FREE or (may_displace and self._seat(occupant)):
                self._changed.add(counter)
                self._occupants[counter] = driver
                self._reseated.add(driver)
                self._partner_values[driver] = options[option]
                return True
        return False

    def _occupant_of(self, counter: i64) -> i64:
        """A driver, _FREE, or NOBODY if what is there cannot be moved."""
        holders = self._network.holders
        if self._changed.has(counter):
            return self._occupants[counter]
        if holders.count(counter) == 0:
            return _FREE
        node = holders.only_holder(counter)
        return self._drivers[node] if node != NOBODY else node


def _has_partner(node: Node, grid: Grid) -> bool:
    if not isinstance(node.subject, Sum) or node.level != 1 or len(node.terms) != 2:
        return False
    outside = [x for x, _ in node.terms if grid.cell_of[x.index] == GAP]
    return len(outside) == 1 and outside[0].domain.size <= _MOST_VALUES


@final
class Rematched(MoveKind):
    """Another kind of move, followed by the matching."""

    def __init__(self, kind: MoveKind, seating: Seating) -> None:
        super().__init__(f"{kind.name}, rematched", kind.anchors, kind.move, kind.random)
        self._kind: Final = kind
        self._seating: Final = seating

    def propose(self, anchor: i64) -> bool:
        return self._kind.propose(anchor) and self._seating.complete()
