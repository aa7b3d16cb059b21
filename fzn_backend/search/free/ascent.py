"""Search from below: try for a solution that meets the bound."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED, SOLVED, Tree


@final
class Ascent(Strategy):
    """Soft constraints filter most when they have no slack, so this is where they are strongest."""

    def __init__(
        self, share: float, tree: Tree, progress: Progress, brancher: Brancher, phases: Phases
    ) -> None:
        super().__init__(share, tree, progress)
        self.brancher: Final = brancher
        self.phases: Final = phases
        self.restarts: Final = Restarts("luby", 50)

    def is_ready(self) -> bool:
        """Only while the bound is near enough to be worth climbing one by one."""
        progress = self.progress
        if not progress.has_solution() or progress.bound <= 1 - INFINITY:
            return False
        return progress.best - 3 - abs(progress.best) // 10 <= progress.bound

    def step(self) -> None:
        tree, progress = self.tree, self.progress
        if not self.restart_for_better():
            return
        self.phases.target = progress.solution
        tree.assumptions.push(self.domains.at_most(progress.objective, progress.bound))
        outcome = tree.run(self.brancher, self.restarts.next_limit())
        if outcome == SOLVED:
            progress.offer_solution()
        elif outcome == EXHAUSTED:
            progress.close()
        elif outcome == ASSUMPTIONS_FAIL:
            progress.raise_bound(progress.bound + 1)
