"""For each node, the edges to the nodes that read it."""

from typing import Final, TypeAlias, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.nodes import Node, Nodes
from fzn_backend.model.functions import Function
from fzn_backend.support.clock import Clock

EARLY: Final = 0
LATE: Final = 1
NO_LISTS: Final = -(2**61)
NODE_BITS: Final = 32  # a word holds a node in its low bits, and a small number above them
NODE_MASK: Final = 2**32 - 1

_WIDEST_FOR_LISTS: Final = 4096
_MOST_EXCEPTIONS: Final = 32
_LARGEST_STEP: Final = 2**29

Edge: TypeAlias = tuple[int, Function]  # the reader, and its function of the node


@final
class Wiring:
    """A node's edges leave by two *ports*, 2 * node + stage, for its early and its late readers.

    Most functions, such as "x is v", are constant but for a few values. Such a *sparse* edge is
    listed under just those values, with its step from the constant, and costs nothing otherwise.
    """

    def __init__(self, nodes: Nodes, curves: Curves, clock: Clock) -> None:
        self.lists = vec[i64]()  # by port. Plus a value, it is an index into `sparse_starts`
        self.sparse_starts = vec[i64]([0])
        self.sparse = vec[i64]()  # a step and a reader in each word
        self.dense_starts = vec[i64]([0])  # by port
        self.dense = vec[i64]()  # pairs of a reader and a curve
        self.tally_starts = vec[i64]([0])  # by node
        self.tallies = vec[i64]()  # pairs of a counter, and a curve that is added to its number
        self.operand_starts = vec[i64]([0])  # by tally, counting pairs
        self.operands = vec[i64]()  # pairs of a node and its place in `tallies`
        self.relays = vec[i64]()  # by relay, its leaf and the index of its term's height at 0
        self.relay_heights = vec[i64]()
        self.most_updates = 0  # that one move can cause

        ports: list[list[Edge]] = [[] for _ in range(2 * nodes.first_leaf)]
        for reader in nodes.all:
            stage = EARLY if reader.is_early else LATE
            for variable, function in reader.terms:
                port = 2 * nodes.of_variable[variable.index].number + stage
                ports[port].append((reader.number, function))
        known: dict[object, int] = {}
        for port, edges in enumerate(ports):
            lists = len(self.sparse_starts)
            self._add_port(nodes.all[port // 2], edges, curves, known)
            self.most_updates += 2 * len(edges)
            clock.spend(200 * (1 + len(edges) + len(self.sparse_starts) - lists))
        self._add_tallies(nodes, curves)
        self._add_relays(nodes, ports)

    def _add_relays(self, nodes: Nodes, ports: list[list[Edge]]) -> None:
        zeros: dict[Function, int] = {}
        for relay in nodes.all[nodes.first_relay : nodes.first_leaf]:
            ((leaf, function),) = ports[2 * relay.number + EARLY] + ports[2 * relay.number + LATE]
            if function not in zeros:
                zeros[function] = len(self.relay_heights) - relay.low
                heights = [function.at(value) for value in range(relay.low, relay.high + 1)]
                self.relay_heights = extend(self.relay_heights, heights)
            self.relays = append(append(self.relays, leaf), zeros[function])
            self.most_updates += 2 * len(relay.terms)

    def _add_port(
        self, source: Node, edges: list[Edge], curves: Curves, known: dict[object, int]
    ) -> None:
        """Add a port's edges. Ports with equal sparse edges share lists, to spare the CPU cache."""
        may_list = source.high - source.low < min(_WIDEST_FOR_LISTS, 32 + 16 * len(edges))
        sparse: list[Edge] = []
        for edge in edges:
            if may_list and _is_sparse(edge[1]):
                sparse.append(edge)
            else:
                self.dense = append(append(self.dense, edge[0]), curves.of(edge[1]))
        self.dense_starts = append(self.dense_starts, len(self.dense))
        key = tuple(sparse)
        if key not in known:
            known[key] = self._add_lists(source, sparse) if sparse else NO_LISTS
        self.lists = append(self.lists, known[key])

    def _add_lists(self, source: Node, edges: list[Edge]) -> int:
        by_value: list[list[int]] = [[] for _ in range(source.high - source.low + 1)]
        for reader, function in edges:
            for value, step in function.sparse()[1].items():
                by_value[value - source.low].append((step << NODE_BITS) + reader)
        start = len(self.sparse_starts) - 1
        for words in by_value:
            self.sparse = extend(self.sparse, words)
            self.sparse_starts = append(self.sparse_starts, len(self.sparse))
        return start - source.low

    def _add_tallies(self, nodes: Nodes, curves: Curves) -> None:
        by_node: list[list[int]] = [[] for _ in range(nodes.first_leaf)]
        for tally in nodes.tallies:
            for operand in tally.operands:
                counter = tally.first_counter + operand.constant - tally.low
                for variable, function in operand.terms:
                    source = nodes.of_variable[variable.index].number
                    self.operands = append(append(self.operands, source), len(by_node[source]))
                    by_node[source] += [counter, curves.of(function)]
            self.operand_starts = append(self.operand_starts, len(self.operands) // 2)
        for words in by_node:
            self.tallies = extend(self.tallies, words)
            self.tally_starts = append(self.tally_starts, len(self.tallies))
        for pair in range(0, len(self.operands), 2):
            self.operands[pair + 1] += self.tally_starts[self.operands[pair]]
        self.most_updates += len(self.tallies)


def _is_sparse(function: Function) -> bool:
    size = function.domain.size
    if (function.slope and size > 2) or function.high - function.low > _LARGEST_STEP:
        return False
    return len(function.sparse()[1]) <= min(size // 2, _MOST_EXCEPTIONS)
