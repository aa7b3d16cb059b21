"""Turns a reason into its premises, whether it is a clause, a stored list or a lazy reason."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import (
    DECISION,
    FROM_CLAUSE,
    FROM_PREMISES,
    FROM_PROPAGATOR,
    INFINITY,
    KIND_BITS,
    KIND_MASK,
    Reason,
    View,
    negate,
    view_of,
)
from fzn_backend.engine.clauses import Clauses
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import NUMBER_BITS, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder


@final
class Reasons:
    """Each `explain_*` appends premises to `why`, leaving the earlier ones in place."""

    def __init__(self, domains: Domains, clauses: Clauses, queue: Queue) -> None:
        self.domains: Final = domains
        self.clauses: Final = clauses
        self.queue: Final = queue
        self.why: Final = ReasonBuilder(domains)

    def explain_event(self, event: i64, bound: i64) -> None:
        """Why the event raised its view to at least `bound`."""
        trail = self.domains.trail
        self._explain(trail.reason(event), trail.view(event), bound, event)

    def explain_failure(self) -> None:
        """Premises that cannot all hold."""
        domains = self.domains
        view = domains.failed_view
        highest = domains.max(view)
        self.why.add_max(view, highest)
        self._explain(domains.failed_reason, view, min(highest + 1, INFINITY), domains.trail.size)

    def passes_on(self, event: i64, premise: View) -> bool:
        """`Propagator.passes_on` for an event. Call it straight after `explain_event`."""
        reason = self.domains.trail.reason(event)
        return reason & KIND_MASK == FROM_PROPAGATOR and self._propagator(reason).passes_on(
            self.why, premise
        )

    def is_cheap(self, reason: Reason) -> bool:
        if reason & KIND_MASK == FROM_PROPAGATOR:
            return self._propagator(reason).explains_cheaply
        return reason != DECISION

    def _propagator(self, reason: Reason) -> Propagator:
        return self.queue.propagators[(reason >> KIND_BITS) & ((1 << NUMBER_BITS) - 1)]

    def _explain(self, reason: Reason, view: View, bound: i64, time: i64) -> None:
        why = self.why
        kind, place = reason & KIND_MASK, reason >> KIND_BITS
        if kind == FROM_CLAUSE:
            for index in range(self.clauses.size(place)):
                atom = self.clauses.atom(place, index)
                if view_of(atom) != view:
                    why.add(negate(atom))
        elif kind == FROM_PREMISES:
            premises = self.domains.premises
            for index in range(place - 2 * premises.at(place), place, 2):
                why.add_min(premises.at(index), premises.at(index + 1))
        elif kind == FROM_PROPAGATOR:
            why.view = view
            why.bound = bound
            why.time = time
            why.hint = place >> NUMBER_BITS
            self._propagator(reason).explain(why)
