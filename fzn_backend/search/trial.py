"""Temporary bounds for one search, such as LNS needs, under an activation literal."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import GIVEN, View
from fzn_backend.search.tree import Tree


@final
class Trial:
    """Runs searches one after another, each with bounds of its own: `open`, `fix`, search, `close`.

    The guard of trial n is `number <= n`, so the clauses learned in it name that guard. Closing the
    trial raises `number`, which satisfies them for good. Processes that share clauses must each
    have their own `number`. `open`, `limit` and `fix` return False on failure.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree: Final = tree
        self.domains: Final = tree.domains
        tree.to_root()
        self.number: Final[View] = tree.engine.new_variable(0, 1 << 34)

    def open(self) -> bool:
        """Go back to the root, and start the next trial."""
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
