"""all_different by Hall intervals: k variables within k values leave none of them to others."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.backoff import Backoff
from fzn_backend.support.vectors import Ranking, filled, packed


@final
class HallIntervals(Propagator):
    """Raises minimums past Hall intervals. Post it on opposite views too, for bounds consistency.

    In order of their maximums, the variables each take the first free value from their minimum
    on. A run of taken values that reaches the latest maximum is a Hall interval. Only as many
    values as variables are ever taken, so each gets a *slot*, and a spare slot ends each run.
    """

    def __init__(self, views: list[int]) -> None:
        super().__init__(MEDIUM)
        count = len(views)
        self.views: Final = packed(views)
        self.backoff: Final = Backoff(count)
        self._by_min: Final = Ranking(count)
        self._by_max: Final = Ranking(count)
        self._first_slots: Final = filled(count, 0)
        self._slot_values: Final = filled(2 * count + 1, 0)
        self._towards_free: Final = filled(2 * count + 1, 0)
        self._run_starts: Final = filled(2 * count + 1, 0)  # of the run that ends before a slot
        self._past_hall: Final = filled(2 * count + 1, 0)
        self._tally: Final = filled(count + 1, 0)

    def subscribe(self, queue: Queue) -> None:
        for view in self.views:
            queue.on_bounds(self, view)

    def propagate(self, domains: Domains) -> bool:
        if self.backoff.skips(domains):
            return True
        events = domains.trail.size
        self._lay_out_slots(domains)
        is_consistent = self._take_slots(domains)
        self.backoff.record(not is_consistent or domains.trail.size > events)
        return is_consistent

    def _lay_out_slots(self, domains: Domains) -> None:
        views, values, first_slots = self.views, self._slot_values, self._first_slots
        lows, highs = self._by_min.keys, self._by_max.keys
        for index in range(len(views)):
            lows[index] = domains.min(views[index])
            highs[index] = domains.max(views[index])
        domains.clock.spend(12 * len(views) + self._by_min.sort() + self._by_max.sort())
        spare: i64 = 0
        values[spare] = -INFINITY
        for index in self._by_min.order:
            if lows[index] > values[spare]:
                spare += 1
                values[spare] = lows[index]
            first_slots[index] = spare - (values[spare] - lows[index])
            spare += 1
            values[spare] = values[spare - 1] + 1
        towards_free, run_starts, past_hall = self._towards_free, self._run_starts, self._past_hall
        for slot in range(spare + 1):
            towards_free[slot] = run_starts[slot] = past_hall[slot] = slot

    def _take_slots(self, domains: Domains) -> bool:
        values, highs = self._slot_values, self._by_max.keys
        towards_free, run_starts, past_hall = self._towards_free, self._run_starts, self._past_hall
        for index in self._by_max.order:
            first = self._first_slots[index]
            allowed = _follow(past_hall, first)
            taken = _follow(towards_free, first)
            if allowed != first:
                reason = self.lazily(domains.note(values[first], values[allowed] - 1))
                if not domains.raise_min(self.views[index], values[allowed], reason):
                    return False
            free = _follow(towards_free, taken + 1)
            towards_free[taken] = free
            run_starts[free] = run_starts[taken]
            if values[free] > highs[index]:
                slot = _follow(past_hall, run_starts[free])
                while slot < free:
                    past_hall[slot] = free
                    slot = _follow(past_hall, slot + 1) if slot + 1 < free else free
        return True

    def explain(self, why: ReasonBuilder) -> None:
        """Blames the shortest Hall interval that ends where the one found did."""
        end = why.recall(1)
        size = self._shortest_interval(why, why.recall(0), end)
        start = end - size + 1
        why.add_min(why.view, start)
        for view in self.views:
            if size and view != why.view and why.min(view) >= start and why.max(view) <= end:
                why.add_min(view, start)
                why.add_max(view, end)
                size -= 1

    def _shortest_interval(self, why: ReasonBuilder, inside: i64, end: i64) -> i64:
        """The size of the shortest Hall interval that ends at `end` and has the value `inside`."""
        tally = self._tally
        count: i64 = len(self.views)
        why.domains.clock.spend(8 * count)
        for size in range(count + 1):
            tally[size] = 0
        for view in self.views:
            if view != why.view and why.max(view) <= end and why.min(view) > end - count:
                tally[end - why.min(view) + 1] += 1
        size = confined = i64(0)
        while size <= end - inside or confined < size:
            size += 1
            confined += tally[size]
        return size


def _follow(links: vec[i64], slot: i64) -> i64:
    """The end of a chain of links, which is halved on the way."""
    while links[slot] != slot:
        links[slot] = links[links[slot]]
        slot = links[slot]
    return slot
