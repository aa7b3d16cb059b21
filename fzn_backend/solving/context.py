"""All that a strategy can be made from, in one process."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from fzn_backend.search.free.split import Split
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree
from fzn_backend.solving.branching import FreeBranchers
from fzn_backend.solving.roles import Role

if TYPE_CHECKING:
    from fzn_backend.relaxation.columns.root import Root
    from fzn_backend.solving.presolving import Presolved
    from fzn_backend.solving.proposals import Proposals
    from fzn_backend.solving.walker import Walker


@dataclass
class Context:
    problem: Problem
    tree: Tree
    progress: Progress
    presolved: "Presolved | None"
    role: Role
    log: Callable[[str], None]
    split: Split = field(default_factory=Split)
    deadline: float = inf  # when the run will be stopped, on the monotonic clock
    root: "Root | None" = None  # column generation leaves it here for those that start from it

    @cached_property
    def branchers(self) -> FreeBranchers:
        return FreeBranchers(self.problem, self.presolved.bridge if self.presolved else None)

    @cached_property
    def walker(self) -> "Walker":
        from fzn_backend.solving.walker import Walker

        return Walker(self.proposals, self.problem.random.below(2**30), self.deadline)

    @cached_property
    def proposals(self) -> "Proposals":
        from fzn_backend.solving.proposals import Proposals

        assert self.presolved is not None
        return Proposals(self.presolved.bridge, self.tree, self.progress, self.branchers.phases)
