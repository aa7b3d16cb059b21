"""A linear inequality over unbounded variables, or with sums beyond 64 bits."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITE_INT, INFINITY, Atom, View, opposite, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder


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
        bottomless: list[int] = []
        for index, (weight, view) in enumerate(self.terms):
            if domains.max(opposite(view)) == INFINITY:
                bottomless.append(index)
            else:
                slack -= weight * int(domains.min(view))
        if slack < 0 and not bottomless:
            return domains.make_false(self.condition, self.lazily(len(self.terms)))
        if len(bottomless) > 1 or not domains.is_true(self.condition):
            return True
        for index in bottomless or list(range(len(self.terms))):
            weight, view = self.terms[index]
            highest = slack // weight + (0 if bottomless else int(domains.min(view)))
            if highest < int(domains.max(view)) and not domains.lower_max(
                view, max(highest, 1 - INFINITE_INT), self.lazily(index)
            ):
                return False
        return True

    def explain(self, why: ReasonBuilder) -> None:
        for index, (_, view) in enumerate(self.terms):
            if index == why.hint:
                why.add(self.condition)
            else:
                why.add_min(view, why.min(view))

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        if why.hint == len(self.terms) or premise == view_of(self.condition):
            return False
        return any(x == premise and a >= self.terms[why.hint][0] for a, x in self.terms)
