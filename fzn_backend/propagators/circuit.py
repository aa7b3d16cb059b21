"""circuit and subcircuit, by subtour elimination: no path of fixed arcs may close too early.

The successors form one cycle. A node that is its own successor stays out of it.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.engine.values import ValueTable
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import packed

# Each node has these trailed cells, which describe the path of fixed arcs that it is an end of.
_START: Final = 0  # the first node of the path that ends here, or _INSIDE
_END: Final = 1  # the last node of the path that starts here, or _INSIDE
_ARCS: Final = 2  # the length of the path that starts here
_CELLS: Final = 3
_INSIDE: Final = -1

_NONE: Final = -1


@final
class Circuit(Propagator):
    """Joins fixed arcs into paths, and keeps each from closing early, in constant time an arc.

    The successors must be all different. `loops` says of each node that it stays out. A successor
    whose table is empty has no Booleans, and loses a value only at a bound.
    """

    def __init__(
        self, domains: Domains, successors: list[ValueTable], loops: list[int], first: i64
    ) -> None:
        super().__init__(MEDIUM)
        self.explains_cheaply = True
        self.successors: Final = vec[ValueTable](successors)
        self.loops: Final = packed(loops)
        self.first: Final = first  # the value that names node 0
        self._first_cell: Final = domains.new_cells(_CELLS * len(successors), 0)
        self._required_cell: Final = domains.new_cell(0)  # how many nodes cannot stay out
        self._closable_cell: Final = domains.new_cell(_NONE)  # the end of a path with all of them
        self._changed: Final = IndexSet(len(successors))
        self._path: Final = IndexSet(len(successors))

    def _cell(self, node: i64, field: i64) -> i64:
        return self._first_cell + _CELLS * node + field

    def subscribe(self, queue: Queue) -> None:
        domains = queue.domains
        for node in range(len(self.successors)):
            domains.set_cell(self._cell(node, _START), node)
            domains.set_cell(self._cell(node, _END), node)
            self._changed.add(node)
            queue.tell(self, self.successors[node].view, node)
            queue.tell(self, opposite(self.successors[node].view), node)
            queue.tell(self, opposite(self.loops[node]), len(self.loops))
            if domains.is_false(self.loops[node]):
                self.notice(domains, len(self.loops))

    def notice(self, domains: Domains, tag: i64) -> bool:
        """The tag is a node whose successor changed, or the node count if one cannot stay out."""
        node = tag
        if tag == len(self.loops):
            domains.set_cell(self._required_cell, domains.cell(self._required_cell) + 1)
            node = domains.cell(self._closable_cell)
            if node == _NONE:
                return False
        elif not domains.is_fixed(self.successors[node].view) and (
            len(self.successors[node].values) or domains.cell(self._cell(node, _START)) == node
        ):
            return False
        self._changed.add(node)
        return True

    def propagate(self, domains: Domains) -> bool:
        while self._changed.size:
            domains.clock.spend(16)
            node = self._changed.pop()
            start, view = domains.cell(self._cell(node, _START)), self.successors[node].view
            if start == _INSIDE:
                continue
            if domains.is_fixed(view):
                if not self._extend(domains, start, node, domains.min(view) - self.first):
                    return False
            elif start != node and not self._keep_open(domains, start, node):
                return False
        return True

    def _extend(self, domains: Domains, start: i64, node: i64, successor: i64) -> bool:
        end = domains.cell(self._cell(successor, _END))
        if successor == node or end == _INSIDE:
            return True  # all_different refutes a second arc into a node
        arcs = domains.cell(self._cell(start, _ARCS)) + 1
        domains.set_cell(self._cell(node, _START), _INSIDE)
        domains.set_cell(self._cell(successor, _END), _INSIDE)
        if successor == start:
            return self._leave_others_out(domains, start, arcs)
        arcs += domains.cell(self._cell(successor, _ARCS))
        domains.set_cell(self._cell(start, _ARCS), arcs)
        domains.set_cell(self._cell(start, _END), end)
        domains.set_cell(self._cell(end, _START), start)
        self._changed.add(end)
        return True

    def _keep_open(self, domains: Domains, start: i64, end: i64) -> bool:
        """The path must not close while a node outside it is required."""
        arcs = domains.cell(self._cell(start, _ARCS))
        if domains.cell(self._required_cell) <= arcs + 1 - domains.max(self.loops[end]):
            domains.set_cell(self._closable_cell, end)
            return True
        last, closing = self.successors[end], self.first + start
        reason = self.lazily(domains.note(start, arcs))
        if len(last.values):
            return domains.make_false(last.literal(closing), reason)
        if closing == domains.min(last.view):
            return domains.raise_min(last.view, closing + 1, reason)
        return closing != domains.max(last.view) or domains.lower_max(
            last.view, closing - 1, reason
        )

    def _leave_others_out(self, domains: Domains, start: i64, arcs: i64) -> bool:
        self._follow(domains, start, arcs)
        reason = self.lazily(domains.note(start, arcs))
        for node in range(len(self.successors)):
            if not self._path.has(node) and not domains.make_true(self.loops[node], reason):
                return False
        return True

    def _follow(self, domains: Domains, node: i64, arcs: i64) -> None:
        """Collect the nodes of so many fixed arcs in `_path`."""
        domains.clock.work += 8 * arcs
        self._path.clear()
        self._path.add(node)
        while arcs:
            node = domains.min(self.successors[node].view) - self.first
            self._path.add(node)
            arcs -= 1

    def explain(self, why: ReasonBuilder) -> None:
        path, arcs = self._path, why.recall(1)
        self._follow(why.domains, why.recall(0), arcs)
        for index in range(arcs):
            self.successors[path.at(index)].explain_value(why)
        is_open = path.size > arcs
        if is_open:
            why.add_min(why.view, why.bound - 1)
            node: i64 = 0
            while path.has(node) or why.max(self.loops[node]) == 1:
                node += 1
            why.add(opposite(self.loops[node]))
