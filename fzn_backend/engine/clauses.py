"""The clause database: the model's clauses and learned nogoods, with two watched literals.

Each watch carries a blocker (see `watches.py`). Learned clauses are deleted by age and by LBD.
"""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import (
    FROM_CLAUSE,
    KIND_BITS,
    KIND_MASK,
    Atom,
    Reason,
    View,
    opposite,
    view_of,
)
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.watches import WATCH_SIZE, Watches
from fzn_backend.support.vectors import Stack, filled, grown

# A clause is named by its offset in the arena, which holds these header words and then its atoms.
# The first two are watched. A watch negates the offset of a binary clause, which it need not read.
_SIZE: Final = 0
_GLUE: Final = 1  # its LBD when it was learned
_LAST_USED: Final = 2
_RESUME: Final = 3  # where the last search for a new watch ended
_HEADER: Final = 4

PERMANENT: Final = 0  # the glue of a clause of the model
_GOOD_GLUE: Final = 3
_FIRST_LIMIT: Final = 4_000
_LIMIT_STEP: Final = 400
_LAST_LIMIT: Final = 40_000


def clause_reason(clause: i64) -> Reason:
    return (clause << KIND_BITS) | FROM_CLAUSE


@final
class Clauses:
    """Stores clauses and does unit propagation. No clause holds two atoms of one view."""

    def __init__(self, domains: Domains) -> None:
        self.domains: Final = domains
        self.watches: Final = Watches()
        self._arena = filled(1, 0)
        self._end: i64 = 1
        self._learned: Final = Stack()
        self._limit: i64 = _FIRST_LIMIT
        self._uses: i64 = 0

    def size(self, clause: i64) -> i64:
        return self._arena[clause + _SIZE]

    def atom(self, clause: i64, index: i64) -> Atom:
        return self._arena[clause + _HEADER + index]

    def of_the_model(self) -> list[list[int]]:
        clauses: list[list[int]] = []
        clause: i64 = 1
        while clause < self._end:
            if self._arena[clause + _GLUE] == PERMANENT:
                clauses.append([self.atom(clause, index) for index in range(self.size(clause))])
            clause += _HEADER + self.size(clause)
            self.domains.clock.spend(10)
        return clauses

    def note_use(self, clause: i64) -> None:
        self._uses += 1
        self._arena[clause + _LAST_USED] = self._uses

    def add(self, atoms: Stack, glue: i64) -> i64:
        """Store a clause of at least two atoms, of which the first two will be watched."""
        clause = self._end
        self._end += _HEADER + atoms.size
        if self._end > len(self._arena):
            self._arena = grown(self._arena, _HEADER + atoms.size)
        arena = self._arena
        arena[clause + _SIZE] = atoms.size
        arena[clause + _GLUE] = glue
        arena[clause + _RESUME] = 2
        for index in range(atoms.size):
            arena[clause + _HEADER + index] = atoms.at(index)
        self.note_use(clause)
        self._attach(clause)
        if glue != PERMANENT:
            self._learned.push(clause)
        return clause

    def _attach(self, clause: i64) -> None:
        first, second = self.atom(clause, 0), self.atom(clause, 1)
        reference = -clause if self.size(clause) == 2 else clause
        self._watch(first, second, reference)
        self._watch(second, first, reference)

    def _watch(self, atom: Atom, blocker: Atom, reference: i64) -> None:
        self.watches.add(opposite(view_of(atom)), -self.domains.threshold(atom), blocker, reference)

    def propagate(self, view: View, old: i64, new: i64) -> bool:
        """Visit the clauses that lost a watched atom when `view` rose from `old` to `new`."""
        first = self.watches.list_index(view, old)
        last = first if new == old + 1 else self.watches.list_index(view, new - 1)
        while first <= last:
            if not self._visit(first, view, old, new):
                return False
            first += 1
        return True

    def _visit(self, index: i64, view: View, old: i64, new: i64) -> bool:
        domains = self.domains
        watches = self.watches.lists[index]
        end = watches[0]
        domains.clock.work += end
        consistent = True
        at: i64 = 1
        while at < end and consistent:
            blocker = watches[at + 1]
            if not old <= watches[at] < new or domains.is_true(blocker):
                at += WATCH_SIZE
                continue
            clause = watches[at + 2]
            if clause < 0:
                clause = -clause
            else:
                blocker = self._other_watch(clause, view)
                if not domains.is_true(blocker) and self._move_watch(clause, blocker):
                    end -= WATCH_SIZE
                    watches[at] = watches[end]
                    watches[at + 1] = watches[end + 1]
                    watches[at + 2] = watches[end + 2]
                    continue
                watches[at + 1] = blocker
            consistent = domains.make_true(blocker, clause_reason(clause))
            at += WATCH_SIZE
        watches[0] = end
        return consistent

    def _other_watch(self, clause: i64, view: View) -> Atom:
        """Put the atom that `view` falsified second, and return the first."""
        arena = self._arena
        first = arena[clause + _HEADER]
        if view_of(first) != opposite(view):
            return first
        second = arena[clause + _HEADER + 1]
        arena[clause + _HEADER] = second
        arena[clause + _HEADER + 1] = first
        return second

    def _move_watch(self, clause: i64, blocker: Atom) -> bool:
        """Replace the second atom by one that is not false, if there is one."""
        arena, domains = self._arena, self.domains
        atoms = clause + _HEADER
        size, index = arena[clause + _SIZE], arena[clause + _RESUME]
        domains.clock.work += 8
        start = index
        while True:
            atom = arena[atoms + index]
            if not domains.is_false(atom):
                arena[atoms + index] = arena[atoms + 1]
                arena[atoms + 1] = atom
                arena[clause + _RESUME] = index
                self._watch(atom, blocker, clause)
                return True
            index += 1
            if index == size:
                index = 2
            if index == start:
                return False

    def spread_watches(self) -> None:
        for view in range(self.domains.view_count()):
            if self.domains.min_before(view, 0) < -self.domains.min_before(opposite(view), 0):
                self.watches.spread_if_crowded(view)

    def forget_if_full(self) -> None:
        """Drop the less useful half of the learned clauses once there are too many."""
        if self._learned.size < self._limit:
            return
        self._limit = min(self._limit + _LIMIT_STEP, _LAST_LIMIT)
        trail = self.domains.trail
        clause_events = [
            event for event in range(trail.size) if trail.reason(event) & KIND_MASK == FROM_CLAUSE
        ]
        useful = [clause for clause in self._learned.to_list() if not self._is_spent(clause)]
        useful.sort(key=self._merit, reverse=True)
        kept = set(useful[: self._learned.size // 2])
        kept.update([trail.reason(event) >> KIND_BITS for event in clause_events])
        moves = self._compact(kept)
        for event in clause_events:
            clause = trail.reason(event) >> KIND_BITS
            trail.set_reason(event, clause_reason(moves.get(clause, clause)))
        self._limit = max(self._limit, self._learned.size + _FIRST_LIMIT // 2)
        self.spread_watches()

    def _merit(self, clause: int) -> int:
        """Recent use counts most, and a low glue makes a use seem more recent."""
        age = self._uses - self._arena[clause + _LAST_USED]
        glue = self._arena[clause + _GLUE]
        return -age if glue <= _GOOD_GLUE else -age * min(glue, 16)

    def _is_spent(self, clause: i64) -> bool:
        """Whether the clause is true at the root."""
        for index in range(self.size(clause)):
            atom = self.atom(clause, index)
            if self.domains.min_before(view_of(atom), 0) > self.domains.threshold(atom):
                return True
        return False

    def _compact(self, kept: set[int]) -> dict[int, int]:
        """Delete the learned clauses that are not kept. Returns new offsets by old offset."""
        arena = self._arena
        source = target = self._learned.at(0)
        self.watches.drop_from(source)
        self._learned.clear()
        moves: dict[int, int] = {}
        while source < self._end:
            length = _HEADER + arena[source + _SIZE]
            is_permanent = arena[source + _GLUE] == PERMANENT
            if is_permanent or source in kept:
                for offset in range(length):
                    arena[target + offset] = arena[source + offset]
                moves[source] = target
                self._attach(target)
                if not is_permanent:
                    self._learned.push(target)
                target += length
            source += length
        self._end = target
        return moves
