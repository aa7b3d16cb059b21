"""Makes an incumbent of given values, so that every strategy starts from them."""

from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.search.branching.branchers import Remaining, Sequence, WarmStart
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import SOLVED, Tree

_FAILURES_TO_COMPLETE: Final = 100


def take_solution(tree: Tree, progress: Progress, views: list[int], values: list[int]) -> None:
    """The values are those of a solution, and lack only the views that this engine has added."""
    domains = tree.domains
    tree.work_limit = INFINITE_INT
    if tree.to_root():
        brancher = Sequence([WarmStart(domains, views, values), Remaining(domains, None)])
        if tree.run(brancher, _FAILURES_TO_COMPLETE) == SOLVED:
            progress.offer_solution()
        tree.to_root()
