"""Conflict analysis: learns a nogood at the first unique implication point (first UIP).

The clause is then shortened by recursive minimisation (Sörensson and Biere). Its *glue* is its
literal block distance (LBD, Audemard and Simon): the number of decision levels among its atoms.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.activity import Activity
from fzn_backend.engine.atoms import (
    DECISION,
    FROM_CLAUSE,
    KIND_BITS,
    KIND_MASK,
    TRUE,
    Atom,
    negate,
    view_of,
)
from fzn_backend.engine.reasons import Reasons
from fzn_backend.engine.trail import NO_EVENT
from fzn_backend.support.vectors import Stack, grown

# What is known of an event, as bits.
_NEEDED: Final = 1
_IMPLIED: Final = 2
_NOT_IMPLIED: Final = 4

_DEEPEST_MINIMISATION: Final = 24


@final
class Analysis:
    """Resolves on the trail's events, each with the weakest bound that the conflict needs of it."""

    def __init__(self, reasons: Reasons, activity: Activity) -> None:
        self.reasons: Final = reasons
        self.activity: Final = activity
        self.domains: Final = reasons.domains
        self.trail: Final = reasons.domains.trail
        self.why: Final = reasons.why
        self.clause: Final = Stack()  # its first atom is to be inferred at `jump_level`
        self.jump_level: i64 = 0
        self.glue: i64 = 0
        self._marks = vec[i64]()
        self._needed_bounds = vec[i64]()
        self._marked: Final = Stack()
        self._earlier: Final = Stack()  # needed events from below the level of the conflict
        self._level_stamps = vec[i64]()
        self._stamp: i64 = 0

    def learn(self, guard: Atom) -> bool:
        """Fill in `clause`. The atom `guard` stands in it for all that holds at the base level.

        False means that the failure follows from the base level alone.
        """
        self._start()
        self.reasons.explain_failure()
        if self.why.events.size == 0:
            return False
        last = self._resolve()
        self._minimise()
        self._write_clause(last, guard)
        self._clear_marks()
        self.activity.decay()
        return True

    def decisions_behind(self, atom: Atom) -> list[int]:
        """The levels above the base whose decisions imply a true atom."""
        self._start()
        self.why.add(atom)
        self._mark_premises(0)
        levels: list[int] = []
        event = self.trail.size
        while event > self.domains.level_end(self.domains.base_level):
            event -= 1
            if not self._marks[event]:
                continue
            if self.trail.reason(event) == DECISION:
                levels.append(self.trail.level(event))
            else:
                self.reasons.explain_event(event, self._needed_bounds[event])
                self._mark_premises(0)
        self._clear_marks()
        return levels

    def _start(self) -> None:
        if len(self._marks) <= self.trail.size:
            self._marks = grown(self._marks, self.trail.size + 1)
            self._needed_bounds = grown(self._needed_bounds, self.trail.size + 1)
        if len(self._level_stamps) <= self.domains.level:
            self._level_stamps = grown(self._level_stamps, self.domains.level + 1)
        self.why.truncate(0)
        self._earlier.clear()

    def _resolve(self) -> i64:
        """Replace events by their premises until the deepest level has only one. Returns it."""
        event: i64 = NO_EVENT
        for index in range(self.why.events.size):
            event = max(event, self.why.events.at(index))
        level_start = self.domains.level_end(self.trail.level(event) - 1)
        unresolved = self._mark_premises(level_start)
        while True:
            while not self._marks[event]:
                event -= 1
            if unresolved == 1:
                return event
            reason = self.trail.reason(event)
            if reason & KIND_MASK == FROM_CLAUSE:
                self.reasons.clauses.note_use(reason >> KIND_BITS)
            self.domains.undo_events(event)  # so that looking up its premises is quick
            self.reasons.explain_event(event, self._needed_bounds[event])
            self._marks[event] = 0
            unresolved += self._mark_premises(level_start) - 1

    def _mark_premises(self, level_start: i64) -> i64:
        """Mark the premises in `why` as needed. Returns how many are new at the deepest level."""
        why = self.why
        deepest: i64 = 0
        for index in range(why.events.size):
            event, bound = why.events.at(index), why.bounds.at(index)
            if self._marks[event]:
                self._needed_bounds[event] = max(self._needed_bounds[event], bound)
                continue
            self._mark(event, _NEEDED)
            self._needed_bounds[event] = bound
            self.activity.bump(self.trail.view(event), bound)
            if event >= level_start:
                deepest += 1
            else:
                self._earlier.push(event)
        self.domains.clock.spend(8 + 8 * why.events.size)
        why.truncate(0)
        return deepest

    def _mark(self, event: i64, mark: i64) -> None:
        self._marks[event] |= mark
        self._marked.push(event)

    def _clear_marks(self) -> None:
        while self._marked.size:
            self._marks[self._marked.pop()] = 0

    def _minimise(self) -> None:
        earlier = self._earlier
        self._stamp += 1
        for index in range(earlier.size):
            self._level_stamps[self.trail.level(earlier.at(index))] = self._stamp
        kept: i64 = 0
        for index in range(earlier.size):
            event = earlier.at(index)
            if not self._is_implied(event, self._needed_bounds[event], 0):
                earlier.items[kept] = event
                kept += 1
        earlier.size = kept

    def _is_implied(self, event: i64, bound: i64, depth: i64) -> bool:
        """Whether the earlier events of the nogood imply that this event's view reaches `bound`."""
        if (
            depth > _DEEPEST_MINIMISATION
            or self._level_stamps[self.trail.level(event)] != self._stamp
            or not self.reasons.is_cheap(self.trail.reason(event))
        ):
            return False
        why = self.why
        start = why.events.size
        self.reasons.explain_event(event, bound)
        self.domains.clock.work += 8 + 4 * (why.events.size - start)
        implied = True
        for index in range(start, why.events.size):
            premise = why.events.at(index)
            mark = self._marks[premise]
            if mark & _NEEDED and self._needed_bounds[premise] >= why.bounds.at(index):
                continue
            if not mark & (_IMPLIED | _NOT_IMPLIED):
                follows = self._is_implied(premise, self.trail.new(premise), depth + 1)
                mark = i64(_IMPLIED) if follows else i64(_NOT_IMPLIED)
                self._mark(premise, mark)
            if mark & _NOT_IMPLIED:
                implied = False
                break
        why.truncate(start)
        return implied

    def _write_clause(self, last: i64, guard: Atom) -> None:
        earlier, clause = self._earlier, self.clause
        self._clear_marks()
        self._mark_weaker_events(last)
        for index in range(earlier.size):
            self._mark_weaker_events(earlier.at(index))
        clause.clear()
        clause.push(self._negation(last))
        self.jump_level = self.domains.base_level
        self.glue = 1
        self._stamp += 1
        is_guarded = guard == TRUE or self.trail.view(last) == view_of(guard)
        for index in range(earlier.size):
            event = earlier.at(index)
            if self._marks[event]:
                continue
            is_guarded = is_guarded or self.trail.view(event) == view_of(guard)
            clause.push(self._negation(event))
            level = self.trail.level(event)
            if self._level_stamps[level] != self._stamp:
                self._level_stamps[level] = self._stamp
                self.glue += 1
            if level > self.jump_level:
                self.jump_level = level
                clause.items[clause.size - 1] = clause.at(1)
                clause.items[1] = self._negation(event)
        if not is_guarded:
            clause.push(negate(guard))

    def _mark_weaker_events(self, event: i64) -> None:
        """Mark the earlier events on the same view, which this stronger bound makes redundant."""
        event = self.trail.previous(event)
        while event != NO_EVENT and not self._marks[event]:
            self._mark(event, _IMPLIED)
            event = self.trail.previous(event)

    def _negation(self, event: i64) -> Atom:
        return self.domains.at_most(self.trail.view(event), self._needed_bounds[event] - 1)
