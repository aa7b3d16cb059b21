"""A part's clauses as a layered graph whose paths are the ways to satisfy them."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import Stack, filled, packed
from fzn_backend.search.parts.rules import Part

_WIDEST_LAYER: Final = 2_000
_MOST_SUMS: Final = 200
_LARGEST_AMOUNT: Final = 1 << 20
END: Final = 0


class NoDiagramError(Exception):
    """The part has no solution, or its diagram would be too large."""


@final
class Diagram:
    """Layer k fills the part's slot k. Options are numbered through all layers.

    An edge takes one option, and leads to a node of a lower number. Every path reaches END.
    """

    def __init__(self, part: Part, sizes: list[int], clock: Clock) -> None:
        self.layer_count: Final[i64] = len(part.slots)
        self.first_options: Final = [0]
        for slot in part.slots:
            self.first_options.append(self.first_options[-1] + sizes[slot])
        self.first_edge: Final = Stack()
        self.edge_options: Final = Stack()
        self.edge_targets: Final = Stack()
        self._merge_equivalent_states(_transitions(part, sizes, clock))
        self.node_count: Final[i64] = self.first_edge.size - 1
        self.start: Final[i64] = self.node_count - 1

        if len(part.sums) > _MOST_SUMS or any(each.limit < 0 for each in part.sums):
            raise NoDiagramError
        self.sum_count: Final[i64] = len(part.sums)
        self.limits: Final = packed([each.limit for each in part.sums])
        amounts = [
            each.amounts[slot][option] if slot in each.amounts else 0
            for slot in part.slots
            for option in range(sizes[slot])
            for each in part.sums
        ]
        if max([0, *amounts]) > _LARGEST_AMOUNT:
            raise NoDiagramError
        self.amounts: Final = packed(amounts)  # by option, then by sum
        self.least_to_come: Final = self._extreme_to_come(-1)  # by node, then by sum
        self.most_to_come: Final = self._extreme_to_come(1)
        clock.spend(self.edge_options.size * self.sum_count)

    def _merge_equivalent_states(self, layers: list[list[list[int]]]) -> None:
        """From the last layer back: drop dead ends, and share nodes that have the same edges."""
        self.first_edge.push(0)
        self.first_edge.push(0)
        nodes = [END]
        for layer in range(len(layers) - 1, -1, -1):
            known: dict[tuple[int, ...], int] = {}
            earlier_nodes: list[int] = []
            for successors in layers[layer]:
                targets = tuple([nodes[state] if state >= 0 else -1 for state in successors])
                if max(targets) >= 0 and targets not in known:
                    known[targets] = self.first_edge.size - 1
                    for option, target in enumerate(targets):
                        if target >= 0:
                            self.edge_options.push(self.first_options[layer] + option)
                            self.edge_targets.push(target)
                    self.first_edge.push(self.edge_options.size)
                earlier_nodes.append(known.get(targets, -1))
            nodes = earlier_nodes
        if nodes == [-1]:
            raise NoDiagramError

    def _extreme_to_come(self, sign: i64) -> vec[i64]:
        sums = self.sum_count
        extremes = filled(self.node_count * sums, 0)
        for node in range(1, self.node_count):
            first = self.first_edge.at(node)
            for edge in range(first, self.first_edge.at(node + 1)):
                option, target = self.edge_options.at(edge), self.edge_targets.at(edge)
                for index in range(sums):
                    amount = self.amounts[option * sums + index] + extremes[target * sums + index]
                    if edge == first or sign * amount > sign * extremes[node * sums + index]:
                        extremes[node * sums + index] = amount
        return extremes


def _transitions(part: Part, sizes: list[int], clock: Clock) -> list[list[list[int]]]:
    """For each layer, state and option: the next state, or -1.

    A state is the set of clauses, as bits, that have begun and are not yet satisfied.
    """
    layer_of = {slot: layer for layer, slot in enumerate(part.slots)}
    beginning, ending = [0 for _ in part.slots], [0 for _ in part.slots]
    satisfied = [[0 for _ in range(sizes[slot])] for slot in part.slots]
    for number, clause in enumerate(part.clauses):
        bit = 1 << number
        beginning[min([layer_of[slot] for slot in clause])] |= bit
        ending[max([layer_of[slot] for slot in clause])] |= bit
        for slot, options in clause.items():
            for option in range(sizes[slot]):
                if options >> option & 1:
                    satisfied[layer_of[slot]][option] |= bit
        clock.spend(100)
    layers: list[list[list[int]]] = []
    states = {0: 0}
    for layer in range(len(part.slots)):
        following: dict[int, int] = {}
        unsatisfied = [~bits for bits in satisfied[layer]]
        rows: list[list[int]] = []
        for state in states:
            remaining = [(state | beginning[layer]) & bits for bits in unsatisfied]
            rows.append(
                [
                    -1 if bits & ending[layer] else following.setdefault(bits, len(following))
                    for bits in remaining
                ]
            )
        if len(following) > _WIDEST_LAYER:
            raise NoDiagramError
        clock.spend(40 * len(states) * len(unsatisfied))
        layers.append(rows)
        states = following
    return layers
