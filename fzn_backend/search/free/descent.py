"""Branch and bound with restarts: each step is one run in search of a better solution."""

from typing import Final, final

from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.split import Split
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.improvement import improve
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import SOLVED, Tree


@final
class Descent(Strategy):
    """Asks to beat the incumbent by a *stride*, which grows while solutions come easily."""

    def __init__(
        self, tree: Tree, progress: Progress, brancher: Brancher, phases: Phases, restarts: Restarts
    ) -> None:
        super().__init__(tree, progress)
        self.brancher: Final = brancher
        self.phases: Final = phases
        self.restarts: Final = restarts
        self.only_for_first_solution = False
        self.split = Split()
        self._stride = 1

    def is_ready(self) -> bool:
        return not (self.only_for_first_solution and self.progress.has_solution())

    def step(self, budget: int) -> None:
        progress = self.progress
        self.phases.target = progress.solution
        before, had_solution = int(progress.best), progress.has_solution()
        stride = self._stride = max(1, min(self._stride, (before - int(progress.bound)) // 2))
        if improve(self.tree, progress, before + 1 - stride, self._search) != SOLVED:
            self._stride = stride // 4
        elif had_solution:
            self._stride = 2 * (before - int(progress.best))

    def _search(self) -> int:
        if self._stride == 1:
            self.split.enter(self.tree, self.brancher)
        return self.tree.run(self.brancher, self.restarts.next_limit())
