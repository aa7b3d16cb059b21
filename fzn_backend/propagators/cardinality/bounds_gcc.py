"""The hard global cardinality constraint, for variables that have no Boolean for each value."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Reason, View
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import SLOW, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.vectors import filled, first_at_least, packed

# The kinds of inference.
_AT_LEAST: Final = 0  # a count is at least the number of variables that are fixed to its value
_AT_MOST: Final = 1  # and at most the number whose bounds hold it
_STEP_UP: Final = 2  # a minimum leaves a value that has all the takers it may have
_STEP_DOWN: Final = 3
_NEEDED: Final = 4  # a value needs all that could still take it
_KINDS: Final = 5


@final
class BoundsGcc(Propagator):
    """counts[k] of the views take cover[k]. The cover rises, and each value is judged by itself."""

    def __init__(self, views: list[int], cover: list[int], counts: list[int]) -> None:
        super().__init__(SLOW)
        self.views: Final = packed(views)
        self.cover: Final = packed(cover)
        self.counts: Final = packed(counts)
        self._fixed: Final = filled(len(cover), 0)
        self._possible: Final = filled(len(cover) + 1, 0)

    def subscribe(self, queue: Queue) -> None:
        for view in self.views:
            queue.on_bounds(self, view)
        for count in self.counts:
            queue.on_bounds(self, count)

    def propagate(self, domains: Domains) -> bool:
        self._count_takers(domains)
        for place in range(len(self.cover)):
            count, fixed, possible = self.counts[place], self._fixed[place], self._possible[place]
            if fixed > domains.min(count) and not domains.raise_min(
                count, fixed, self._reason(domains, _AT_LEAST, 0, place)
            ):
                return False
            if possible < domains.max(count) and not domains.lower_max(
                count, possible, self._reason(domains, _AT_MOST, 0, place)
            ):
                return False
        for x in range(len(self.views)):
            if not domains.is_fixed(self.views[x]) and not self._leave_full_values(domains, x):
                return False
        for place in range(len(self.cover)):
            if self._fixed[place] < self._possible[place] <= domains.min(self.counts[place]):
                self._take_all(domains, place)
        return True

    def _place_from(self, value: i64) -> i64:
        """The place of the first value of the cover that is at least `value`."""
        cover = self.cover
        guess = value - cover[0]
        if 0 <= guess < len(cover) and cover[guess] == value:
            return guess
        return first_at_least(cover, value)

    def _count_takers(self, domains: Domains) -> None:
        fixed, possible = self._fixed, self._possible
        domains.clock.spend(6 * (len(self.views) + len(fixed)))
        for place in range(len(fixed)):
            fixed[place] = possible[place] = 0
        for view in self.views:
            first = self._place_from(domains.min(view))
            end = self._place_from(domains.max(view) + 1)
            possible[first] += 1
            possible[end] -= 1
            if first < end and domains.is_fixed(view):
                fixed[first] += 1
        for place in range(1, len(fixed)):
            possible[place] += possible[place - 1]

    def _leave_full_values(self, domains: Domains, x: i64) -> bool:
        view = self.views[x]
        place = self._place_from(domains.min(view))
        while self._is_full(domains, place, domains.min(view)):
            reason = self._reason(domains, _STEP_UP, x, place)
            if not domains.raise_min(view, self.cover[place] + 1, reason):
                return False
            place += 1
        place = self._place_from(domains.max(view))
        while self._is_full(domains, place, domains.max(view)):
            reason = self._reason(domains, _STEP_DOWN, x, place)
            if not domains.lower_max(view, self.cover[place] - 1, reason):
                return False
            place -= 1
        return True

    def _is_full(self, domains: Domains, place: i64, value: i64) -> bool:
        is_covered = 0 <= place < len(self.cover) and self.cover[place] == value
        return is_covered and self._fixed[place] >= domains.max(self.counts[place])

    def _take_all(self, domains: Domains, place: i64) -> None:
        value = self.cover[place]
        domains.clock.work += 2 * len(self.views)
        for x in range(len(self.views)):
            view = self.views[x]
            if domains.min(view) <= value <= domains.max(view) and not domains.is_fixed(view):
                reason = self._reason(domains, _NEEDED, x, place)
                domains.raise_min(view, value, reason)
                domains.lower_max(view, value, reason)

    def _reason(self, domains: Domains, kind: i64, x: i64, place: i64) -> Reason:
        return self.lazily(domains.note(_KINDS * x + kind, place))

    def explain(self, why: ReasonBuilder) -> None:
        kind, view = why.recall(0) % _KINDS, self.views[why.recall(0) // _KINDS]
        value, count = self.cover[why.recall(1)], self.counts[why.recall(1)]
        why.domains.clock.work += 6 * len(self.views)
        if kind == _AT_LEAST:
            self._blame_takers(why, value, why.bound)
        elif kind == _AT_MOST:
            self._blame_others(why, value, len(self.views) - (1 - why.bound))
        elif kind == _NEEDED:
            why.add_min(count, why.min(count))
            self._blame_others(why, value, len(self.views) - why.min(count))
        else:
            if kind == _STEP_UP:
                why.add_min(view, value)
            else:
                why.add_max(view, value)
            why.add_max(count, why.max(count))
            self._blame_takers(why, value, why.max(count), view)

    def _blame_takers(self, why: ReasonBuilder, value: i64, needed: i64, but: View = -1) -> None:
        for view in self.views:
            if needed > 0 and view != but and why.min(view) == value == why.max(view):
                why.add_min(view, value)
                why.add_max(view, value)
                needed -= 1

    def _blame_others(self, why: ReasonBuilder, value: i64, needed: i64) -> None:
        """Blame that many variables whose bounds had left the value out."""
        for view in self.views:
            if needed > 0 and why.min(view) > value:
                why.add_min(view, value + 1)
                needed -= 1
            elif needed > 0 and why.max(view) < value:
                why.add_max(view, value - 1)
                needed -= 1
