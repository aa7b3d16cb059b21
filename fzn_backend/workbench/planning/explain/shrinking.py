"""Deletion-based extraction of a minimal unsatisfiable subset (MUS). It can be stopped at any time.

A group of members is dropped if the rest still has no solution. Groups follow the source: whole
constraints, then all members with one index value, then single members. Several groups are tried at
once, and halved on failure. A subset of a set that is known to be satisfiable is not solved.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, Protocol, TypeVar

from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.marking.sites import Excerpt

_SHARE_OF_ONE_CHECK = 0.25  # of the time left, so that a hard check leaves time for easy ones
_FIRST_CHUNKS = 4


class Member(Protocol):
    excerpt: Excerpt
    site: tuple[int, ...]  # where it is in the source


M = TypeVar("M", bound=Member)


class Shrinker(Generic[M]):
    """Shrinks a set of rules or terms. `kept` is always a set for which `solve` has no solution."""

    def __init__(
        self, members: Sequence[M], solve: Callable[[list[M], Budget], Answer], budget: Budget
    ) -> None:
        self.kept = list(members)
        self._solve = solve
        self._budget = budget
        self._satisfiable: list[set[M]] = []
        self._undecided: set[frozenset[M]] = set()

    def drop_sites(self, members: Iterable[M]) -> None:
        """Try to drop all the members of one site at once, starting with the largest site."""
        groups = self._grouped(members, lambda member: member.site)
        for group in sorted(groups, key=len, reverse=True):
            self.drop_groups([group])

    def drop_slices(self, members: Sequence[M]) -> None:
        """Try to drop the members with one index value, such as a day: overall, then by site."""
        names = Counter(name for member in members for name in member.excerpt.indices)
        for name, _ in names.most_common():
            self._drop_values(name, members)
        for group in self._grouped(members, lambda member: member.site):
            for name in group[0].excerpt.indices:
                self._drop_values(name, group)

    def drop_each(self, members: Iterable[M]) -> None:
        self.drop_groups(self._grouped(members, id))

    def drop_groups(self, groups: list[list[M]]) -> None:
        groups = [group for group in groups if group]
        size = -(-len(groups) // _FIRST_CHUNKS)
        for start in range(0, len(groups), max(1, size)):
            self._drop_some(groups[start : start + size])

    def finish(self) -> bool:
        """Try each member alone, with the time left. Return whether `kept` is proved minimal."""
        for member in list(self.kept):
            if self._budget.is_spent():
                break
            self._drop([member], self._budget)
        kept = set(self.kept)
        missed = [kept - each for each in self._satisfiable]
        return kept <= {member for each in missed if len(each) == 1 for member in each}

    def _drop_values(self, name: str, members: Sequence[M]) -> None:
        indexed = (member for member in members if name in member.excerpt.indices)
        self.drop_groups(self._grouped(indexed, lambda member: member.excerpt.indices[name]))

    def _drop_some(self, groups: list[list[M]]) -> None:
        if self._budget.is_spent():
            return
        members = [member for group in groups for member in group]
        if frozenset(members) in self._undecided:
            return
        if not self._drop(members, self._budget.share(_SHARE_OF_ONE_CHECK)) and len(groups) > 1:
            self._drop_some(groups[: len(groups) // 2])
            self._drop_some(groups[len(groups) // 2 :])

    def _drop(self, members: list[M], budget: Budget) -> bool:
        rest = set(self.kept).difference(members)
        if any(rest <= each for each in self._satisfiable):
            return False
        trial = [member for member in self.kept if member in rest]
        answer = self._solve(trial, budget)
        if answer.status == "unsatisfiable":
            self.kept = trial
        elif answer.has_solution:
            self._satisfiable.append(rest)
        else:
            self._undecided.add(frozenset(members))
        return answer.status == "unsatisfiable"

    def _grouped(self, members: Iterable[M], key: Callable[[M], Hashable]) -> list[list[M]]:
        kept, groups = set(self.kept), defaultdict(list)
        for member in filter(kept.__contains__, members):
            groups[key(member)].append(member)
        return list(groups.values())
