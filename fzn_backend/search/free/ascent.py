"""Destructive lower bounding: seek a solution at the bound, and raise it if there is none."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.improvement import improve
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import Tree


@final
class Ascent(Strategy):
    """Leaves the objective no slack, which is when the soft constraints filter most."""

    def __init__(self, tree: Tree, progress: Progress, brancher: Brancher, phases: Phases) -> None:
        super().__init__(tree, progress)
        self.brancher: Final = brancher
        self.phases: Final = phases
        self.restarts: Final = Restarts("luby", 50)

    def is_ready(self) -> bool:
        """Only while the bound is near enough to be worth climbing one by one."""
        progress = self.progress
        if not progress.has_solution() or progress.bound <= 1 - INFINITY:
            return False
        return progress.best - 3 - abs(progress.best) // 10 <= progress.bound

    def step(self, budget: int) -> None:
        self.phases.target = self.progress.solution
        improve(self.tree, self.progress, int(self.progress.bound) + 1, self._search)

    def _search(self) -> int:
        return self.tree.run(self.brancher, self.restarts.next_limit())
