"""Borda scores: the points of one entrant against another on one instance.

The complete and the incomplete score follow "Assessment" in
https://www.minizinc.org/challenge/2020/rules/.
"""

from dataclasses import dataclass

from fzn_backend.workbench.driver.run import Number, Run


@dataclass(frozen=True)
class Performance:
    """What the scores need to know of a run. It is closed if nothing is left to find or prove."""

    solved: bool
    closed: bool = False
    cost: Number = 0  # less is better
    whole_seconds: int = 0
    wrong: bool = False

    @classmethod
    def of(cls, run: Run, wrong: bool, time_limit_ms: int | None) -> "Performance":
        if wrong or not run.is_answer:
            return cls(solved=False, wrong=wrong)
        seconds = run.seconds
        if time_limit_ms is not None:
            # An unfinished run that ends just short of the limit has used it all: clocks differ.
            used_it_all = not run.is_closed and seconds > time_limit_ms / 1000 - 0.5
            seconds = time_limit_ms / 1000 if used_it_all else min(seconds, time_limit_ms / 1000)
        return cls(True, run.is_closed, run.cost, int(seconds))


def complete_points(ours: Performance, theirs: Performance) -> float:
    if not ours.solved:
        return 0.0
    return _points(_quality(ours), _quality(theirs), tie=_by_time(ours, theirs))


def incomplete_points(ours: Performance, theirs: Performance) -> float:
    """As `complete_points`, but a proof of optimality counts for nothing."""
    if not ours.solved:
        return 0.0
    return _points((True, -ours.cost), (theirs.solved, -theirs.cost), tie=_by_time(ours, theirs))


def share_points(ours: Performance, theirs: Performance) -> float:
    """Our share of one point. A tie is split by time only if both have closed the instance."""
    if ours.wrong or theirs.wrong:
        return float(not ours.wrong)
    tie = _by_time(ours, theirs) if ours.closed else 0.5
    return _points(_quality(ours), _quality(theirs), tie)


def _quality(performance: Performance) -> tuple[Number, ...]:
    # Two right proofs agree on the cost, up to the rounding of a float.
    return performance.solved, performance.closed, 0 if performance.closed else -performance.cost


def _points(ours: tuple[Number, ...], theirs: tuple[Number, ...], tie: float) -> float:
    return tie if ours == theirs else float(ours > theirs)


def _by_time(ours: Performance, theirs: Performance) -> float:
    total = ours.whole_seconds + theirs.whole_seconds
    return theirs.whole_seconds / total if total else 0.5
