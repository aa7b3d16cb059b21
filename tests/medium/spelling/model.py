"""A whole model: its parts, its objective and its output."""

import re

from tests.medium.problem import Apart, Avoid, Limit, Peak, Price, Quotas
from tests.medium.spelling.flat import LARGEST, Flat, Sum, sum_of, text_of, total
from tests.medium.spelling.grid import BinaryGrid, IntegerGrid
from tests.medium.spelling.quotas import spell_quotas
from tests.medium.spelling.style import Style
from tests.medium.spelling.targets import balance, penalty, slack_above
from tests.medium.spelling.words import spell_avoid


class Model:
    """The objective is `scale` times the cost, plus `offset`. A negative scale is maximised.

    With a `budget` there is no objective: a solution is whatever costs no more, slacks and all.
    """

    def __init__(self, problem, seed, budget=None):
        self.problem, self.budget, self.style = problem, budget, Style(seed)
        self.seed = seed
        self.flat = flat = Flat(self.style)
        is_binary = self.style.chance("0/1", 0.7 if problem.value_count == 2 else 0.25)
        self.grid = (BinaryGrid if is_binary else IntegerGrid)(flat, problem)
        costs = []
        for part in problem.parts:
            self.style.turn_to(part)
            costs.append(self._spell(part))
        self.style.turn_to(None)
        self._choose_scale(total(costs))
        self.objective = self._objective([self.scale * cost for cost in costs])
        self._show("x", self.grid.shown, self.grid.shown_type)
        self._show("objective", [self.objective])
        goal = f"{'minimize' if self.scale > 0 else 'maximize'} {self.objective}"
        if budget is not None:
            overspent = sum_of(self.objective) - self.objective_for(budget)
            flat.not_positive(overspent if self.scale > 0 else -1 * overspent)
            self._show("slacks", flat.slacks)
            goal = "satisfy"
        if self.style.chance("constraints reversed", 0.2):
            flat.constraints.reverse()
        solve = f"solve {self._annotation()} {goal};\n"
        self.text = "\n".join([*flat.declarations, *flat.constraints, solve])

    def objective_for(self, cost):
        return self.scale * cost + self.offset

    def cost(self, x):
        """None unless x is a solution, and within any budget."""
        cost = self.problem.cost(x)
        return None if None not in (cost, self.budget) and cost > self.budget else cost

    def shown_values(self, x):
        """By name."""
        values = dict(zip(self.grid.shown, self.grid.encode(x)))
        return values | {self.objective: self.objective_for(self.problem.cost(x))}

    def read(self, solution):
        """The assignment and the objective in a printed solution."""
        x, objective = (
            re.search(rf"^{name} = .*\[(.*)\]", solution, re.M)[1] for name in ("x", "objective")
        )
        numbers = x.replace("true", "1").replace("false", "0").split(",")
        return self.grid.decode([int(number) for number in numbers if number]), int(objective)

    def _spell(self, part):
        flat, grid = self.flat, self.grid
        match part:
            case Price(amounts):
                return grid.total(amounts)
            case Limit(amounts, target, None):
                return penalty(flat, grid.total(amounts), target)
            case Limit(amounts, target, floor):
                shortage, excess = balance(flat, grid.total(amounts), target, grid.total(floor))
                return target.shortage_cost * shortage + target.excess_cost * excess
            case Quotas():
                return spell_quotas(grid, part)
            case Avoid():
                return spell_avoid(grid, part)
            case Peak(totals, weight):
                amounts = [grid.total(each) for each in totals]
                if weight > 0 and self.style.chance("peak as a slack", 0.6):
                    return weight * slack_above(flat, amounts)
                return weight * flat.greatest([0, *amounts])
            case Apart():
                return self._apart(part)

    def _apart(self, part):
        flat, grid, cells = self.flat, self.grid, (part.first, part.second)
        if grid.is_integer and part.weight is None:
            flat.post("int_lin_ne", [1, -1], grid.integers(cells), 0)
            return Sum()
        if grid.is_integer:
            return part.weight * flat.number(flat.function("int_eq_reif", *grid.integers(cells)))
        alike = tuple(((value,), (value,)) for value in grid.values)
        return spell_avoid(grid, Avoid(cells, alike, part.weight))

    def _choose_scale(self, cost):
        reach = sum(
            abs(weight) * max(1, *map(abs, self.flat.range_of(sum_of(name))))
            for name, weight in cost.terms.items()
        )
        brim = max(1, LARGEST // 4 // (reach + abs(cost.constant) + 1))
        scale = self.style.one_of(
            "scale", *[1] * 12, 7, 10**4, 10**4, 10**9, brim // 4096 + 1, brim
        )
        self.scale = min(scale, brim) * self.style.one_of("direction", 1, 1, 1, -1)
        self.offset = self.style.one_of("offset", 0, 0, 0, 0, 100, -1000, 10**15)

    def _objective(self, costs):
        flat, style = self.flat, self.style
        groups = style.one_of("subtotals", 0, 0, 2, 3)
        if groups:
            costs = [sum_of(flat.term(total(costs[first::groups]))) for first in range(groups)]
        wide = style.one_of("amount that cancels", *[0] * 30, 10**3, 3 * 10**15, 2**60)
        if wide:
            fund = sum_of(flat.declare(f"0..{wide}", 0, wide))
            costs = [sum_of(flat.term(fund + total(costs[::2]))), -1 * fund, *costs[1::2]]
        amount = total([*costs, self.offset])
        objective = flat.auxiliary(*flat.range_of(amount))
        if style.chance("objective only bounded", 0.05):
            difference = amount - sum_of(objective)
            flat.not_positive(difference if self.scale > 0 else -1 * difference)
            flat.slacks.append(objective)
        else:
            flat.define(objective, amount)
        return objective

    def _show(self, name, variables, kind="int"):
        size, items = f"1..{len(variables)}", text_of(variables)
        self.flat.declarations.append(
            f"array [{size}] of var {kind}: {name} :: output_array([{size}]) = {items};"
        )

    def _annotation(self):
        style = self.style
        if style.chance("no annotation", 0.4):
            return ""
        variable = style.one_of("variable", "input_order", "first_fail", "dom_w_deg")
        value = style.one_of("value", "indomain_min", "indomain_max", "indomain_random")
        searches = [f"{self.grid.shown_type}_search(x,{variable},{value},complete)"]
        if style.chance("violations first", 0.4):
            slacks = [name for name in self.flat.slacks if name != self.objective]
            searches.insert(0, f"int_search({text_of(slacks)},input_order,indomain_min,complete)")
        return f":: seq_search({text_of(searches)})"
