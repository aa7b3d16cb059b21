"""Whose turn it is."""

from typing import Final, final

from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree

_LEAST_WORK_PER_TURN: Final = 20_000_000
_MOST_BOOST: Final = 4.0
_PATIENCE: Final = 50e6  # the work without success that halves a boost


@final
class Scheduler:
    """Shares out the work by claims, which rise with each better solution or bound."""

    def __init__(self, tree: Tree, progress: Progress, strategies: list[Strategy]) -> None:
        self.tree: Final = tree
        self.progress: Final = progress
        self.strategies: Final = strategies

    def run(self) -> None:
        while not self.progress.is_closed():
            self.take_turn()

    def take_turn(self) -> None:
        progress, clock = self.progress, self.tree.domains.clock
        ready = [strategy for strategy in self.strategies if strategy.is_ready()]
        strategy = min(ready, key=lambda each: each.served)
        for other in self.strategies:
            other.served = max(other.served, strategy.served)  # no credit for time spent unready
        best, bound, start = progress.best, progress.bound, clock.work
        # A dive may go on for ever without one failure. The limit grows, so each does end.
        self.tree.work_limit = start + _LEAST_WORK_PER_TURN + start // 2
        strategy.step()
        work = float(clock.work - start + 1)
        strategy.served += work / (strategy.share * strategy.boost)
        if progress.best < best or progress.bound > bound:
            strategy.boost = min(strategy.boost * 2, _MOST_BOOST)
        else:
            strategy.boost = max(strategy.boost * 0.5 ** (work / _PATIENCE), strategy.least_boost)
