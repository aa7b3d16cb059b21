"""Tasks that share a resource."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Final


def cumulative(
    starts: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int
) -> bool:
    change_at: defaultdict[int, int] = defaultdict(int)
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        if duration < 0 or demand < 0:
            return False
        change_at[start] += demand
        change_at[start + duration] -= demand
    # The last load is 0, so any task at all makes a negative capacity fail.
    loads = accumulate(change_at[time] for time in sorted(change_at))
    return all(load <= capacity for load in loads)


def disjunctive(starts: Sequence[int], durations: Sequence[int]) -> bool:
    """A task of no duration may lie anywhere."""
    return _follow_each_other([task for task in zip(starts, durations, strict=True) if task[1]])


def disjunctive_strict(starts: Sequence[int], durations: Sequence[int]) -> bool:
    """A task of no duration may touch another task, but not lie inside it."""
    return _follow_each_other(list(zip(starts, durations, strict=True)))


def _follow_each_other(tasks: list[tuple[int, int]]) -> bool:
    return all(duration >= 0 for _, duration in tasks) and all(
        start + duration <= next_start
        for (start, duration), (next_start, _) in pairwise(sorted(tasks))
    )


DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "fzn_cumulative": cumulative,
    "fzn_disjunctive": disjunctive,
    "fzn_disjunctive_strict": disjunctive_strict,
}
