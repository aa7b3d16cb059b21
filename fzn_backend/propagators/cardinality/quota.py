"""The bounds on how often one value is taken, and the costs of missing them."""

from typing import Final, final


@final
class Quota:
    """`value` should be taken `lbound` to `ubound` times. Each one too few or too many costs."""

    def __init__(
        self, value: int, lbound: int, ubound: int, shortage_cost: int = 1, excess_cost: int = 1
    ) -> None:
        self.value: Final = value
        self.lbound: Final = lbound
        self.ubound: Final = ubound
        self.shortage_cost: Final = shortage_cost
        self.excess_cost: Final = excess_cost

    def cost(self, count: int) -> int:
        shortage, excess = max(0, self.lbound - count), max(0, count - self.ubound)
        return self.shortage_cost * shortage + self.excess_cost * excess

    def shortage_only(self) -> "Quota":
        return Quota(self.value, self.lbound, self.ubound, self.shortage_cost, 0)

    def excess_only(self) -> "Quota":
        return Quota(self.value, self.lbound, self.ubound, 0, self.excess_cost)


def greatest_violation(quotas: list[Quota], count: int) -> int:
    """An upper bound on the violation of these quotas by `count` variables."""
    return sum(q.cost(0) + (q.shortage_cost + q.excess_cost) * count for q in quotas)
