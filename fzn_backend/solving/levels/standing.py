"""The incumbent's cost at each level, and what the stages have proved."""

from collections.abc import Sequence
from math import inf

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.errors import WrongBoundError
from fzn_backend.solving.levels.aims import Aim
from fzn_backend.solving.levels.hierarchy import Goal, Hierarchy
from fzn_backend.solving.stopping import Gap


class Standing:
    """A level's bound holds for the solutions that cost the same as the incumbent above it.

    So a better cost at one level voids what was proved under a limit on that level.
    """

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self.ranges = [level.range() for level in hierarchy.levels]
        self.costs: tuple[int, ...] = ()  # empty until there is a solution
        self.bounds = [low for low, _ in self.ranges]
        self._proved: dict[Aim, int] = {}  # the least cost of each aim that still applies

    def offer(self, costs: tuple[int, ...]) -> bool:
        """True if these are the costs of a better solution, which is now the incumbent."""
        if self.costs and costs >= self.costs:
            return False
        self.costs = costs
        self._proved = {aim: n for aim, n in self._proved.items() if aim.applies_to(costs)}
        self._update_bounds()
        return True

    def raise_bound(self, aim: Aim, bound: int) -> None:
        if bound > self._proved.get(aim, -inf) and aim.applies_to(self.costs):
            self._proved[aim] = bound
            self._update_bounds()

    def withdraw_bounds(self) -> None:
        self._proved.clear()
        self.bounds = [-INFINITE_INT for _ in self.ranges]

    def _update_bounds(self) -> None:
        self.bounds = [low for low, _ in self.ranges]
        for aim, bound in self._proved.items():
            if self.costs and bound > aim.cost(self.costs):
                raise WrongBoundError(f"the bound {bound} is above a solution of cost {self.costs}")
            for level, least in zip(aim.levels, self._split(aim, bound, self.costs)):
                self.bounds[level] = max(self.bounds[level], least)

    def _split(self, aim: Aim, bound: int, costs: Sequence[int] = ()) -> list[int]:
        """The least cost of each of its levels, if those above have `costs`, or their least."""
        highest = [w * self.ranges[level][1] for level, w in zip(aim.levels, aim.weights)]
        least: list[int] = []
        for place, (level, weight) in enumerate(zip(aim.levels, aim.weights)):
            needed = -((sum(highest[place + 1 :]) - bound) // weight)
            least.append(max(needed, self.ranges[level][0]))
            bound -= weight * (costs[level] if costs else least[-1])
        return least

    def is_proved(self, level: int) -> bool:
        return bool(self.costs) and self.bounds[level] >= self.costs[level]

    def open_levels(self) -> list[int]:
        return [level for level in range(len(self.ranges)) if not self.is_proved(level)]

    def is_within(self, gap: Gap) -> bool:
        """Hand-written weights are judged by their sum, and `goal_hierarchy` goal by goal."""
        hierarchy = self.hierarchy
        goals = hierarchy.goals if hierarchy.is_annotated else filter(None, [hierarchy.objective])
        return bool(self.costs) and all(
            gap.covers(goal.value(self.costs), self._bound_on(goal)) for goal in goals
        )

    def _bound_on(self, goal: Goal) -> int | float | None:
        """Below a goal's first open level, the bounds hold only for the incumbent's cost there."""
        first = min(goal.units)
        if not self.costs and first > 0:
            return goal.value([low for low, _ in self.ranges])
        last = next((level for level in goal.units if not self.is_proved(level)), max(goal.units))
        least = self.bounds[: last + 1] + [low for low, _ in self.ranges[last + 1 :]]
        for aim, bound in self._proved.items():
            if first == 0 and not aim.limits:
                least = max(least, self._lowest_costs(aim, bound))
        return goal.value(least)

    def _lowest_costs(self, aim: Aim, bound: int) -> list[int]:
        """No solution comes before these in lexicographic order. The aim must have no limits."""
        return self._split(aim, bound) + [low for low, _ in self.ranges[len(aim.weights) :]]

    def statistics(self, lead: Aim, root_bound: int | None) -> dict[str, object]:
        goals, objective = self.hierarchy.goals, self.hierarchy.objective
        found: dict[str, object] = {}
        if objective is not None:
            found["objective"] = objective.value(self.costs) if self.costs else None
            found["objectiveBound"] = self._bound_on(objective)
            if root_bound is not None and not self.hierarchy.is_annotated:
                found["rootBound"] = objective.value(self._lowest_costs(lead, root_bound))
        if self.costs:
            found["levelObjectives"] = _quoted([goal.value(self.costs) for goal in goals])
        found["levelBounds"] = _quoted([self._bound_on(goal) for goal in goals])
        return {name: value for name, value in found.items() if value is not None}


def _quoted(numbers: list[int | float | None]) -> str:
    return '"' + ",".join("" if number is None else str(number) for number in numbers) + '"'
