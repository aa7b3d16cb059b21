"""Splits the search between two parallel workers, so that they learn different clauses."""

from typing import final

from fzn_backend.engine.atoms import TRUE, Atom
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.tree import Tree


@final
class Split:
    """The leader assumes an atom, and its partner the negation.

    A worker that refutes its half has learned a clause that says so, and shares it like any other.
    So the split itself proves nothing, and it does no harm if news of it comes late.
    """

    def __init__(self) -> None:
        self.leads = False
        self.half: Atom = TRUE  # what this worker assumes

    def enter(self, tree: Tree, brancher: Brancher) -> None:
        """Assume this worker's half. Call it straight after a restart.

        Once the atom is fixed, the leader splits on its brancher's first decision instead.
        """
        domains = tree.domains
        if self.leads and not domains.is_open(self.half):
            atom = brancher.choose(domains)
            if tree.engine.outbox.is_shared(atom):
                self.half = atom
        if domains.is_open(self.half):
            tree.assumptions.push(self.half)
