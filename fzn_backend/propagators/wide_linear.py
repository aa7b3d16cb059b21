"""A linear inequality over unbounded variables, or with sums beyond 64 bits."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITE_INT, INFINITY, Atom, Reason, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue


@final
class WideLinear(Propagator):
    """Bounds consistent, in Python's exact integers. Weights are positive and views distinct."""

    def __init__(self, terms: list[tuple[int, int]], limit: int, condition: Atom) -> None:
        super().__init__(MEDIUM)
        self.terms = terms
        self.limit = limit
        self.condition: Final = condition

    def subscribe(self, queue: Queue) -> None:
        queue.on_true(self, self.condition)
        for _, view in self.terms:
            queue.on_min(self, view)

    def retire(self) -> None:
        """Become 0 <= 0, once a faster propagator has taken over."""
        self.terms = []
        self.limit = 0

    def propagate(self, domains: Domains) -> bool:
        domains.clock.work += 20 * len(self.terms)
        slack = self.limit
        bottomless: list[tuple[int, int]] = []
        for weight, view in self.terms:
            if domains.max(opposite(view)) == INFINITY:
                bottomless.append((weight, view))
            else:
                slack -= weight * int(domains.min(view))
        if slack < 0 and not bottomless:
            return domains.make_false(self.condition, self._minimums_except(-1, domains))
        if len(bottomless) > 1 or not domains.is_true(self.condition):
            return True
        for weight, view in bottomless or self.terms:
            highest = slack // weight + (0 if bottomless else int(domains.min(view)))
            if highest < int(domains.max(view)):
                domains.add_premise(self.condition)
                reason = self._minimums_except(view, domains)
                if not domains.lower_max(view, max(highest, 1 - INFINITE_INT), reason):
                    return False
        return True

    def _minimums_except(self, pruned: int, domains: Domains) -> Reason:
        for _, view in self.terms:
            if view != pruned:
                domains.add_premise(domains.min_atom(view))
        return domains.because()
