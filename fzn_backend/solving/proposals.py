"""Only the engine says yes: it completes and checks a solution from anywhere else."""

from typing import Final

from fzn_backend.dispatch.bridge import Bridge
from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.errors import AuditError
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Phases,
    Remaining,
    Sequence,
    WarmStart,
)
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree
from fzn_backend.search.trial import Trial

_FAILURES_TO_COMPLETE: Final = 100
_FAILURES_TO_REPAIR: Final = 100
_NO_LIMIT: Final = 1 << 60


class Proposals:
    """`values` are those of the model's choices."""

    def __init__(self, bridge: Bridge, tree: Tree, progress: Progress, phases: Phases) -> None:
        self.bridge = bridge
        self.tree = tree
        self.progress = progress
        self.trial = Trial(tree)
        phases.prefer_low(self.trial.number)
        # With the objective at its least, every slack is too.
        cheapest = InOrder(tree.domains, [progress.objective], phases)
        active = MostActive(tree.engine.activity, phases)
        self.completion = Sequence([cheapest, active, Remaining(tree.domains, phases)])
        self._warm_start = WarmStart(tree.domains, [], [])
        self._repair = Sequence([self._warm_start, self.completion])

    def offer(self, values: list[int]) -> bool:
        """True if they are part of a better solution than the best, which it now is."""
        trial = self.trial
        is_open = trial.open() and all(map(trial.fix, self.bridge.views, values))
        return self._finish(is_open, self.completion, _FAILURES_TO_COMPLETE)

    def repair(self, values: list[int], order: list[int], highest: int = INFINITE_INT) -> bool:
        """As `offer`, but the choices take their values in this order, and only where they can."""
        views = self.bridge.views
        self._warm_start.aim([views[index] for index in order], [values[index] for index in order])
        is_open = self.trial.open() and self.trial.limit(self.progress.objective, highest)
        return self._finish(is_open, self._repair, _FAILURES_TO_REPAIR)

    def _finish(self, is_open: bool, brancher: Brancher, failures: int) -> bool:
        tree, progress = self.tree, self.progress
        if is_open and progress.has_solution():
            is_open = self.trial.limit(progress.objective, progress.best - 1)
        work_limit, tree.work_limit = tree.work_limit, _NO_LIMIT
        is_solved = is_open and tree.run(brancher, failures) == SOLVED
        tree.work_limit = work_limit
        if is_solved:
            progress.offer_solution()
        self.trial.close()
        return is_solved

    def extend_best(self) -> None:
        """Give the best solution values for the views that were made after it."""
        tree, solution = self.tree, self.progress.solution
        views = range(0, len(solution), 2)
        is_open = self.trial.open() and all(self.trial.fix(view, solution[view]) for view in views)
        tree.work_limit = _NO_LIMIT
        if (tree.run(self.completion, _NO_LIMIT) if is_open else EXHAUSTED) != SOLVED:
            raise AuditError("what presolve added rules out a solution")
        self.progress.solution = tree.domains.minimums[:]
        self.trial.close()
