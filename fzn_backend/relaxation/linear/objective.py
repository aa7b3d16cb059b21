"""The objective's terms, in the form that gives the simplex the best start."""

from typing import Final

from fzn_backend.model.constraints import Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum, Variable

_MOST_TERMS: Final = 8


def fold_into_sums(costs: dict[Variable, Function], rules: list[Rule]) -> dict[Variable, int]:
    """Take out the costs that add up to a multiple of a sum whose rule cuts off its cheap end.

    Returns the price of each such sum. min(a, b) is a - max(0, a - b), for one. Each part at its
    cheapest is far below 0, and the simplex would take long to learn what the rule says at once.
    """
    prices: dict[Variable, int] = {}
    for rule in rules:
        total = rule.variable
        if isinstance(total, Sum) and len(total.terms) <= _MOST_TERMS:
            price = _price_of(total, costs)
            is_cut_below = price > 0 and rule.allowed[0][0] > total.domain.low
            is_cut_above = price < 0 and rule.allowed[-1][1] < total.domain.high
            if is_cut_below or is_cut_above:
                prices[total] = price
                for variable, _ in total.terms:
                    del costs[variable]
    return prices


def _price_of(total: Sum, costs: dict[Variable, Function]) -> int:
    """The factor between each of its terms and that variable's cost, or else 0.

    Only a sum with a nonlinear function of another counts. Other rules are rows like any other.
    """
    if not any(variable.inputs() and not function.slope for variable, function in total.terms):
        return 0
    price = 0
    for variable, function in total.terms:
        cost = costs.get(variable)
        if cost is None or cost.unit % function.unit or not are_proportional(cost, function):
            return 0
        if price not in (0, cost.unit // function.unit):
            return 0
        price = cost.unit // function.unit
    return price


def are_proportional(one: Function, other: Function) -> bool:
    """Both are linear between their corners, so it is enough to compare them there."""
    corners = one.corners() + other.corners()
    return all(one.at(x) * other.unit == other.at(x) * one.unit for x, _ in corners)
