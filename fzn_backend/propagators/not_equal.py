"""condition -> x != y + offset."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import FALSE, Atom, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.values import ValueTable


@final
class NotEqual(Propagator):
    """Domain consistent if the tables list every value. An empty table leaves only the bounds."""

    def __init__(self, x: ValueTable, y: ValueTable, offset: i64, condition: Atom) -> None:
        super().__init__(FAST)
        self.x: Final = x
        self.y: Final = y
        self.offset: Final = offset
        self.condition: Final = condition

    def subscribe(self, queue: Queue) -> None:
        queue.on_true(self, self.condition)
        for table in (self.x, self.y):
            if len(table.values):
                queue.on_fixed(self, table.view)
            else:
                queue.on_bounds(self, table.view)

    def propagate(self, domains: Domains) -> bool:
        x, y = self.x, self.y
        if domains.is_false(self.condition):
            return True
        if domains.is_fixed(x.view):
            return self._exclude(domains, x, y, domains.min(x.view) - self.offset)
        if domains.is_fixed(y.view):
            return self._exclude(domains, y, x, domains.min(y.view) + self.offset)
        return True

    def _exclude(self, domains: Domains, fixed: ValueTable, other: ValueTable, value: i64) -> bool:
        view = other.view
        if not domains.min(view) <= value <= domains.max(view):
            return True
        if domains.is_fixed(view):
            fixed.blame_value(domains)
            other.blame_value(domains)
            return domains.make_false(self.condition, domains.because())
        if not domains.is_true(self.condition):
            return True
        clash = other.literal(value)
        if clash != FALSE and domains.is_open(clash):
            return self._raise(domains, fixed, opposite(clash))
        if value == domains.min(view):
            return self._raise(domains, fixed, view)
        return value != domains.max(view) or self._raise(domains, fixed, opposite(view))

    def _raise(self, domains: Domains, fixed: ValueTable, view: View) -> bool:
        fixed.blame_value(domains)
        domains.blame(self.condition)
        return domains.raise_min(view, domains.min(view) + 1, domains.because(view))
