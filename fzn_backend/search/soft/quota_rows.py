"""The quotas of all soft constraints in one table, as they weigh in the objective."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.propagators.cardinality.quota import Quota


@final
class QuotaRows:
    """A row is one value of one constraint. Its price is what one more taker should pay."""

    def __init__(self, quotas: list[Quota]) -> None:
        self.quotas: Final = quotas
        self.count: Final[i64] = len(quotas)
        self._lbounds: Final = vec[float]([float(quota.lbound) for quota in quotas])
        self._ubounds: Final = vec[float]([float(quota.ubound) for quota in quotas])
        self._least_prices: Final = vec[float]([-float(quota.shortage_cost) for quota in quotas])
        self._most_prices: Final = vec[float]([float(quota.excess_cost) for quota in quotas])
        self.typical_cost: Final = max(
            [1.0, *[self.price_range(row) / 2 for row in range(len(quotas))]]
        )

    def cost(self, row: i64, count: i64) -> i64:
        return self.quotas[row].cost(count)

    def price_range(self, row: i64) -> float:
        return self._most_prices[row] - self._least_prices[row]

    def moved_price(self, row: i64, price: float, count: float, step: float) -> float:
        """Up if the count is above the quota, down if it is below, and else towards 0."""
        if_over = price + step * (count - self._ubounds[row])
        if if_over > 0.0:
            return min(if_over, self._most_prices[row])
        if_under = price + step * (count - self._lbounds[row])
        return max(min(if_under, 0.0), self._least_prices[row])
