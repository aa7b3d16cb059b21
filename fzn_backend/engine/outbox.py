"""Clause sharing: the learned clauses that wait to be sent to the other processes of `-p`."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, is_narrow, view_of
from fzn_backend.support.vectors import Stack

_MOST_GLUE: Final = 5  # a clause of higher LBD slows another process more than it helps


@final
class Outbox:
    """Stores each clause as its glue, size and atoms. It takes none until its limits are set."""

    def __init__(self) -> None:
        self.shared_views: i64 = 0  # the views below this are the same in every process
        self.longest_clause: i64 = 0
        self.words: Final = Stack()

    def is_shared(self, atom: Atom) -> bool:
        """Whether the atom means the same in every process."""
        return view_of(atom) < self.shared_views and is_narrow(atom)

    def offer(self, clause: Stack, glue: i64) -> None:
        if clause.size > self.longest_clause or glue > _MOST_GLUE:
            return
        for index in range(clause.size):
            if not self.is_shared(clause.at(index)):
                return
        self.words.push(glue)
        self.words.push(clause.size)
        for index in range(clause.size):
            self.words.push(clause.at(index))
