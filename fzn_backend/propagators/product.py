"""x * y = z, for variables that are not negative."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITY, View
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.saturating import times

# The hint of a lazy reason is the other factor, times four, plus one of these rules.
_PRODUCT_MIN: Final = 0
_PRODUCT_MAX: Final = 1
_FACTOR_MIN: Final = 2
_FACTOR_MAX: Final = 3


@final
class Product(Propagator):
    """Bounds consistent over the reals."""

    def __init__(self, x: View, y: View, z: View) -> None:
        super().__init__(FAST)
        self.x: Final = x
        self.y: Final = y
        self.z: Final = z

    def subscribe(self, queue: Queue) -> None:
        for view in (self.x, self.y, self.z):
            queue.on_bounds(self, view)

    def propagate(self, domains: Domains) -> bool:
        return (
            self._bound_product(domains)
            and self._bound_factor(domains, self.x, self.y)
            and self._bound_factor(domains, self.y, self.x)
        )

    def _bound_product(self, domains: Domains) -> bool:
        low = times(domains.min(self.x), domains.min(self.y))
        if not domains.raise_min(self.z, low, self.lazily(_PRODUCT_MIN)):
            return False
        high = times(domains.max(self.x), domains.max(self.y))
        return domains.lower_max(self.z, high, self.lazily(_PRODUCT_MAX))

    def _bound_factor(self, domains: Domains, factor: View, other: View) -> bool:
        z_min, z_max = domains.min(self.z), domains.max(self.z)
        if domains.max(other) > 0 and times(domains.min(factor), domains.max(other)) < z_min:
            low = (z_min - 1) // domains.max(other) + 1
            if not domains.raise_min(factor, low, self.lazily(4 * other + _FACTOR_MIN)):
                return False
        if times(domains.max(factor), domains.min(other)) > z_max != INFINITY:
            high = z_max // domains.min(other)
            return domains.lower_max(factor, high, self.lazily(4 * other + _FACTOR_MAX))
        return True

    def explain(self, why: ReasonBuilder) -> None:
        """Each premise is as weak as the bound that is asked for allows."""
        x, y, z, other, rule = self.x, self.y, self.z, why.hint >> 2, why.hint & 3
        low, high = why.bound, 1 - why.bound
        if rule == _PRODUCT_MIN:
            x_min = (low - 1) // why.min(y) + 1
            why.add_min(x, x_min)
            why.add_min(y, (low - 1) // x_min + 1)
        elif rule == _PRODUCT_MAX:
            if why.max(x) == 0 or why.max(y) == 0:
                why.add_max(x if why.max(x) == 0 else y, 0)
            else:
                x_max = high // why.max(y)
                why.add_max(x, x_max)
                why.add_max(y, high // x_max)
        elif rule == _FACTOR_MIN:
            why.add_min(z, (low - 1) * why.max(other) + 1)
            if low > 1:
                why.add_max(other, why.max(other))
        else:
            other_min = why.max(z) // (high + 1) + 1
            why.add_min(other, other_min)
            why.add_max(z, times(high + 1, other_min) - 1)
