"""Solves the resource-constrained shortest path problem by labelling, limited to a beam."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.relaxation.columns.completion import Completion
from fzn_backend.relaxation.columns.diagram import Diagram
from fzn_backend.relaxation.columns.unrolling import hashed
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Stack, filled

_INDEX_BITS: Final = 22
_INDEX_MASK: Final = (1 << _INDEX_BITS) - 1
_LEAST_PROMISING: Final = 1 << 40
_TABLE_SIZE: Final = 1 << 16


@final
class Beam:
    """Extends *labels*, which are paths from the start, and keeps the best undominated of a layer.

    No path of a label costs less than its *base* plus the completion bound of its node.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock: Final = clock
        self.found: Final = Stack()  # labels of whole paths that beat the cost, the cheapest first
        self._nodes: Final = Stack()
        self._parents: Final = Stack()
        self._actions: Final = Stack()
        self._bases: Final = Stack()
        self._refunds: Final = Stack()  # the part of the base that the penalties account for
        self._strains: Final = Stack()  # a guess at what its shortest path's overuse would cost
        self._totals: Final = Stack()  # by label, then by resource
        self._rivals: Final = Stack()  # the label before it that has the same hash
        self._candidates: Final = Stack()  # pairs of a label and an edge
        self._heap: Final = Stack()
        self._labels_by_hash: Final = filled(_TABLE_SIZE, 0)
        self._least_dropped: i64 = 0

    def search(self, completion: Completion, width: i64, to_beat: i64) -> i64:
        """Fill `found`, and return a lower bound on all paths, which is capped at `to_beat`."""
        self.found.clear()
        bound = completion.bound()
        if bound >= to_beat:
            return to_beat
        self._start(completion, bound)
        self._least_dropped = to_beat
        first: i64 = 0
        for _layer in range(completion.diagram.layer_count):
            end = self._nodes.size
            self._expand(completion, first, bound, to_beat)
            while self._heap.size and self._nodes.size < end + width:
                self._admit(completion, _pop_least(self._heap) & _INDEX_MASK, to_beat)
            for place in range(self._heap.size):
                self._drop(completion, self._heap.at(place) & _INDEX_MASK)
            first = end
        for _, label in sorted([(self.cost_of(n), n) for n in range(first, self._nodes.size)]):
            self.found.push(label)
        least = self.cost_of(self.found.at(0)) if self.found.size else to_beat
        return max(bound, min(least, self._least_dropped))

    def cost_of(self, label: i64) -> i64:
        """Return the cost of a label that is a whole path."""
        return self._bases.at(label)

    def options_of(self, completion: Completion, label: i64) -> vec[i64]:
        layer = completion.diagram.layer_count
        options = filled(layer, 0)
        while label > 0:
            layer -= 1
            options[layer] = completion.diagram.action_options[self._actions.at(label)]
            label = self._parents.at(label)
        return options

    def _start(self, completion: Completion, bound: i64) -> None:
        diagram = completion.diagram
        completion.add_up_all_shortest_paths()
        for column in [self._nodes, self._parents, self._actions, self._strains, self._rivals]:
            column.clear()
            column.push(0)
        self._nodes.items[0] = diagram.start
        self._bases.clear()
        self._bases.push(bound - completion.to_end[diagram.start])
        self._refunds.clear()
        self._refunds.push(self._bases.at(0))
        self._totals.clear()
        for total in diagram.start_totals:
            self._totals.push(total)

    def _expand(self, completion: Completion, first: i64, bound: i64, to_beat: i64) -> None:
        diagram, heap, candidates = completion.diagram, self._heap, self._candidates
        actions, targets = diagram.edge_actions.items, diagram.edge_targets.items
        priced, to_end = completion.priced_costs, completion.to_end
        heap.clear()
        candidates.clear()
        for label in range(first, self._nodes.size):
            node, base = self._nodes.at(label), self._bases.at(label)
            for edge in range(diagram.first_edge.at(node), diagram.first_edge.at(node + 1)):
                estimate = base + priced[actions[edge]] + to_end[targets[edge]]
                if candidates.size > _INDEX_MASK:
                    self._least_dropped = min(self._least_dropped, estimate)
                elif estimate < to_beat:
                    promise = min(
                        max(estimate - bound, 0) + self._strains.at(label), _LEAST_PROMISING
                    )
                    heap.push((promise << _INDEX_BITS) | candidates.size)
                    candidates.push(label)
                    candidates.push(edge)
        for rank in range(heap.size >> 1):
            place = (heap.size >> 1) - 1 - rank
            _sift_down(heap, place, heap.at(place))
        self.clock.spend(5 * heap.size + 4 * (self._nodes.size - first))

    def _drop(self, completion: Completion, candidate: i64) -> None:
        diagram = completion.diagram
        label, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        estimate = self._bases.at(label) + completion.priced_costs[diagram.edge_actions.at(edge)]
        estimate += completion.to_end[diagram.edge_targets.at(edge)]
        self._least_dropped = min(self._least_dropped, estimate)

    def _admit(self, completion: Completion, candidate: i64, to_beat: i64) -> None:
        """Make the candidate a label, unless it is infeasible, too dear or dominated."""
        diagram, totals, count = completion.diagram, self._totals, completion.diagram.resource_count
        parent, edge = self._candidates.at(candidate), self._candidates.at(candidate + 1)
        action, target = diagram.edge_actions.at(edge), diagram.edge_targets.at(edge)
        self.clock.work += 16 + 5 * count
        totals.size = self._nodes.size * count
        cost = self._bases.at(parent) - self._refunds.at(parent)
        cost += completion.costs[diagram.action_options[action]] + diagram.action_costs[action]
        refund: i64 = 0
        strain: i64 = 0
        code = target
        for index in range(count):
            penalty, place = diagram.penalties[index], target * count + index
            total = totals.at(parent * count + index) + diagram.amounts[action * count + index]
            least, most = total + diagram.least_to_come[place], total + diagram.most_to_come[place]
            if least > penalty.high or most < penalty.low:
                return
            if penalty.free_low <= least and most <= penalty.free_high:
                # No path from here pays, so all such totals are alike.
                idle = penalty.free_high - most
                total, least, most = total + idle, least + idle, most + idle
            totals.push(total)
            multiplier = completion.multipliers[index]
            end = min(max(completion.best_totals[index], least), most)
            refund += penalty.at(end) + multiplier * (total - end)
            likely = total + completion.to_come[place]
            overuse = abs(likely - min(max(likely, penalty.low), penalty.high))
            strain += overuse * (abs(multiplier) + (completion.typical[index] >> 2)) >> 3
            if diagram.is_two_sided[index]:
                code = hashed(code, total)
        if cost + refund + completion.to_end[target] >= to_beat:
            return
        place = (code ^ (code >> 17)) & (_TABLE_SIZE - 1)
        latest = self._labels_by_hash[place]
        if latest >= self._nodes.size or self._nodes.at(latest) != target:
            latest = 0
        rival = latest
        while rival:
            self.clock.work += 3
            lead = cost - self._bases.at(rival) + self._refunds.at(rival)
            if lead >= 0 and self._beats_the_next(diagram, rival, lead):
                return
            rival = self._rivals.at(rival)
        self._labels_by_hash[place] = self._nodes.size
        self._rivals.push(latest)
        self._nodes.push(target)
        self._parents.push(parent)
        self._actions.push(action)
        self._bases.push(cost + refund)
        self._refunds.push(refund)
        self._strains.push(min(strain, _LEAST_PROMISING))

    def _beats_the_next(self, diagram: Diagram, rival: i64, lead: i64) -> bool:
        """Whether the rival dominates the new label: no penalty to come can use up its lead.

        Penalties are convex, so the rival's worst case is the path that adds most to a resource of
        which it has more, and least to one of which it has less.
        """
        totals, count = self._totals, diagram.resource_count
        for index in range(count):
            total = totals.at(self._nodes.size * count + index)
            more = totals.at(rival * count + index) - total
            if more:
                penalty, place = diagram.penalties[index], self._nodes.at(rival) * count + index
                if more > 0:
                    end = min(total + diagram.most_to_come[place], penalty.high)
                else:
                    end = max(total + diagram.least_to_come[place], penalty.low)
                if not penalty.low <= end + more <= penalty.high:
                    return False
                lead -= max(penalty.at(end + more) - penalty.at(end), 0)
                if lead < 0:
                    return False
        return True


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
