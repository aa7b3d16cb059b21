"""Whose turn it is."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree

_LEAST_WORK_PER_TURN: Final = 20_000_000
_MOST_BOOST: Final = 4.0
_PATIENCE: Final = 50e6  # the work without success that halves a boost
_PATIENCE_WITH_A_LONG_SHOT: Final = 12e6
_LEAST_CLAIM_OF_A_LONG_SHOT: Final = 0.03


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
        success = 1.0 if progress.best < best else self._worth_of_bound(strategy, bound, work)
        _adjust_boost(strategy, success, work)
        return True

    def _worth_of_bound(self, strategy: Strategy, before: int, work: float) -> float:
        """From 0 to 1. A long shot earns 1 at a pace that closes the gap in the work so far."""
        bound, best = int(self.progress.bound), int(self.progress.best)
        if bound <= before or not strategy.is_long_shot:
            return float(bound > before)
        closed = (bound - before) / (best - before)
        return min(closed * float(self.tree.domains.clock.work) / work, 1.0)


def _adjust_boost(strategy: Strategy, success: float, work: float) -> None:
    """Success doubles it, and work without success wears it down."""
    patience, least = _PATIENCE, strategy.least_boost
    if strategy.is_long_shot:
        patience, least = _PATIENCE_WITH_A_LONG_SHOT, _LEAST_CLAIM_OF_A_LONG_SHOT / strategy.share
    boost = strategy.boost * 2.0 ** (success - (1.0 - success) * work / patience)
    strategy.boost = max(min(boost, _MOST_BOOST), least)
