"""One part's weighted mix of whole plans."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import packed
from fzn_backend.search.parts.guide import Guide
from fzn_backend.search.parts.planner import Planner
from fzn_backend.search.soft.rounded_prices import RoundedPrices

_ROUNDS_UNUSED: Final = 10


@final
class Plan:
    """A path through the part's diagram, with the quotas' rows that it counts for."""

    def __init__(self, planner: Planner, path: vec[i64], weight: float) -> None:
        choices = planner.market.choices
        self.path: Final = path
        self.weight = weight
        self.rounds_unused: i64 = 0
        self.own_cost = 0.0
        rows: list[int] = []
        for option in planner.options_on(path):
            self.own_cost += float(choices.own_costs.at(option))
            for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
                if choices.rows.price_range(choices.linked_rows.at(link)) > 0.0:
                    rows.append(choices.linked_rows.at(link))
        self.rows: Final = packed(rows)

    def price(self, prices: vec[float]) -> float:
        price = self.own_cost
        for row in self.rows:
            price += prices[row]
        return price


@final
class Mix:
    """The weights of the plans add up to 1."""

    def __init__(self, planner: Planner, guide: Guide, plans: list[Plan]) -> None:
        self.planner: Final = planner
        self.guide: Final = guide
        self.plans = plans
        self.is_fixed = False
        self.least_known: i64 = 0  # at the rounded prices, of these plans
        self.least_possible: i64 = 0  # and of any plan

    def copy(self) -> "Mix":
        plans = [Plan(self.planner, plan.path, plan.weight) for plan in self.plans]
        return Mix(self.planner, self.guide, plans)

    def heaviest(self) -> Plan:
        return max(self.plans, key=lambda plan: plan.weight)

    def forget_unused_plans(self) -> None:
        for plan in self.plans:
            plan.rounds_unused = i64(0) if plan.weight > 0.0 else plan.rounds_unused + 1
        self.plans = [plan for plan in self.plans if plan.rounds_unused < _ROUNDS_UNUSED]

    def set_prices(self, prices: RoundedPrices) -> None:
        offers, costs = self.planner.offers, self.guide.costs
        for option in range(len(offers)):
            if offers[option] >= 0:
                costs[option] = prices.of_option(offers[option])
        self.least_known = min([self.guide.cost_of(plan.path) for plan in self.plans])
        self.guide.clock.spend(8 * len(offers))

    def look_for_cheaper_plan(self, width: i64, toll_rounds: i64) -> None:
        guide, path = self.guide, self.plans[0].path[:]
        guide.tighten(toll_rounds, self.least_known)
        self.least_possible = self.planner.beam.search(guide, width, self.least_known, path)
        if guide.cost_of(path) < self.least_known:
            self.least_known = guide.cost_of(path)
            self.plans.append(Plan(self.planner, path, 0.0))
