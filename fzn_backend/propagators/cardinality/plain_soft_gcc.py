"""The filtering of soft_gcc, theorem by theorem. Read this first.

The theorems are those of Schaus, Van Hentenryck and Zanarini, "Revisiting the soft global
cardinality constraint". Nothing here is incremental or fast, and the solver does not call it.
The tests hold the solver's propagator, `soft_gcc.py`, to the same results.
"""

from collections.abc import Iterable


class MaximumMatching:
    """A maximum matching of variables to values, in which no value exceeds its capacity.

    Variables are positions in `domains`. A variable that is not matched is called free.
    """

    def __init__(self, domains: list[set[int]], capacity: dict[int, int]) -> None:
        self.domains = domains
        self.capacity = capacity
        self.value_of: dict[int, int] = {}
        for x in range(len(domains)):
            self._augment_from(x)

    def size(self) -> int:
        return len(self.value_of)

    def is_always_matched(self, x: int) -> bool:
        """Theorem 3: x is matched, and no alternating path leads to it from a free variable."""
        free = [y for y in range(len(self.domains)) if y not in self.value_of]
        reached = self._alternating_paths(v for y in free for v in self.domains[y])
        return x in self.value_of and self.value_of[x] not in reached

    def is_in_a_maximum_matching(self, x: int, v: int) -> bool:
        """True if x can be freed, or an alternating path leads from v to x's value or to room."""
        return not self.is_always_matched(x) or any(
            w == self.value_of[x] or self._has_room(w) for w in self._alternating_paths([v])
        )

    def shrinks_by_forcing(self, x: int, v: int) -> bool:
        """Theorems 4 and 5: whether x = v leaves a maximum matching that is one smaller."""
        if self.capacity[v] > 0:
            return not self.is_in_a_maximum_matching(x, v)
        return self.is_always_matched(x)  # the case that earlier algorithms missed

    def _matched_to(self, v: int) -> list[int]:
        return [x for x, value in self.value_of.items() if value == v]

    def _has_room(self, v: int) -> bool:
        return len(self._matched_to(v)) < self.capacity[v]

    def _alternating_paths(self, starts: Iterable[int]) -> dict[int, int | None]:
        """Each value that is reached, with the variable that moves to it. A start has none."""
        mover: dict[int, int | None] = dict.fromkeys(starts)
        pending = list(mover)
        while pending:
            for x in self._matched_to(pending.pop()):
                for w in self.domains[x] - mover.keys():
                    mover[w] = x
                    pending.append(w)
        return mover

    def _augment_from(self, x: int) -> None:
        """If a path leads from x to a value with room, move each variable on it one step along."""
        mover = self._alternating_paths(self.domains[x])
        v = next((w for w in mover if self._has_room(w)), None)
        if v is not None:
            while (y := mover[v]) is not None:
                self.value_of[y], v = v, self.value_of[y]
            self.value_of[x] = v


def filter_soft_gcc(
    domains: list[set[int]], lbound: dict[int, int], ubound: dict[int, int], z_max: int
) -> tuple[int, list[set[int]]] | None:
    """The least violation and the values that have a solution, or None if there is no solution.

    Every value needs both bounds. For one without a quota they are 0 and the number of variables.
    """
    underflow = MaximumMatching(domains, lbound)
    overflow = MaximumMatching(domains, ubound)

    # Theorem 1: no assignment has less underflow (shortage), or less overflow (excess).
    best_underflow = sum(lbound.values()) - underflow.size()
    best_overflow = len(domains) - overflow.size()

    # Theorem 2: one assignment reaches both.
    least = best_underflow + best_overflow
    if least > z_max:
        return None

    # Theorem 6: forcing x = v costs each side at most one. With a slack of 2 every value stays.
    # With 1 it must be free of cost on one side, and with 0 on both.
    def least_with(x: int, v: int) -> int:
        return least + underflow.shrinks_by_forcing(x, v) + overflow.shrinks_by_forcing(x, v)

    return least, [
        {v for v in domain if least_with(x, v) <= z_max} for x, domain in enumerate(domains)
    ]
