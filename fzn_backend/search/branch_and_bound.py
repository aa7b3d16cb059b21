"""Branch and bound with a single brancher, for a search annotation or `--no-learning`."""

from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree


def branch_and_bound(
    tree: Tree, progress: Progress, brancher: Brancher, restarts: Restarts
) -> None:
    """Improve the incumbent until the search is complete or the tree's work limit is reached."""
    failure_limit = restarts.next_limit()
    while not tree.is_out_of_work():
        outcome = tree.run(brancher, failure_limit)
        if outcome == SOLVED:
            progress.offer_solution()
            tree.standing = progress.better()
            if not _leave_solution(tree, progress):
                outcome = EXHAUSTED
        elif outcome != EXHAUSTED:
            tree.restart()
            failure_limit = restarts.next_limit()
        if outcome == EXHAUSTED:
            progress.close()
            return


def _leave_solution(tree: Tree, progress: Progress) -> bool:
    """Undo the decisions that rule out a better solution. False if the root rules one out."""
    domains = tree.domains
    event = domains.event_raising(progress.objective, progress.best)
    progress.raise_bound_on_better(domains.min_before(progress.objective, 0))
    if event < 0:
        return False
    tree.back_to(domains.trail.level(event) - 1)
    return True
