"""A contest's results, judged against each other and added up."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from fzn_backend.workbench.contest.bench.result import BenchResult, dispute_over, fault_in
from fzn_backend.workbench.contest.bench.scoring import (
    Performance,
    complete_points,
    incomplete_points,
    share_points,
)
from fzn_backend.workbench.driver.runner import Limits


@dataclass(frozen=True)
class ScoredResult:
    """One result with its Borda scores, and with why it is wrong or disputed, if it is."""

    result: BenchResult
    performance: Performance
    fault: str | None
    dispute: str | None
    complete: float
    incomplete: float

    @property
    def status(self) -> str:
        return "wrong" if self.fault else self.result.run.status


@dataclass(frozen=True)
class EntrantTotal:
    entrant: str
    complete: float
    incomplete: float
    runs: int
    solved: int
    closed: int
    wrong: int
    errors: int


class Standings:
    def __init__(self, results: Sequence[BenchResult], limits: Limits) -> None:
        self.limits = limits
        by_instance: dict[str, list[BenchResult]] = defaultdict(list)
        for result in results:
            by_instance[result.instance].append(result)
        self.instances = {name: self._judge(by_instance[name]) for name in sorted(by_instance)}
        self.entries = [entry for row in self.instances.values() for entry in row.values()]
        entrants = sorted({result.entrant for result in results})
        self.totals = sorted(map(self._total, entrants), key=lambda total: -total.complete)
        self.entrants = [total.entrant for total in self.totals]

    def share(self, entrant: str, rival: str) -> float | None:
        """The entrant's mean part of one point, over the instances that both have run."""
        points = [
            share_points(row[entrant].performance, row[rival].performance)
            for row in self.instances.values()
            if entrant != rival and entrant in row and rival in row
        ]
        return fmean(points) if points else None

    def alarms(self) -> list[str]:
        """Wrong answers, and contradictions that no check could settle."""
        return self._notes("WRONG ANSWER", lambda entry: entry.fault) + self._notes(
            "CONTRADICTION", lambda entry: None if entry.fault else entry.dispute
        )

    def warnings(self) -> list[str]:
        def doubt(entry: ScoredResult) -> str | None:
            check = entry.result.check
            return f"{check.checker}: {check.reason}" if check and check.reason else None

        return self._notes("error", lambda entry: entry.result.run.error) + self._notes(
            "not checked", lambda entry: None if entry.fault else doubt(entry)
        )

    def _notes(self, heading: str, note: Callable[[ScoredResult], str | None]) -> list[str]:
        return [
            f"{heading}: {entry.result.entrant} on {entry.result.instance}: {text}"
            for entry in self.entries
            if (text := note(entry))
        ]

    def _judge(self, results: list[BenchResult]) -> dict[str, ScoredResult]:
        # Results from before an edit of the model say nothing about those from after it.
        results = [result for result in results if result.digest == results[-1].digest]
        faults = [fault_in(result, results) for result in results]
        performances = [
            Performance.of(result.run, fault is not None, self.limits.time_ms)
            for result, fault in zip(results, faults, strict=True)
        ]
        entries = {}
        for result, fault, ours in zip(results, faults, performances, strict=True):
            rivals = [theirs for theirs in performances if theirs is not ours]
            entries[result.entrant] = ScoredResult(
                result,
                ours,
                fault,
                dispute_over(result, results),
                complete=sum(complete_points(ours, theirs) for theirs in rivals),
                incomplete=sum(incomplete_points(ours, theirs) for theirs in rivals),
            )
        return dict(sorted(entries.items()))

    def _total(self, entrant: str) -> EntrantTotal:
        entries = [entry for entry in self.entries if entry.result.entrant == entrant]
        return EntrantTotal(
            entrant,
            complete=sum(entry.complete for entry in entries),
            incomplete=sum(entry.incomplete for entry in entries),
            runs=len(entries),
            solved=sum(entry.performance.solved for entry in entries),
            closed=sum(entry.performance.closed for entry in entries),
            wrong=sum(entry.fault is not None for entry in entries),
            errors=sum(entry.result.run.error is not None for entry in entries),
        )
