"""What a propagator fills in when conflict analysis asks for a reason."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import FALSE, Atom, View, opposite, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.support.vectors import Stack


@final
class ReasonBuilder:
    """The question "why is `view` >= `bound`?" and the premises of the answer.

    `bound` may be weaker than what was inferred, which allows a more general answer. `min`, `max`
    and `is_true` look at the domains as they were at the time of the inference.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains: Final = domains
        self.view: View = FALSE
        self.bound: i64 = 0
        self.hint: i64 = 0  # what the propagator gave to `lazily`
        self.time: i64 = 0
        self.omits_given = True  # omit what holds at the base level, not only at the root
        self.events: Final = Stack()
        self.bounds: Final = Stack()  # how much of each event is needed

    def recall(self, index: i64) -> i64:
        """One of the numbers that the propagator stored with `Domains.note`."""
        return self.domains.premises.at(self.hint + index)

    def min(self, view: View) -> i64:
        return self.domains.min_before(view, self.time)

    def max(self, view: View) -> i64:
        return 1 - self.min(opposite(view))

    def is_true(self, atom: Atom) -> bool:
        return self.min(view_of(atom)) > self.domains.threshold(atom)

    def free_min(self, view: View) -> i64:
        """The minimum that needs no premise."""
        if self.omits_given:
            return self.domains.given_minimums[view]
        return self.domains.min_before(view, 0)

    def add_min(self, view: View, bound: i64) -> None:
        if bound > self.free_min(view):
            self.events.push(self.domains.event_raising(view, bound))
            self.bounds.push(bound)

    def add_max(self, view: View, bound: i64) -> None:
        self.add_min(opposite(view), 1 - bound)

    def add(self, atom: Atom) -> None:
        self.add_min(view_of(atom), self.domains.threshold(atom) + 1)

    def truncate(self, size: i64) -> None:
        self.events.size = size
        self.bounds.size = size
