"""Branch and bound over a relaxation. With column generation, this is branch and price."""

from heapq import heappop, heappush
from typing import Final, TypeAlias, final

Restriction: TypeAlias = tuple[int, int, int]  # a number that names a variable, and its range
NO_BOUND: Final[int] = -(1 << 200)
IMPOSSIBLE: Final[int] = 1 << 200
_FIRST_RESTART: Final = 30  # nodes
_NEARLY_DONE: Final = 5  # waiting nodes


class Relaxation:
    """What the tree needs of a relaxation. Bounds and cutoffs are on the model's objective."""

    def __init__(self) -> None:
        self.bound = NO_BOUND  # proved, under the restrictions
        self.estimate = 0.0  # of the relaxation's optimum

    def restrict(self, restrictions: list[Restriction]) -> None:
        """Start on the node that has exactly these branching restrictions."""
        raise NotImplementedError

    def advance(self, cutoff: int) -> bool:
        """Work for a short while. True once there is nothing more to gain at this node."""
        raise NotImplementedError

    def branches(self) -> list[Restriction]:
        """Return two branches that cover all solutions, the likelier first, or none if integral."""
        raise NotImplementedError

    def rounding(self) -> list[tuple[int, float]]:
        """For each choice, the value that the relaxation likes best, and that value's share."""
        raise NotImplementedError


@final
class Node:
    def __init__(self, restrictions: list[Restriction], bound: int) -> None:
        self.restrictions: Final = restrictions
        self.bound = bound


@final
class BranchAndBound:
    """Best-estimate search with plunging: it dives until a node is cut off, then takes the best.

    While the bound stands still it restarts now and then: deep nodes have shown which branches
    matter, and those belong at the top.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation: Final = relaxation
        self.node_count = 0  # that were solved
        self.has_solved_node = False  # in the last step, so that its rounding is worth a try
        self.is_integral = False
        self._node: Node | None = None
        self._next: Node | None = Node([], NO_BOUND)
        self._waiting: Final[list[tuple[float, int]]] = []  # estimates, and keys of `_nodes`
        self._nodes: Final[dict[int, Node]] = {}
        self._open_bounds: Final[dict[int, int]] = {}  # how many waiting nodes have each
        self._floor = IMPOSSIBLE  # the least bound of nodes that could be neither cut off nor split
        self._root_bound = NO_BOUND
        self._next_restart = _FIRST_RESTART

    def is_finished(self) -> bool:
        return self._node is None and self._next is None and not self._waiting

    def bound(self) -> int:
        """Return a lower bound on the solutions that cost less than every cutoff given so far."""
        current = [node.bound for node in (self._node, self._next) if node is not None]
        return min([self._floor, *current, *self._open_bounds])

    def step(self, cutoff: int) -> None:
        self.has_solved_node = False
        node = self._node = self._node or self._start_node(cutoff)
        if node is None:
            return
        relaxation = self.relaxation
        is_solved = relaxation.advance(cutoff)
        node.bound = max(node.bound, relaxation.bound)
        if not is_solved and node.bound < cutoff:
            return
        self._node = None
        self.node_count += 1
        if not node.restrictions:
            self._root_bound = node.bound
        if node.bound >= cutoff:
            return
        children = [Node([*node.restrictions, each], node.bound) for each in relaxation.branches()]
        self.has_solved_node, self.is_integral = True, not children
        if not children:
            self._floor = min(self._floor, node.bound)
            return
        self._next = children[0]
        self._nodes[-self.node_count] = children[1]
        self._open_bounds[node.bound] = self._open_bounds.get(node.bound, 0) + 1
        heappush(self._waiting, (round(relaxation.estimate, 2), -self.node_count))

    def _restart_if_stuck(self) -> None:
        self._next_restart = 3 * self.node_count // 2
        bound = self.bound()
        if bound == self._root_bound and len(self._waiting) > _NEARLY_DONE:
            self._waiting.clear()
            self._nodes.clear()
            self._open_bounds.clear()
            self._next = Node([], bound)

    def _start_node(self, cutoff: int) -> Node | None:
        if self._next is None and self.node_count >= self._next_restart:
            self._restart_if_stuck()
        node, self._next = self._next, None
        while node is None or node.bound >= cutoff:
            if not self._waiting:
                return None
            node = self._nodes.pop(heappop(self._waiting)[1])
            self._open_bounds[node.bound] -= 1
            if not self._open_bounds[node.bound]:
                del self._open_bounds[node.bound]
        self.relaxation.restrict(node.restrictions)
        return node
