"""condition -> x + y <= limit. With an opposite view for y this is a precedence."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import Atom, View, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.word_range import check_sum

_X: Final = 0
_Y: Final = 1
_CONDITION: Final = 2


@final
class PairSum(Propagator):
    """Bounds consistent. The commonest linear constraint, without the cost of arrays."""

    def __init__(self, domains: Domains, x: View, y: View, limit: int, condition: Atom) -> None:
        check_sum(domains, [(1, int(x)), (1, int(y))], limit)
        super().__init__(FAST)
        self.x: Final = x
        self.y: Final = y
        self.limit: Final[i64] = limit
        self.condition: Final = condition

    def subscribe(self, queue: Queue) -> None:
        queue.on_min(self, self.x)
        queue.on_min(self, self.y)
        queue.on_true(self, self.condition)

    def propagate(self, domains: Domains) -> bool:
        x_min, y_min = domains.min(self.x), domains.min(self.y)
        if x_min + y_min > self.limit:
            return domains.make_false(self.condition, self.lazily(_CONDITION))
        return not domains.is_true(self.condition) or (
            domains.lower_max(self.x, self.limit - y_min, self.lazily(_X))
            and domains.lower_max(self.y, self.limit - x_min, self.lazily(_Y))
        )

    def explain(self, why: ReasonBuilder) -> None:
        if why.hint == _CONDITION:
            x_min = max(why.free_min(self.x), self.limit + 1 - why.min(self.y))
            why.add_min(self.x, x_min)
            why.add_min(self.y, self.limit + 1 - x_min)
        else:
            why.add(self.condition)
            why.add_min(self.y if why.hint == _X else self.x, self.limit + why.bound - 1)

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        other = self.y if why.hint == _X else self.x
        return why.hint != _CONDITION and premise == other != view_of(self.condition)
