"""The bounds of every variable, and everything else that backtracking restores."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import (
    FALSE,
    FROM_PREMISES,
    GIVEN,
    INFINITY,
    KIND_BITS,
    TRUE,
    VIEW_BITS,
    VIEW_MASK,
    WIDE,
    Atom,
    Reason,
    View,
    opposite,
    view_of,
)
from fzn_backend.engine.trail import NO_EVENT, Trail
from fzn_backend.errors import UserError
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Stack, filled

NO_VIEW: Final = -1


@final
class Domains:
    """The current bounds, with the trail of their changes and the decision levels.

    A method that changes a bound returns False on failure, and leaves the cause in `failed_*`. To
    give an eager reason, call `blame` for each premise and then `because`. What holds at
    `base_level` is *given*: nogoods leave it out, and name the guard of `search/tree.py` instead.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock: Final = clock
        self.trail: Final = Trail()
        self.level: i64 = 0
        self.base_level: i64 = 0  # 1 while the search has a guard, and otherwise 0
        self.minimums = vec[i64]()
        self.given_minimums = vec[i64]()  # as at the base level
        self._latest_event = vec[i64]()
        self._last_values = vec[i64]()
        self._cells = vec[i64]()
        self._cell_trail: Final = Stack()
        self.premises: Final = Stack()
        self._open_premises: i64 = 0
        self._level_marks: Final = Stack()
        self._wide_thresholds: Final = Stack()
        self._wide_indices: Final[dict[int, int]] = {}
        self.failed_view: View = FALSE
        self.failed_reason: Reason = GIVEN
        # Once a view was needed beyond the range of values, an exhausted search proves nothing.
        self.out_of_range_view: View = NO_VIEW
        self.new_variable(1, 1)

    def new_variable(self, low: i64, high: i64) -> View:
        view: View = len(self.minimums)
        if view > VIEW_MASK:
            raise UserError(f"the model needs more than {(VIEW_MASK + 1) // 2} solver variables")
        first_value = min(max(low, 0), high)
        self.minimums = append(append(self.minimums, low), 1 - high)
        self.given_minimums = append(append(self.given_minimums, low), 1 - high)
        self._last_values = append(append(self._last_values, first_value), 1 - first_value)
        self._latest_event = append(append(self._latest_event, NO_EVENT), NO_EVENT)
        return view

    def view_count(self) -> i64:
        return len(self.minimums)

    def min(self, view: View) -> i64:
        return self.minimums[view]

    def max(self, view: View) -> i64:
        return 1 - self.minimums[opposite(view)]

    def is_fixed(self, view: View) -> bool:
        return self.min(view) == self.max(view)

    def is_bounded(self, view: View) -> bool:
        return self.max(view) < INFINITY and self.max(opposite(view)) < INFINITY

    def last_value(self, view: View) -> i64:
        """The saved phase: a value that the view could take when its bounds were last undone."""
        return self._last_values[view]

    # Atoms

    def at_least(self, view: View, bound: i64) -> Atom:
        threshold = bound - 1
        if threshold >= WIDE:
            threshold = WIDE + self._wide_index(threshold)
        elif threshold <= -WIDE:
            threshold = -WIDE - self._wide_index(-threshold)
        return (threshold << VIEW_BITS) | view

    def at_most(self, view: View, bound: i64) -> Atom:
        return self.at_least(opposite(view), 1 - bound)

    def threshold(self, atom: Atom) -> i64:
        code = atom >> VIEW_BITS
        if -WIDE < code < WIDE:
            return code
        return self._wide_threshold(code)

    def is_true(self, atom: Atom) -> bool:
        return self.minimums[view_of(atom)] > self.threshold(atom)

    def is_false(self, atom: Atom) -> bool:
        return self.minimums[opposite(view_of(atom))] > -self.threshold(atom)

    def is_open(self, atom: Atom) -> bool:
        return not self.is_true(atom) and not self.is_false(atom)

    def _wide_index(self, threshold: i64) -> i64:
        index: i64 = self._wide_indices.setdefault(threshold, self._wide_thresholds.size)
        if index == self._wide_thresholds.size:
            self._wide_thresholds.push(threshold)
        return index

    def _wide_threshold(self, code: i64) -> i64:
        if code > 0:
            return self._wide_thresholds.at(code - WIDE)
        return -self._wide_thresholds.at(-code - WIDE)

    # Inferences

    def raise_min(self, view: View, bound: i64, reason: Reason) -> bool:
        old = self.minimums[view]
        if bound <= old:
            return True
        if bound > self.max(view) or bound >= INFINITY:
            return self._fail_on(view, reason)
        self._record(view, old, bound, reason)
        return True

    def _record(self, view: View, old: i64, new: i64, reason: Reason) -> None:
        self.trail.push(view, old, new, self._latest_event[view], reason, self.level)
        self._latest_event[view] = self.trail.size - 1
        self.minimums[view] = new
        if self.level <= self.base_level:
            self.given_minimums[view] = new

    def _fail_on(self, view: View, reason: Reason) -> bool:
        if self.max(view) == INFINITY:
            self.out_of_range_view = view
        self.failed_view = view
        self.failed_reason = reason
        return False

    def lower_max(self, view: View, bound: i64, reason: Reason) -> bool:
        return self.raise_min(opposite(view), 1 - bound, reason)

    def make_true(self, atom: Atom, reason: Reason) -> bool:
        return self.raise_min(view_of(atom), self.threshold(atom) + 1, reason)

    def make_false(self, atom: Atom, reason: Reason) -> bool:
        return self.raise_min(opposite(view_of(atom)), 1 - self.threshold(atom), reason)

    def fail(self, reason: Reason) -> bool:
        return self.make_true(FALSE, reason)

    def blame(self, atom: Atom) -> None:
        """Add a true atom to the reason that the next `because` returns."""
        self.blame_min(view_of(atom), self.threshold(atom) + 1)

    def blame_min(self, view: View, bound: i64) -> None:
        if view != TRUE:
            self.premises.push(view)
            self.premises.push(bound)
            self._open_premises += 1

    def blame_max(self, view: View, bound: i64) -> None:
        self.blame_min(opposite(view), 1 - bound)

    def because(self, first: View = TRUE, second: View = TRUE, third: View = TRUE) -> Reason:
        """The reason made of the current minimums of these views, and of all just blamed."""
        self.blame_min(first, self.min(first))
        self.blame_min(second, self.min(second))
        self.blame_min(third, self.min(third))
        self.premises.push(self._open_premises)
        self._open_premises = 0
        return ((self.premises.size - 1) << KIND_BITS) | FROM_PREMISES

    def note(self, first: i64, second: i64) -> i64:
        """Store two numbers for a lazy reason. Returns the hint with which to `recall` them."""
        self.premises.push(first)
        self.premises.push(second)
        return self.premises.size - 2

    # Earlier states, for conflict analysis

    def event_raising(self, view: View, bound: i64) -> i64:
        """The event that made view >= bound true, or NO_EVENT if it is true at the root."""
        event = self._latest_event[view]
        while event != NO_EVENT and self.trail.old(event) >= bound:
            event = self.trail.previous(event)
        return event

    def min_before(self, view: View, time: i64) -> i64:
        """The minimum just before event number `time`."""
        bound = self.minimums[view]
        event = self._latest_event[view]
        while event >= time:
            bound = self.trail.old(event)
            event = self.trail.previous(event)
        return bound

    # Cells: trailed integers, in which propagators and branchers keep state across backtracking

    def new_cell(self, value: i64) -> i64:
        self._cells = append(self._cells, value)
        return len(self._cells) - 1

    def new_cells(self, count: i64, value: i64) -> i64:
        """Make `count` consecutive cells, and return the first."""
        self._cells = extend(self._cells, filled(count, value))
        return len(self._cells) - count

    def cell(self, cell: i64) -> i64:
        return self._cells[cell]

    def set_cell(self, cell: i64, value: i64) -> None:
        if self.level > 0:
            self._cell_trail.push(self._cells[cell])
            self._cell_trail.push(cell)
        self._cells[cell] = value

    # Levels

    def open_level(self) -> None:
        self._level_marks.push(self.trail.size)
        self._level_marks.push(self._cell_trail.size)
        self._level_marks.push(self.premises.size)
        self.level += 1

    def level_end(self, level: i64) -> i64:
        """The number of events up to and including `level`."""
        return self.trail.size if level >= self.level else self._level_marks.at(3 * level)

    def backtrack(self, level: i64) -> None:
        if level >= self.level:
            return
        kept = self._level_marks.at(3 * level)
        given = self.level_end(self.base_level)
        self.undo_events(kept)
        for event in range(kept, given):
            view = self.trail.view(event)
            self.given_minimums[view] = self.minimums[view]
        cell_trail = self._cell_trail
        while cell_trail.size > self._level_marks.at(3 * level + 1):
            cell = cell_trail.pop()
            self._cells[cell] = cell_trail.pop()
        self.premises.size = self._level_marks.at(3 * level + 2)
        self._level_marks.size = 3 * level
        self.level = level

    def undo_events(self, keep: i64) -> None:
        """Restore bounds only. Conflict analysis does so as it goes, and then backtracks."""
        trail = self.trail
        minimums, latest_event, last_values = self.minimums, self._latest_event, self._last_values
        while trail.size > keep:
            trail.size -= 1
            event = trail.size
            view = trail.view(event)
            if last_values[view] < minimums[view]:
                last_values[view] = minimums[view]
                last_values[opposite(view)] = 1 - minimums[view]
            minimums[view] = trail.old(event)
            latest_event[view] = trail.previous(event)

    def forget_root_events(self) -> None:
        """Root events are never undone or explained, and a long propagation makes billions."""
        for event in range(self.trail.size):
            self._latest_event[self.trail.view(event)] = NO_EVENT
        self.trail.size = 0
        self.premises.clear()
