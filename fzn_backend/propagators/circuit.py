"""Successors form one circuit. A node that is its own successor stays out of it."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import Reason, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.values import ValueTable
from fzn_backend.engine.vectors import IndexSet, filled, packed

_NONE: Final = -1


@final
class Circuit(Propagator):
    """Keeps each fixed path from closing early. The successors must be all different.

    `loops` says of each node that it stays out. A successor whose table is empty has no Booleans,
    and loses a value only at a bound.
    """

    def __init__(self, successors: list[ValueTable], loops: list[int], first: i64) -> None:
        super().__init__(MEDIUM)
        self.successors: Final = vec[ValueTable](successors)
        self.loops: Final = packed(loops)
        self.first: Final = first  # the value that names node 0
        self.next = filled(len(successors), _NONE)
        self.entered: Final = IndexSet(len(successors))
        self.visited: Final = IndexSet(len(successors))
        self.path: Final = IndexSet(len(successors))

    def subscribe(self, queue: Queue) -> None:
        for node in range(len(self.successors)):
            successor = self.successors[node]
            if len(successor.values):
                queue.on_fixed(self, successor.view)
            else:
                queue.on_bounds(self, successor.view)
            queue.on_max(self, self.loops[node])

    def propagate(self, domains: Domains) -> bool:
        nodes: i64 = len(self.successors)
        domains.clock.work += 8 * nodes
        self.entered.clear()
        self.visited.clear()
        for node in range(nodes):
            view = self.successors[node].view
            self.next[node] = (
                domains.min(view) - self.first if domains.is_fixed(view) else i64(_NONE)
            )
            if self.next[node] != _NONE:
                self.entered.add(self.next[node])
        for node in range(nodes):
            starts_path = self.next[node] != _NONE and not self.entered.has(node)
            if starts_path and not self._keep_open(domains, node):
                return False
        for node in range(nodes):
            if self.next[node] not in (_NONE, node) and not self.visited.has(node):
                return self._leave_others_out(domains, node)
        return True

    def _follow(self, node: i64) -> i64:
        """Collect the fixed path from `node` in `path`, and return its last node."""
        self.path.clear()
        while node != _NONE and not self.path.has(node):
            self.path.add(node)
            self.visited.add(node)
            node = self.next[node]
        return self.path.at(self.path.size - 1)

    def _keep_open(self, domains: Domains, start: i64) -> bool:
        end = self._follow(start)
        if self.next[end] != _NONE:
            return True  # the path runs into a cycle, which all_different will refute
        last, closing = self.successors[end], self.first + start
        if len(last.values):
            literal = last.literal(closing)
            return domains.is_false(literal) or self._raise_if_any_is_left(
                domains, opposite(literal), 1
            )
        if closing == domains.min(last.view):
            return self._raise_if_any_is_left(domains, last.view, closing + 1)
        return closing != domains.max(last.view) or self._raise_if_any_is_left(
            domains, opposite(last.view), 2 - closing
        )

    def _raise_if_any_is_left(self, domains: Domains, view: View, bound: i64) -> bool:
        """Raise the view by one, if some node off the path must be in the circuit."""
        for node in range(len(self.successors)):
            if not self.path.has(node) and domains.is_false(self.loops[node]):
                domains.blame(opposite(self.loops[node]))
                domains.blame_min(view, bound - 1)
                return domains.raise_min(view, bound, self._arcs_of_path(domains))
        return True

    def _leave_others_out(self, domains: Domains, start: i64) -> bool:
        self._follow(start)
        reason = self._arcs_of_path(domains)
        for node in range(len(self.successors)):
            if not self.path.has(node) and not domains.make_true(self.loops[node], reason):
                return False
        return True

    def _arcs_of_path(self, domains: Domains) -> Reason:
        for index in range(self.path.size):
            node = self.path.at(index)
            if self.next[node] != _NONE:
                self.successors[node].blame_value(domains)
        return domains.because()
