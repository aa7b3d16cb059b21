"""What the scheduler asks of each way of searching."""

from typing import Final

from mypy_extensions import mypyc_attr

from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree


@mypyc_attr(allow_interpreted_subclasses=True)
class Strategy:
    """A way of searching that runs in short steps, and reports to `progress`."""

    def __init__(self, tree: Tree, progress: Progress) -> None:
        self.tree: Final = tree
        self.progress: Final = progress
        self.domains: Final = tree.domains

    def is_ready(self) -> bool:
        return True

    def needs(self) -> int:
        """The work to allow before judging this strategy, if its next result is slow to come.

        It counts from the last result, and is 0 once the result is in.
        """
        return 0

    def step(self, budget: int) -> None:
        """Take a small step, from wherever the last strategy left the engine.

        One that can choose the size of its step does about `budget` work.
        """
        raise NotImplementedError
