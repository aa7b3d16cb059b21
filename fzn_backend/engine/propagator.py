"""What a constraint must provide, and the queue that decides when it runs."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import (
    FROM_PROPAGATOR,
    KIND_BITS,
    Atom,
    Reason,
    View,
    opposite,
    view_of,
)
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.vectors import filled

# Priorities. A propagator runs only when no cheaper one is waiting, or when it is promoted.
FAST: Final = 0
MEDIUM: Final = 1
SLOW: Final = 2

NUMBER_BITS: Final = 26
NONE_WAITING: Final = -1
_IDLE: Final = -2

# How a subscriber wants to hear of a change. A positive code is a weight for `charge`, and a code
# from _FIRST_TAG downwards holds a tag for `tell`.
_ALWAYS: Final = 0
_IF_FIXED: Final = -1
_FIRST_TAG: Final = -2


class Propagator:
    """The base class of all propagators. One must fail at the latest when its variables are fixed.

    A subclass implements `subscribe` and `propagate`. Each inference needs a reason: an eager one
    from `Domains.because`, or one from `lazily`, which `explain` works out if it is needed.
    """

    def __init__(self, priority: i64) -> None:
        self.priority: Final = priority
        self.number: i64 = 0
        self.explains_cheaply = priority == FAST  # if so, clause minimisation may call `explain`

    def subscribe(self, queue: "Queue") -> None:
        """Say which changes wake this propagator."""
        raise NotImplementedError

    def propagate(self, domains: Domains) -> bool:
        """Tighten bounds. False means failure. Its own changes wake it like any other."""
        raise NotImplementedError

    def notice(self, domains: Domains, tag: i64) -> bool:
        """Take note of a change that was subscribed to with `tell`. True asks to be run."""
        raise NotImplementedError

    def explain(self, why: ReasonBuilder) -> None:
        """Give the premises of an inference whose reason was `lazily`."""
        raise NotImplementedError

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        """Whether raising this premise of `why` by any k would raise the inferred bound by k."""
        return False

    def lazily(self, hint: i64) -> Reason:
        """A lazy reason. If conflict analysis needs it, `explain` is called with this hint."""
        return (((hint << NUMBER_BITS) | self.number) << KIND_BITS) | FROM_PROPAGATOR


@final
class Queue:
    """Holds the subscriptions, and the propagators to run: first in, first out by priority."""

    def __init__(self, domains: Domains) -> None:
        self.domains: Final = domains
        self.propagators = vec[Propagator]()
        # Per view, pairs of a propagator and a code.
        self._subscribers = vec[vec[i64]]()
        self._slack_cells = vec[i64]()
        self._wake_below = vec[i64]()
        self._priorities = vec[i64]()
        self._next = vec[i64]()
        self._first = filled(SLOW + 1, NONE_WAITING)
        self._last = filled(SLOW + 1, NONE_WAITING)

    def add_view(self) -> None:
        self._subscribers = append(self._subscribers, vec[i64]())

    def add(self, propagator: Propagator) -> None:
        propagator.number = len(self.propagators)
        self.propagators = append(self.propagators, propagator)
        self._slack_cells = append(self._slack_cells, 0)
        self._wake_below = append(self._wake_below, 0)
        self._priorities = append(self._priorities, propagator.priority)
        self._next = append(self._next, _IDLE)
        propagator.subscribe(self)
        self.schedule(propagator.number)

    def on_min(self, propagator: Propagator, view: View) -> None:
        self._subscribe(propagator, view, _ALWAYS)

    def on_max(self, propagator: Propagator, view: View) -> None:
        self._subscribe(propagator, opposite(view), _ALWAYS)

    def on_bounds(self, propagator: Propagator, view: View) -> None:
        self.on_min(propagator, view)
        self.on_max(propagator, view)

    def on_fixed(self, propagator: Propagator, view: View) -> None:
        self._subscribe(propagator, view, _IF_FIXED)
        self._subscribe(propagator, opposite(view), _IF_FIXED)

    def on_true(self, propagator: Propagator, atom: Atom) -> None:
        self.on_min(propagator, view_of(atom))

    def tell(self, propagator: Propagator, view: View, tag: i64) -> None:
        """Call `notice` with this tag whenever the view's minimum rises."""
        self._subscribe(propagator, view, _FIRST_TAG - tag)

    def keep_slack(self, propagator: Propagator, cell: i64, wake_below: i64) -> None:
        """Keep a sum's slack in `cell`, and wake the propagator only below `wake_below`."""
        self._slack_cells[propagator.number] = cell
        self._wake_below[propagator.number] = wake_below

    def charge(self, propagator: Propagator, view: View, weight: i64) -> None:
        """Take `weight` off the slack for each unit that the view's minimum rises."""
        self._subscribe(propagator, view, weight)

    def _subscribe(self, propagator: Propagator, view: View, code: i64) -> None:
        if not self.domains.is_fixed(view):
            subscribers = append(self._subscribers[view], propagator.number)
            self._subscribers[view] = append(subscribers, code)

    def degree(self, view: View) -> i64:
        return len(self._subscribers[view]) >> 1

    def wake(self, view: View, old: i64, new: i64) -> None:
        domains = self.domains
        subscribers = self._subscribers[view]
        domains.clock.work += len(subscribers)
        for index in range(0, len(subscribers), 2):
            number, code = subscribers[index], subscribers[index + 1]
            if code > 0:
                cell = self._slack_cells[number]
                slack = domains.cell(cell) - code * (new - old)
                domains.set_cell(cell, slack)
                if slack >= self._wake_below[number]:
                    continue
            elif code == _IF_FIXED:
                if not domains.is_fixed(view):
                    continue
            elif code < 0 and not self.propagators[number].notice(domains, _FIRST_TAG - code):
                continue
            self.schedule(number)

    def schedule(self, number: i64) -> None:
        if self._next[number] != _IDLE:
            return
        priority = self._priorities[number]
        if self._first[priority] == NONE_WAITING:
            self._first[priority] = number
        else:
            self._next[self._last[priority]] = number
        self._last[priority] = number
        self._next[number] = NONE_WAITING

    def pop(self) -> i64:
        """The number of the next propagator to run, or NONE_WAITING."""
        for priority in range(i64(SLOW + 1)):
            number = self._first[priority]
            if number != NONE_WAITING:
                self._first[priority] = self._next[number]
                self._next[number] = _IDLE
                return number
        return NONE_WAITING

    def promote(self) -> None:
        """Let all that are waiting run before any that is woken from now on."""
        for priority in range(i64(MEDIUM), i64(SLOW + 1)):
            if self._first[priority] != NONE_WAITING:
                if self._first[FAST] == NONE_WAITING:
                    self._first[FAST] = self._first[priority]
                else:
                    self._next[self._last[FAST]] = self._first[priority]
                self._last[FAST] = self._last[priority]
                self._first[priority] = NONE_WAITING

    def clear(self) -> None:
        while self.pop() != NONE_WAITING:
            pass
