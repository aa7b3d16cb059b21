"""The one step by which every restarting search improves the incumbent, or else the bound."""

from collections.abc import Callable

from fzn_backend.engine.atoms import INFINITE_INT, TRUE
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree


def restart_below(tree: Tree, progress: Progress, limit: int) -> bool:
    """Restart under the guard that the objective is below `limit`, and below the incumbent's.

    If propagation refutes that, the bound is raised. False means that nothing is left to search.
    """
    limit, domains = min(limit, int(progress.best)), tree.domains
    guard = domains.at_most(progress.objective, limit - 1) if limit < INFINITE_INT else int(TRUE)
    is_open = tree.restart_under(guard)
    progress.raise_bound(min(int(domains.min(progress.objective)), limit) if is_open else limit)
    return is_open and not progress.is_closed()


def improve(tree: Tree, progress: Progress, limit: int, search: Callable[[], int]) -> int:
    """Restart, and `search` for a solution below `limit`. Returns how that search ended."""
    limit = min(limit, int(progress.best))
    outcome = search() if restart_below(tree, progress, limit) else EXHAUSTED
    if outcome == SOLVED:
        progress.offer_solution()
    elif outcome == EXHAUSTED:
        progress.raise_bound(limit)
    return outcome
