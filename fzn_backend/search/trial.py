"""A search under suppositions that hold for that search alone."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import GIVEN, View
from fzn_backend.search.tree import Tree


@final
class Trial:
    """Each has a guard of its own, so what it learns is true but soon forgotten.

    Processes that share clauses must not share one.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree: Final = tree
        self.domains: Final = tree.domains
        tree.to_root()
        self.number: Final[View] = tree.engine.new_variable(0, 1 << 34)

    def open(self) -> bool:
        """False, like each of the next two, if the trial has failed already."""
        tree, domains = self.tree, self.domains
        return tree.to_root() and tree.open_guard(
            domains.at_most(self.number, domains.min(self.number))
        )

    def limit(self, view: View, highest: i64) -> bool:
        return self.domains.lower_max(view, highest, GIVEN)

    def fix(self, view: View, value: i64) -> bool:
        return self.domains.raise_min(view, value, GIVEN) and self.limit(view, value)

    def close(self) -> None:
        self.tree.to_root()
        self.tree.engine.require(
            self.domains.at_least(self.number, self.domains.min(self.number) + 1)
        )
