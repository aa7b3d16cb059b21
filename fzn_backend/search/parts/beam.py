"""Beam search for a cheap path through a diagram that keeps to its sums."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import Stack, filled
from fzn_backend.search.parts.guide import Guide

_INDEX_BITS: Final = 22
_TABLE_SIZE: Final = 1 << 14
_HASH_MASK: Final = (1 << 40) - 1


@final
class Beam:
    """A *label* is a path from the start. Each layer keeps the most promising distinct ones."""

    def __init__(self, clock: Clock) -> None:
        self.clock: Final = clock
        self._nodes: Final = Stack()
        self._parents: Final = Stack()
        self._options: Final = Stack()
        self._tolled_costs: Final = Stack()
        self._strains: Final = Stack()
        self._totals: Final = Stack()  # by label, then by sum
        self._candidates: Final = Stack()  # pairs of a label and an edge
        self._heap: Final = Stack()
        self._seen: Final = filled(_TABLE_SIZE, -1)
        self._searches: i64 = 0

    def search(self, guide: Guide, width: i64, to_beat: i64, plan: vec[i64]) -> None:
        """Overwrite the plan, an option for each layer, if a path costs less than `to_beat`."""
        diagram = guide.diagram
        guide.total_up_shortest_paths()
        self._searches += 1
        for stack in (
            self._nodes,
            self._parents,
            self._options,
            self._tolled_costs,
            self._strains,
            self._totals,
        ):
            stack.clear()
        self._add_label(diagram.start, -1, -1, 0, 0)
        for _index in range(diagram.sum_count):
            self._totals.push(0)
        first: i64 = 0
        for _layer in range(diagram.layer_count):
            end = self._nodes.size
            self._expand(guide, first, to_beat + guide.refund)
            self.clock.spend(4 * self._heap.size)
            while self._heap.size and self._nodes.size < end + width:
                self._admit(guide, _pop_least(self._heap) & ((1 << _INDEX_BITS) - 1))
            first = end
        for label in range(first, self._nodes.size):
            cost: i64 = 0
            step = label
            while step > 0:
                cost += guide.costs[self._options.at(step)]
                step = self._parents.at(step)
            if cost < to_beat:
                to_beat = cost
                self._write_plan(label, plan)

    def _add_label(
        self, node: i64, parent: i64, option: i64, tolled_cost: i64, strain: i64
    ) -> None:
        self._nodes.push(node)
        self._parents.push(parent)
        self._options.push(option)
        self._tolled_costs.push(tolled_cost)
        self._strains.push(strain)

    def _expand(self, guide: Guide, first: i64, cutoff: i64) -> None:
        diagram, heap, candidates = guide.diagram, self._heap, self._candidates
        options, targets = diagram.edge_options.items, diagram.edge_targets.items
        tolled, to_end = guide.tolled_costs, guide.to_end
        heap.clear()
        candidates.clear()
        for label in range(first, self._nodes.size):
            node, so_far = self._nodes.at(label), self._tolled_costs.at(label)
            for edge in range(diagram.first_edge.at(node), diagram.first_edge.at(node + 1)):
                estimate = so_far + tolled[options[edge]] + to_end[targets[edge]]
                if estimate < cutoff:
                    heap.push(
                        ((estimate + self._strains.at(label)) << _INDEX_BITS) | candidates.size
                    )
                    candidates.push(label)
                    candidates.push(edge)
        for rank in range(heap.size >> 1):
            place = (heap.size >> 1) - 1 - rank
            _sift_down(heap, place, heap.at(place))

    def _admit(self, guide: Guide, candidate: i64) -> None:
        """Unless it cannot keep to a sum, or a cheaper label has the same node and totals."""
        diagram, totals, sums = guide.diagram, self._totals, guide.diagram.sum_count
        label, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        option, target = diagram.edge_options.at(edge), diagram.edge_targets.at(edge)
        self.clock.work += 16 + 2 * sums
        strain: i64 = 0
        fingerprint = (self._searches * 7_919 + target) & _HASH_MASK
        for index in range(sums):
            total = totals.at(label * sums + index) + diagram.amounts[option * sums + index]
            if total + diagram.least_to_come[target * sums + index] > diagram.limits[index]:
                totals.size = self._nodes.size * sums
                return
            totals.push(total)
            strain += guide.strain(target, index, total)
            fingerprint = (fingerprint * 1_000_003 + total) & _HASH_MASK
        place = (fingerprint ^ (fingerprint >> 17)) & (_TABLE_SIZE - 1)
        seen = self._seen
        if seen[place] == fingerprint:
            totals.size = self._nodes.size * sums
            return
        seen[place] = fingerprint
        tolled_cost = self._tolled_costs.at(label) + guide.tolled_costs[option]
        self._add_label(target, label, option, tolled_cost, strain)

    def _write_plan(self, label: i64, plan: vec[i64]) -> None:
        layer = len(plan)
        while label > 0:
            layer -= 1
            plan[layer] = self._options.at(label)
            label = self._parents.at(label)


def _pop_least(heap: Stack) -> i64:
    least, last = heap.at(0), heap.pop()
    if heap.size:
        _sift_down(heap, 0, last)
    return least


def _sift_down(heap: Stack, place: i64, key: i64) -> None:
    keys, size = heap.items, heap.size
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[place] = keys[child]
        place = child
    keys[place] = key
