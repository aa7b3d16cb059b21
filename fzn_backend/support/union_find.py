"""Disjoint sets that can be joined: union-find, with path halving."""

from typing import Final, final


@final
class UnionFind:
    """Members count from 0. The least member of a set is its root."""

    def __init__(self, size: int) -> None:
        self._parents: Final = list(range(size))
        self.sizes: Final = [1] * size  # by root

    def root(self, member: int) -> int:
        parents = self._parents
        while parents[member] != member:
            parents[member] = parents[parents[member]]
            member = parents[member]
        return member

    def join(self, members: list[int]) -> int:
        """Merge the sets of one or more members, and return the root."""
        root = self.root(members[0])
        for member in members:
            other = self.root(member)
            if other != root:
                root, other = min(root, other), max(root, other)
                self._parents[other] = root
                self.sizes[root] += self.sizes[other]
        return root
