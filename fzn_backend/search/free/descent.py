"""Complete search for a better solution, one restart at a time."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.search.branching.branchers import Brancher, Phases
from fzn_backend.search.free.split import Split
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED, SOLVED, Tree

_HALF_THE_LONGEST_STRIDE: Final = 1 << 60


@final
class Descent(Strategy):
    """While solutions come easily it asks for ever larger improvements."""

    def __init__(
        self,
        share: float,
        tree: Tree,
        progress: Progress,
        brancher: Brancher,
        phases: Phases,
        restarts: Restarts,
    ) -> None:
        super().__init__(share, tree, progress)
        self.brancher: Final = brancher
        self.phases: Final = phases
        self.restarts: Final = restarts
        self.only_for_first_solution = False
        self.split = Split()
        self.stride: i64 = 1

    def is_ready(self) -> bool:
        return not (self.only_for_first_solution and self.progress.has_solution())

    def step(self) -> None:
        tree, progress = self.tree, self.progress
        if not self.restart_for_better():
            return
        self.phases.target = progress.solution
        before = progress.best
        is_striding = self.stride > 1
        if is_striding:
            self.stride = max(1, min(self.stride, (progress.best >> 1) - (progress.bound >> 1)))
            tree.assumptions.push(self.domains.at_most(progress.objective, before - self.stride))
        else:
            self.split.enter(tree, self.brancher)
        outcome = tree.run(self.brancher, self.restarts.next_limit())
        if outcome == SOLVED:
            progress.offer_solution()
            if before != INFINITY:
                gain = before - max(progress.best, before - _HALF_THE_LONGEST_STRIDE)
                self.stride = 2 * min(max(self.stride, gain), _HALF_THE_LONGEST_STRIDE)
        elif outcome == EXHAUSTED:
            progress.close()
        else:
            if outcome == ASSUMPTIONS_FAIL and is_striding:
                progress.raise_bound(before - self.stride + 1)
            self.stride = max(1, self.stride >> 2)
