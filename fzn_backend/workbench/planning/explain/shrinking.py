"""Making a set smaller while it still proves something. It can be stopped at any time."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, Protocol, TypeVar

from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.explanation import Excerpt
from fzn_backend.workbench.planning.explain.solves import Answer

_SHARE_OF_ONE_CHECK = 0.25  # of the time left, so that a hard check leaves time for easy ones
_FIRST_CHUNKS = 4


class Member(Protocol):
    excerpt: Excerpt
    site: tuple[int, ...]


M = TypeVar("M", bound=Member)


class Shrinker(Generic[M]):
    """`kept` is always a set for which `solve` has no solution."""

    def __init__(
        self, members: Sequence[M], solve: Callable[[list[M], Budget], Answer], budget: Budget
    ) -> None:
        self.kept = list(members)
        self._solve = solve
        self._budget = budget
        self._satisfiable: list[set[M]] = []
        self._undecided: set[frozenset[M]] = set()

    def drop_sites(self, members: Iterable[M]) -> None:
        """Whole constraints of the source, the largest first."""
        groups = self._grouped(members, lambda member: member.site)
        for group in sorted(groups, key=len, reverse=True):
            self.drop_groups([group])

    def drop_slices(self, members: Sequence[M]) -> None:
        """All that is about one nurse, say; then all of one constraint that is about one day."""
        names = Counter(name for member in members for name in member.excerpt.indices)
        for name, _ in names.most_common():
            self._drop_values(name, members)
        for group in self._grouped(members, lambda member: member.site):
            for name in group[0].excerpt.indices:
                self._drop_values(name, group)

    def drop_each(self, members: Iterable[M]) -> None:
        self.drop_groups(self._grouped(members, id))

    def drop_groups(self, groups: list[list[M]]) -> None:
        size = -(-len(groups) // _FIRST_CHUNKS)
        for start in range(0, len(groups), max(1, size)):
            self._drop_some(groups[start : start + size])

    def finish(self) -> bool:
        """Give the checks that ran out of time what is left. True if every member is needed."""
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
