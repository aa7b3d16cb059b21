"""base ^ exponent = result, for variables that are not negative."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.propagators.saturating import power


@final
class Power(Propagator):
    """Bounds propagation where the power is monotone. 0 ^ 0 is left to clauses."""

    def __init__(self, base: View, exponent: View, result: View) -> None:
        super().__init__(FAST)
        self.base: Final = base
        self.exponent: Final = exponent
        self.result: Final = result

    def subscribe(self, queue: Queue) -> None:
        for view in (self.base, self.exponent, self.result):
            queue.on_bounds(self, view)

    def propagate(self, domains: Domains) -> bool:
        if not self._cap_result(domains):
            return False
        if domains.min(self.base) == 0 and domains.min(self.exponent) == 0:
            return True
        return self._from_below(domains) and self._from_above(domains)

    def _cap_result(self, domains: Domains) -> bool:
        base, exponent = self.base, self.exponent
        most = power(domains.max(base), domains.max(exponent))
        if domains.min(exponent) == 0:
            most = max(most, 1)
        if most >= domains.max(self.result):
            return True
        domains.blame_min(exponent, domains.min(exponent))
        reason = domains.because(opposite(base), opposite(exponent))
        return domains.lower_max(self.result, most, reason)

    def _from_below(self, domains: Domains) -> bool:
        """The least base and exponent must not overshoot the result."""
        base, exponent, result = self.base, self.exponent, self.result
        low_base, low_exponent = domains.min(base), domains.min(exponent)
        least = power(low_base, low_exponent)
        if least > domains.min(result) and not domains.raise_min(
            result, least, domains.because(base, exponent)
        ):
            return False
        high = domains.max(result)
        if power(domains.max(base), low_exponent) > high:
            reason = domains.because(exponent, opposite(result))
            if not domains.lower_max(base, _root(high, low_exponent), reason):
                return False
        if low_base > 1 and power(low_base, domains.max(exponent)) > high:
            while power(low_base, low_exponent + 1) <= high:
                low_exponent += 1
            reason = domains.because(base, opposite(result))
            return domains.lower_max(exponent, low_exponent, reason)
        return True

    def _from_above(self, domains: Domains) -> bool:
        """The greatest base and exponent must reach the result."""
        base, exponent, result = self.base, self.exponent, self.result
        high_exponent = domains.max(exponent)
        low = domains.min(result)
        if high_exponent > 0 and low > 1 and power(domains.min(base), high_exponent) < low:
            reason = domains.because(result, opposite(exponent))
            return domains.raise_min(base, _root(low - 1, high_exponent) + 1, reason)
        return True


def _root(value: i64, exponent: i64) -> i64:
    """The greatest base whose power is at most `value`."""
    low: i64 = 0
    high = value
    while low < high:
        middle = high - ((high - low) >> 1)
        if power(middle, exponent) <= value:
            low = middle
        else:
            high = middle - 1
    return low
