"""A network's invariants, and the lists by which a node tells them that it has changed."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import NO_CURVE, Curves
from fzn_backend.local.invariants.invariant import Incremental, Invariant
from fzn_backend.local.invariants.registry import Registry
from fzn_backend.local.nodes import Nodes
from fzn_backend.model.variables import Sum
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import filled, packed, starts_of

NO_INVARIANT: Final = -1


@final
class Invariants:
    def __init__(self, nodes: Nodes, curves: Curves, values: vec[i64]) -> None:
        self.places: Final = filled(nodes.first_leaf, NO_INVARIANT)  # in `all`, by node
        self.all: Final[list[Invariant]] = []
        registry = Registry(nodes, curves, values)
        changes: list[IndexSet] = []
        watches: list[list[int]] = [[] for _ in range(nodes.first_leaf)]
        for node in nodes.all[nodes.choice_count : nodes.first_leaf]:
            if isinstance(node.subject, Sum):
                continue
            invariant = registry.invariant_for(node)
            self.places[node.number] = len(self.all)
            self.all.append(invariant)
            if isinstance(invariant, Incremental):
                operands = invariant.operands
                for index in range(operands.count):
                    if operands.functions[index] != NO_CURVE:
                        watches[operands.nodes[index]] += [len(changes), int(index)]
                changes.append(invariant.changed)
        self.are_watching: Final = bool(changes)
        self._changes: Final = vec[IndexSet](changes)
        self._watches: Final = packed([word for each in watches for word in each])
        self._starts: Final = starts_of(watches)

    def tell(self, node: i64) -> None:
        """To be called when the node changes, and again when that is undone."""
        for watch in range(self._starts[node], self._starts[node + 1], 2):
            self._changes[self._watches[watch]].add(self._watches[watch + 1])
