"""A cheap path through a diagram that keeps to its sums."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import Stack, filled
from fzn_backend.search.parts.diagram import END, Diagram
from fzn_backend.tune import T

UNREACHABLE: Final = 1 << 40
_INDEX_BITS: Final = 22
_TOLL_ROUNDS: Final = int(T("TR", 4))
_TABLE_SIZE: Final = 1 << 14
_HASH_MASK: Final = (1 << 40) - 1


@final
class Planner:
    """Beam search, guided by shortest paths on which the sums are not limited but tolled."""

    def __init__(self, diagram: Diagram, beam: "Beam") -> None:
        self.diagram: Final = diagram
        self.beam: Final = beam
        self.costs: Final = filled(diagram.first_options[-1], 0)  # by option; for the caller to set
        self.plan: Final = filled(diagram.layer_count, -1)  # the option taken in each layer
        self.tolled_costs: Final = filled(len(self.costs), 0)
        self.to_end: Final = filled(diagram.node_count, 0)
        self._tolls: Final = filled(diagram.sum_count, 0)
        self._best_tolls: Final = filled(diagram.sum_count, 0)
        self._excesses: Final = filled(diagram.sum_count, 0)

    def has_plan(self) -> bool:
        return self.plan[0] >= 0

    def improve(self, width: i64) -> None:
        """Replace the plan if a cheaper one turns up at the current costs."""
        to_beat: i64 = 0
        for option in self.plan:
            to_beat += self.costs[option]
        if not self.has_plan():
            to_beat = UNREACHABLE
        refund = self._set_tolls(to_beat)
        if self.to_end[self.diagram.start] - refund < to_beat:
            self.beam.search(self, width, to_beat, refund)

    def _set_tolls(self, to_beat: i64) -> i64:
        """A few subgradient steps. Returns the tolls on the limits."""
        tolls, best_tolls, excesses = self._tolls, self._best_tolls, self._excesses
        best_bound: i64 = -UNREACHABLE
        damping: i64 = 2
        for _round in range(i64(_TOLL_ROUNDS if self.has_plan() else 10 * _TOLL_ROUNDS)):
            refund = self._find_shortest_paths()
            bound = self.to_end[self.diagram.start] - refund
            if bound >= to_beat:
                return refund
            if bound > best_bound:
                best_bound = bound
                _copy(tolls, best_tolls)
            else:
                damping += damping >> 1
            length = self._measure_excesses()
            if length == 0:
                break
            gap = to_beat - bound if self.has_plan() else self.beam.typical_cost
            for index in range(len(tolls)):
                tolls[index] = max(tolls[index] + gap * excesses[index] // (damping * length), 0)
        _copy(best_tolls, tolls)
        return self._find_shortest_paths()

    def _find_shortest_paths(self) -> i64:
        diagram, tolled, to_end = self.diagram, self.tolled_costs, self.to_end
        amounts, sums = diagram.amounts, diagram.sum_count
        _copy(self.costs, tolled)
        refund: i64 = 0
        for index in range(sums):
            toll = self._tolls[index]
            refund += toll * diagram.limits[index]
            for option in range(len(tolled) if toll else i64(0)):
                tolled[option] += toll * amounts[option * sums + index]
        options, targets = diagram.edge_options.items, diagram.edge_targets.items
        first_edge = diagram.first_edge.items
        for node in range(1, diagram.node_count):
            least: i64 = UNREACHABLE
            for edge in range(first_edge[node], first_edge[node + 1]):
                least = min(least, tolled[options[edge]] + to_end[targets[edge]])
            to_end[node] = least
        self.beam.clock.spend(diagram.edge_options.size // 2)
        return refund

    def _measure_excesses(self) -> i64:
        """Of the shortest path over each limit. Returns the sum of their squares."""
        diagram, excesses, sums = self.diagram, self._excesses, self.diagram.sum_count
        for index in range(sums):
            excesses[index] = -diagram.limits[index]
        node = diagram.start
        while node != END:
            edge = diagram.first_edge.at(node)
            option, target = diagram.edge_options.at(edge), diagram.edge_targets.at(edge)
            while self.tolled_costs[option] + self.to_end[target] != self.to_end[node]:
                edge += 1
                option, target = diagram.edge_options.at(edge), diagram.edge_targets.at(edge)
            for index in range(sums):
                excesses[index] += diagram.amounts[option * sums + index]
            node = target
        length: i64 = 0
        for index in range(sums):
            if self._tolls[index] == 0 and excesses[index] < 0:
                excesses[index] = 0
            length += excesses[index] * excesses[index]
        return length


def _copy(source: vec[i64], target: vec[i64]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@final
class Beam:
    """A *label* is a path from the start. Each layer keeps the most promising distinct ones."""

    def __init__(self, clock: Clock, typical_cost: i64) -> None:
        self.clock: Final = clock
        self.typical_cost: Final = typical_cost
        self._nodes: Final = Stack()
        self._parents: Final = Stack()
        self._options: Final = Stack()
        self._tolled_costs: Final = Stack()
        self._totals: Final = Stack()  # by label, then by sum
        self._candidates: Final = Stack()  # pairs of a label and an edge
        self._heap: Final = Stack()
        self._seen: Final = filled(_TABLE_SIZE, -1)
        self._searches: i64 = 0

    def search(self, planner: Planner, width: i64, to_beat: i64, refund: i64) -> None:
        diagram = planner.diagram
        self._searches += 1
        for stack in (self._nodes, self._parents, self._options, self._tolled_costs, self._totals):
            stack.clear()
        self._add_label(diagram.start, -1, -1, 0)
        for _index in range(diagram.sum_count):
            self._totals.push(0)
        first: i64 = 0
        for _layer in range(diagram.layer_count):
            end = self._nodes.size
            self._expand(planner, first, to_beat + refund)
            self.clock.spend(2 * self._heap.size)
            while self._heap.size and self._nodes.size < end + width:
                self._admit(planner, _pop_least(self._heap) & ((1 << _INDEX_BITS) - 1))
            first = end
        for label in range(first, self._nodes.size):
            cost: i64 = 0
            step = label
            while step > 0:
                cost += planner.costs[self._options.at(step)]
                step = self._parents.at(step)
            if cost < to_beat:
                to_beat = cost
                self._write_plan(label, planner.plan)

    def _add_label(self, node: i64, parent: i64, option: i64, tolled_cost: i64) -> None:
        self._nodes.push(node)
        self._parents.push(parent)
        self._options.push(option)
        self._tolled_costs.push(tolled_cost)

    def _expand(self, planner: Planner, first: i64, cutoff: i64) -> None:
        diagram, heap, candidates = planner.diagram, self._heap, self._candidates
        options, targets = diagram.edge_options.items, diagram.edge_targets.items
        tolled, to_end = planner.tolled_costs, planner.to_end
        heap.clear()
        candidates.clear()
        for label in range(first, self._nodes.size):
            node, so_far = self._nodes.at(label), self._tolled_costs.at(label)
            for edge in range(diagram.first_edge.at(node), diagram.first_edge.at(node + 1)):
                estimate = so_far + tolled[options[edge]] + to_end[targets[edge]]
                if estimate < cutoff:
                    heap.push((estimate << _INDEX_BITS) | candidates.size)
                    candidates.push(label)
                    candidates.push(edge)
        for rank in range(heap.size >> 1):
            place = (heap.size >> 1) - 1 - rank
            _sift_down(heap, place, heap.at(place))

    def _admit(self, planner: Planner, candidate: i64) -> None:
        """Unless it cannot keep to a sum, or a cheaper label has the same node and totals."""
        diagram, totals, sums = planner.diagram, self._totals, planner.diagram.sum_count
        label, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        option, target = diagram.edge_options.at(edge), diagram.edge_targets.at(edge)
        self.clock.work += 8 + sums
        fingerprint = (self._searches * 7_919 + target) & _HASH_MASK
        for index in range(sums):
            total = totals.at(label * sums + index) + diagram.amounts[option * sums + index]
            if total + diagram.least_to_come[target * sums + index] > diagram.limits[index]:
                totals.size = self._nodes.size * sums
                return
            totals.push(total)
            fingerprint = (fingerprint * 1_000_003 + total) & _HASH_MASK
        place = (fingerprint ^ (fingerprint >> 17)) & (_TABLE_SIZE - 1)
        seen = self._seen
        if seen[place] == fingerprint:
            totals.size = self._nodes.size * sums
            return
        seen[place] = fingerprint
        tolled_cost = self._tolled_costs.at(label) + planner.tolled_costs[option]
        self._add_label(target, label, option, tolled_cost)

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
