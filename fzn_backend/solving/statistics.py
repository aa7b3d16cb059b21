"""What a process has done, for `-s` and `-v`. A worker sends its own to the parent."""

from dataclasses import dataclass, field
from typing import Final

COUNTERS: Final = ("nodes", "failures", "restarts", "propagations", "peakDepth")


@dataclass
class Achievements:
    """Of one strategy: its work, and its turns that improved the incumbent or the bound."""

    work: int = 0
    solutions: int = 0
    bounds: int = 0

    def add(self, work: int, solutions: int, bounds: int) -> None:
        self.work += work
        self.solutions += solutions
        self.bounds += bounds


@dataclass
class Statistics:
    counters: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNTERS, 0))
    achievements: dict[str, Achievements] = field(default_factory=dict)  # by strategy
    audit_seconds: float = 0.0  # a worker's include those before the fork


def combined(parts: list[Statistics]) -> Statistics:
    """Counts add up. Depth and time are those of the process with the most."""
    total = Statistics(audit_seconds=max(part.audit_seconds for part in parts))
    for name in COUNTERS:
        counts = [part.counters[name] for part in parts]
        total.counters[name] = max(counts) if name == "peakDepth" else sum(counts)
    for part in parts:
        for name, each in part.achievements.items():
            achievements = total.achievements.setdefault(name, Achievements())
            achievements.add(each.work, each.solutions, each.bounds)
    return total
