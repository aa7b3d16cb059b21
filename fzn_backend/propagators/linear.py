"""The half-reified linear inequality: condition -> a weighted sum is at most a limit."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, View, opposite, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.word_range import check_sum
from fzn_backend.support.vectors import packed

_SHORT: Final = 8


@final
class Linear(Propagator):
    """Bounds consistent. Weights are positive and views distinct.

    The queue keeps the slack up to date, so a long sum costs nothing until it gets tight.
    """

    def __init__(
        self, domains: Domains, terms: list[tuple[int, int]], limit: int, condition: Atom
    ) -> None:
        check_sum(domains, terms, limit)
        super().__init__(FAST if len(terms) <= _SHORT else MEDIUM)
        widest_first = sorted(
            [(weight * (domains.max(x) - domains.min(x)), weight, x) for weight, x in terms],
            reverse=True,
        )
        self.spans: Final = packed([term[0] for term in widest_first])
        self.weights: Final = packed([term[1] for term in widest_first])
        self.views: Final = packed([term[2] for term in widest_first])
        self.limit: Final[i64] = limit
        self.condition: Final = condition
        self.slack_cell: Final = domains.new_cell(0)

    def subscribe(self, queue: Queue) -> None:
        slack = self.limit
        for index in range(len(self.views)):
            slack -= self.weights[index] * queue.domains.min(self.views[index])
            queue.charge(self, self.views[index], self.weights[index])
        queue.domains.set_cell(self.slack_cell, slack)
        queue.keep_slack(self, self.slack_cell, self.spans[0])
        queue.on_true(self, self.condition)

    def propagate(self, domains: Domains) -> bool:
        views, weights, spans = self.views, self.weights, self.spans
        slack = domains.cell(self.slack_cell)
        if slack < 0:
            return domains.make_false(self.condition, self.lazily(len(views)))
        if not domains.is_true(self.condition):
            return True
        index: i64 = 0
        while index < len(views) and spans[index] > slack:
            low = domains.min(views[index])
            if weights[index] * (domains.max(views[index]) - low) > slack:
                domains.lower_max(views[index], low + slack // weights[index], self.lazily(index))
            index += 1
        domains.clock.work += index
        return True

    def explain(self, why: ReasonBuilder) -> None:
        """Blame the other terms' minimums, dropped or weakened as far as the inference allows."""
        views, weights, pruned = self.views, self.weights, why.hint
        spare = -self.limit - 1
        for index in range(len(views)):
            if index != pruned:
                spare += weights[index] * why.min(views[index])
            else:
                assert why.view == opposite(views[index])
                spare += weights[index] * (2 - why.bound)
                why.add(self.condition)
        for rank in range(len(views)):
            index = len(views) - 1 - rank
            if index == pruned:
                continue
            view, weight = views[index], weights[index]
            low = why.min(view)
            worth = weight * (low - why.free_min(view))
            if worth <= spare:
                spare -= worth
            elif spare < weight:
                why.add_min(view, low)
            else:
                why.add_min(view, low - spare // weight)
                spare %= weight
        why.domains.clock.work += 4 * len(views)

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        if why.hint < len(self.views) and premise != view_of(self.condition):
            for index in range(len(self.views)):
                if self.views[index] == premise:
                    return self.weights[index] >= self.weights[why.hint]
        return False
