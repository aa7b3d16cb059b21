"""condition -> x != y + offset."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, View
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.values import ValueTable


@final
class NotEqual(Propagator):
    """Domain consistent, for variables that have a Boolean for every value."""

    def __init__(self, x: ValueTable, y: ValueTable, offset: i64, condition: Atom) -> None:
        super().__init__(FAST)
        self.x: Final = x
        self.y: Final = y
        self.offset: Final = offset
        self.condition: Final = condition

    def subscribe(self, queue: Queue) -> None:
        queue.on_true(self, self.condition)
        for view in (self.x.view, self.y.view):
            queue.on_fixed(self, view)

    def propagate(self, domains: Domains) -> bool:
        if domains.is_fixed(self.x.view):
            value = domains.min(self.x.view)
            return self._exclude(
                domains, self.x.literal(value), self.y.literal(value - self.offset)
            )
        if domains.is_fixed(self.y.view):
            value = domains.min(self.y.view)
            return self._exclude(
                domains, self.y.literal(value), self.x.literal(value + self.offset)
            )
        return True

    def _exclude(self, domains: Domains, taken: View, clash: View) -> bool:
        if domains.is_false(clash) or domains.is_false(self.condition):
            return True
        if domains.is_true(self.condition):
            domains.blame(self.condition)
            return domains.make_false(clash, domains.because(taken))
        if domains.is_true(clash):
            return domains.make_false(self.condition, domains.because(taken, clash))
        return True
