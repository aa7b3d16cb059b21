"""Following an annotation under soft constraints, with bounds from a free search that is not shown.

An annotation that guesses a violation too low may never learn so by itself. Once free search
knows a solution, the annotation need only look among those that are as good.
"""

from collections.abc import Callable

from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.improvement import improve
from fzn_backend.search.progress import Progress
from fzn_backend.search.refutation import reach_solution
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import SOLVED, Tree
from fzn_backend.solving import shares
from fzn_backend.solving.scheduler import Scheduler
from fzn_backend.solving.stopping import Stop


class Scouting:
    """The scouts' best solution is printed only if the annotation's is worse at the end."""

    def __init__(
        self,
        tree: Tree,
        progress: Progress,
        annotated: Brancher,
        active: Brancher,
        restarts: Restarts,
    ) -> None:
        self.restarts = restarts
        self.tree = tree
        self.progress = progress
        self.annotated = annotated
        self.active = active
        self._held_back: Callable[[], None] = lambda: None

    def hold_back(self, announce: Callable[[], None]) -> None:
        self._held_back = announce

    def run(self, scouts: Scheduler) -> None:
        found, clock, turn = scouts.progress, self.tree.domains.clock, shares.FIRST_TURN_OF_SCOUTS
        try:
            while self._follow_annotation(found, clock.work + turn) and not found.is_closed():
                end = clock.work + turn
                while clock.work < end and not found.is_closed() and scouts.take_turn():
                    self.progress.raise_bound_on_better(found.bound)
                turn *= 2
        except Stop:
            self._release(found)
            raise
        self._release(found)

    def _follow_annotation(self, found: Progress, work_limit: int) -> bool:
        """False once the search is complete."""
        tree, progress = self.tree, self.progress
        tree.work_limit = work_limit
        while not (progress.is_closed() or tree.is_out_of_work()):
            if improve(tree, progress, found.best + 1, self._dive) == SOLVED:
                found.adopt(progress.solution)
        return not progress.is_closed()

    def _dive(self) -> int:
        """Until a solution, or the annotation's next restart."""
        if self.restarts.kind == "none":
            return reach_solution(self.tree, self.annotated, self.active)
        return self.tree.run(self.annotated, self.restarts.next_limit())

    def _release(self, found: Progress) -> None:
        if found.best < self.progress.best:
            self.progress.adopt(found.solution)
            self._held_back()
