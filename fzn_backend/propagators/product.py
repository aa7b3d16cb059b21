"""x * y = z, for variables that are not negative."""

from typing import Final, final

from fzn_backend.engine.atoms import INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.propagators.saturating import times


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
        x, y, z = self.x, self.y, self.z
        low = times(domains.min(x), domains.min(y))
        if low > domains.min(z) and not domains.raise_min(z, low, domains.because(x, y)):
            return False
        high = times(domains.max(x), domains.max(y))
        if high >= domains.max(z):
            return True
        if domains.max(y) > 0:
            domains.blame_max(x, domains.max(x))
        if domains.max(x) > 0 or domains.max(y) == 0:
            domains.blame_max(y, domains.max(y))
        return domains.lower_max(z, high, domains.because())

    def _bound_factor(self, domains: Domains, factor: View, other: View) -> bool:
        z = self.z
        if domains.max(other) > 0 and times(domains.min(factor), domains.max(other)) < domains.min(
            z
        ):
            low = (domains.min(z) - 1) // domains.max(other) + 1
            reason = domains.because(z, opposite(other))
            if not domains.raise_min(factor, low, reason):
                return False
        if times(domains.max(factor), domains.min(other)) > domains.max(z) != INFINITY:
            reason = domains.because(opposite(z), other)
            return domains.lower_max(factor, domains.max(z) // domains.min(other), reason)
        return True
