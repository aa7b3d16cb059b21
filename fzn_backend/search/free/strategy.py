"""The ways of searching that take turns in free search."""

import re
from typing import Final

from mypy_extensions import mypyc_attr

from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree


@mypyc_attr(allow_interpreted_subclasses=True)
class Strategy:
    """Its claim on the work is `share` times `boost`. The scheduler moves the boost by results.

    A *long shot* is not expected to suit the problem, so its claim falls faster, and
    below `least_boost`.
    """

    def __init__(self, share: float, tree: Tree, progress: Progress) -> None:
        self.name = " ".join(re.findall("[A-Z][a-z]*", type(self).__name__)).lower()
        self.share: Final = share
        self.tree: Final = tree
        self.progress: Final = progress
        self.domains: Final = tree.domains
        self.boost = 1.0
        self.least_boost = 0.15
        self.is_long_shot = False
        self.served = 0.0  # work done, divided by the claim at the time

    def is_ready(self) -> bool:
        return True

    def step(self) -> None:
        """Search for a short while, starting from wherever the last strategy stopped."""
        raise NotImplementedError

    def restart_for_better(self) -> bool:
        """Restart under the guard of a better objective. False, and closed, if there is none."""
        progress = self.progress
        if self.tree.restart_under(progress.better()):
            progress.raise_bound_on_better(self.domains.min(progress.objective))
        else:
            progress.close()
        return not progress.is_closed()
