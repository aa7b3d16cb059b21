"""Beam search for a cheap path through a diagram that keeps to its sums."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import Stack, filled
from fzn_backend.search.parts.guide import UNREACHABLE, Guide

_INDEX_BITS: Final = 22
_INDEX_MASK: Final = (1 << _INDEX_BITS) - 1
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
        self._labels_by_hash: Final = filled(_TABLE_SIZE, 0)
        self._least_dropped: i64 = 0

    def search(self, guide: Guide, width: i64, to_beat: i64, plan: vec[i64]) -> i64:
        """Overwrite the plan, an option for each layer, if a path costs less than `to_beat`.

        Returns a cost that no path is below. That is the least cost if the beam was wide enough.
        """
        if guide.bound() >= to_beat:
            return to_beat
        self._start(guide)
        self._least_dropped = cutoff = to_beat + guide.refund
        first: i64 = 0
        for _layer in range(guide.diagram.layer_count):
            end = self._nodes.size
            self._expand(guide, first, cutoff)
            while self._heap.size and self._nodes.size < end + width:
                self._admit(guide, _pop_least(self._heap) & _INDEX_MASK)
            for place in range(self._heap.size):
                self._drop(guide, self._heap.at(place) & _INDEX_MASK)
            first = end
        for label in range(first, self._nodes.size):
            cost = self._cost_of(label, guide)
            if cost < to_beat:
                to_beat = cost
                self._write_plan(label, plan)
        return min(to_beat, self._least_dropped - guide.refund)

    def _start(self, guide: Guide) -> None:
        guide.total_up_shortest_paths()
        columns = [self._nodes, self._parents, self._options, self._tolled_costs, self._strains]
        for column in columns:
            column.clear()
            column.push(0)
        self._nodes.items[0] = guide.diagram.start
        self._totals.clear()
        for _index in range(guide.diagram.sum_count):
            self._totals.push(0)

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
                if candidates.size > _INDEX_MASK:
                    self._least_dropped = min(self._least_dropped, estimate)
                elif estimate < cutoff:
                    promise = min(estimate + self._strains.at(label), UNREACHABLE)
                    heap.push((promise << _INDEX_BITS) | candidates.size)
                    candidates.push(label)
                    candidates.push(edge)
        for rank in range(heap.size >> 1):
            place = (heap.size >> 1) - 1 - rank
            _sift_down(heap, place, heap.at(place))
        self.clock.spend(5 * heap.size)

    def _drop(self, guide: Guide, candidate: i64) -> None:
        diagram = guide.diagram
        label, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        estimate = self._tolled_costs.at(label) + guide.tolled_costs[diagram.edge_options.at(edge)]
        estimate += guide.to_end[diagram.edge_targets.at(edge)]
        self._least_dropped = min(self._least_dropped, estimate)

    def _admit(self, guide: Guide, candidate: i64) -> None:
        """Unless it cannot keep to a sum. Of two with the same node and totals, one is enough."""
        diagram, totals, sums = guide.diagram, self._totals, guide.diagram.sum_count
        parent, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        option, target = diagram.edge_options.at(edge), diagram.edge_targets.at(edge)
        self.clock.work += 16 + 2 * sums
        totals.size = self._nodes.size * sums
        tolled_cost = self._tolled_costs.at(parent) + guide.tolled_costs[option]
        strain: i64 = 0
        code = target
        for index in range(sums):
            total = totals.at(parent * sums + index) + diagram.amounts[option * sums + index]
            room = diagram.limits[index] - total
            if room < diagram.least_to_come[target * sums + index]:
                return
            # Room that no path can use counts as used, so that more labels are alike.
            idle = max(room - diagram.most_to_come[target * sums + index], 0)
            totals.push(total + idle)
            tolled_cost += idle * guide.tolls[index]
            strain += guide.strain(target, index, total)
            code = (code * 1_000_003 + total + idle) & _HASH_MASK
        place = (code ^ (code >> 17)) & (_TABLE_SIZE - 1)
        twin = self._labels_by_hash[place]
        if not self._is_like_the_next(twin, target, sums):
            self._labels_by_hash[place] = self._nodes.size
            self._nodes.push(target)
            self._parents.push(parent)
            self._options.push(option)
            self._tolled_costs.push(tolled_cost)
            self._strains.push(strain)
        elif tolled_cost < self._tolled_costs.at(twin):
            self._parents.items[twin] = parent
            self._options.items[twin] = option
            self._tolled_costs.items[twin] = tolled_cost

    def _is_like_the_next(self, label: i64, node: i64, sums: i64) -> bool:
        totals, following = self._totals, self._nodes.size
        if label >= following or self._nodes.at(label) != node:
            return False
        for index in range(sums):
            if totals.at(label * sums + index) != totals.at(following * sums + index):
                return False
        return True

    def _cost_of(self, label: i64, guide: Guide) -> i64:
        cost: i64 = 0
        while label > 0:
            cost += guide.costs[self._options.at(label)]
            label = self._parents.at(label)
        return cost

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
