"""Local search as two strategies that share one walk: for a first solution, and for better ones."""

from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving.context import Context


class LocalSearch(Strategy):
    """A cycle of cooling, or a race of them, pays only at its end. It is judged by such stages."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.tree, context.progress)
        self._walker = context.walker

    def is_ready(self) -> bool:
        return self.progress.has_solution()

    def needs(self) -> int:
        return 0 if self._walker.has_ended_stage else self._walker.patience()

    def step(self, budget: int) -> None:
        self._walker.step(budget)


class Construction(LocalSearch):
    def is_ready(self) -> bool:
        return not self.progress.has_solution()
