"""Whose turn it is."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree

_LEAST_WORK_PER_TURN: Final = 20_000_000
_MOST_BOOST: Final = 4.0
_PATIENCE: Final = 50e6  # the work without success that halves a boost


@final
class Record:
    """What the strategies of one name have achieved."""

    def __init__(self) -> None:
        self.work = 0
        self.solutions = 0  # turns that improved on the best solution
        self.bounds = 0  # and on the bound


@final
class Scheduler:
    """Shares out the work by claims, which rise with each better solution or bound."""

    def __init__(
        self, tree: Tree, progress: Progress, strategies: list[Strategy], records: dict[str, Record]
    ) -> None:
        self.tree: Final = tree
        self.progress: Final = progress
        self.strategies: Final = strategies
        self.records: Final = records

    def run(self, work: int = INFINITE_INT) -> None:
        """Until the search is complete, no strategy is ready, or about that much work is done."""
        clock = self.tree.domains.clock
        end = min(int(clock.work) + work, INFINITE_INT)
        while not self.progress.is_closed() and clock.work < end and self.take_turn(end):
            pass

    def take_turn(self, end: int = INFINITE_INT) -> bool:
        progress, clock = self.progress, self.tree.domains.clock
        ready = [strategy for strategy in self.strategies if strategy.is_ready()]
        if not ready:
            return False
        strategy = min(ready, key=lambda each: each.served)
        for other in self.strategies:
            other.served = max(other.served, strategy.served)  # no credit for time spent unready
        best, bound, start = progress.best, progress.bound, clock.work
        # A dive may go on for ever without one failure. The limit grows, so each does end.
        self.tree.work_limit = min(start + _LEAST_WORK_PER_TURN + start // 2, end)
        record = self.records.setdefault(strategy.name, Record())
        try:
            strategy.step()
        finally:
            record.work += clock.work - start
            record.solutions += progress.best < best
            record.bounds += progress.bound > bound
        work = float(clock.work - start + 1)
        strategy.served += work / (strategy.share * strategy.boost)
        if progress.best < best or progress.bound > bound:
            strategy.boost = min(strategy.boost * 2, _MOST_BOOST)
        else:
            strategy.boost = max(strategy.boost * 0.5 ** (work / _PATIENCE), strategy.least_boost)
        return True
