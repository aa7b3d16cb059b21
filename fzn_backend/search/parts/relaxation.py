"""The linear relaxation in which each part follows a mix of plans, by column generation."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import filled
from fzn_backend.search.parts.guide import SCALE
from fzn_backend.search.parts.mix import Mix, Plan
from fzn_backend.search.problem import Problem
from fzn_backend.search.soft.choices import Choices
from fzn_backend.search.soft.rounded_prices import RoundedPrices

_STIFFNESS: Final = 0.1
_SWEEPS: Final = 30
_TOLL_ROUNDS: Final = 2
_WIDTH: Final = 16


@final
class Relaxation:
    """The method of multipliers. Prices follow the loads, around centres that move once a round."""

    def __init__(
        self, problem: Problem, choices: Choices, mixes: list[Mix], prices: vec[float]
    ) -> None:
        self.problem: Final = problem
        self.choices: Final = choices
        self.rows: Final = choices.rows
        self.clock: Final = problem.engine.domains.clock
        self.mixes: Final = mixes
        self.prices: Final = prices[:]
        self.base = 0  # of the rounded prices
        self._centres: Final = prices[:]
        self._loads: Final = vec[float]([0.0] * self.rows.count)
        self._differences: Final = filled(self.rows.count, 0)
        self._step: Final = _STIFFNESS * self.rows.typical_cost
        for mix in mixes:
            for plan in mix.plans:
                self._add_load(plan, plan.weight)

    def copy(self) -> "Relaxation":
        mixes = [mix.copy() for mix in self.mixes]
        return Relaxation(self.problem, self.choices, mixes, self._centres)

    def improve(self) -> None:
        """One round: balance the known plans, and look for cheaper ones. Call it at the root."""
        for _sweep in range(_SWEEPS):
            for mix in self.mixes:
                if len(mix.plans) > 1:
                    self._balance(mix.plans)
        rounded = RoundedPrices(self.problem, self.choices, self.prices, SCALE)
        self.base = rounded.base
        for mix in self.mixes:
            mix.forget_unused_plans()
            mix.set_prices(rounded)
            if not mix.is_fixed:
                mix.look_for_cheaper_plan(_WIDTH, _TOLL_ROUNDS)
        centres = self._centres
        for row in range(self.rows.count):
            centres[row] = self.prices[row]
            self._reprice(row)

    def estimate(self) -> float:
        """What the last round's prices would prove, if no cheaper plan had been missed."""
        return (self.base + sum([int(mix.least_known) for mix in self.mixes])) / SCALE

    def bound(self) -> int:
        """What they do prove, as long as no mix is fixed."""
        return -(-(self.base + sum([int(mix.least_possible) for mix in self.mixes])) // SCALE)

    def fix(self, mix: Mix, chosen: Plan) -> None:
        for plan in mix.plans:
            self._shift(plan, chosen, plan.weight)
        mix.plans, mix.is_fixed = [chosen], True

    def _balance(self, plans: list[Plan]) -> None:
        """Move weight from the dearest plan in use to the cheapest, until their prices meet."""
        cheapest = dearest = plans[0]
        least, most = 1e300, -1e300
        for plan in plans:
            price = plan.price(self.prices)
            if price < least:
                least, cheapest = price, plan
            if price > most and plan.weight > 0.0:
                most, dearest = price, plan
        if most > least:
            rate = self._step * float(self._squared_distance(cheapest, dearest))
            would_meet = most - least < rate * dearest.weight
            self._shift(dearest, cheapest, (most - least) / rate if would_meet else dearest.weight)
        self.clock.spend((8 + len(plans)) * (2 + len(cheapest.rows)))

    def _squared_distance(self, plan: Plan, other: Plan) -> i64:
        differences = self._differences
        for row in plan.rows:
            differences[row] += 1
        for row in other.rows:
            differences[row] -= 1
        return self._collect_squares(plan) + self._collect_squares(other)

    def _collect_squares(self, plan: Plan) -> i64:
        differences = self._differences
        total: i64 = 0
        for row in plan.rows:
            total += differences[row] * differences[row]
            differences[row] = 0
        return total

    def _shift(self, source: Plan, target: Plan, weight: float) -> None:
        source.weight -= weight
        target.weight += weight
        self._add_load(source, -weight)
        self._add_load(target, weight)

    def _add_load(self, plan: Plan, weight: float) -> None:
        loads = self._loads
        for row in plan.rows:
            loads[row] += weight
            self._reprice(row)

    def _reprice(self, row: i64) -> None:
        prices = self.prices
        prices[row] = self.rows.moved_price(row, self._centres[row], self._loads[row], self._step)
