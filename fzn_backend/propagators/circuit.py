"""Successors form one circuit. A node that is its own successor stays out of it."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, Reason, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.values import ValueTable
from fzn_backend.engine.vectors import IndexSet, filled

_NONE: Final = -1


@final
class Circuit(Propagator):
    """Keeps each fixed path from closing early. The successors must be all different."""

    def __init__(self, successors: list[ValueTable], first: i64) -> None:
        super().__init__(MEDIUM)
        self.successors: Final = vec[ValueTable](successors)
        self.first: Final = first  # the value that names node 0
        self.next = filled(len(successors), _NONE)
        self.entered: Final = IndexSet(len(successors))
        self.visited: Final = IndexSet(len(successors))
        self.path: Final = IndexSet(len(successors))

    def subscribe(self, queue: Queue) -> None:
        for node in range(len(self.successors)):
            queue.on_fixed(self, self.successors[node].view)
            queue.on_max(self, self._arc(node, node))

    def _arc(self, node: i64, successor: i64) -> Atom:
        return self.successors[node].literal(self.first + successor)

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
        closing = self._arc(self._follow(start), start)
        if domains.is_false(closing):
            return True
        for node in range(len(self.successors)):
            if not self.path.has(node) and domains.is_false(self._arc(node, node)):
                domains.blame(opposite(self._arc(node, node)))
                return domains.make_false(closing, self._arcs_of_path(domains))
        return True

    def _leave_others_out(self, domains: Domains, start: i64) -> bool:
        self._follow(start)
        reason = self._arcs_of_path(domains)
        for node in range(len(self.successors)):
            if not self.path.has(node) and not domains.make_true(self._arc(node, node), reason):
                return False
        return True

    def _arcs_of_path(self, domains: Domains) -> Reason:
        for index in range(self.path.size):
            node = self.path.at(index)
            if self.next[node] != _NONE:
                domains.blame(self._arc(node, self.next[node]))
        return domains.because()
