"""What one stage minimises, and the model that says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel, Variable
from fzn_backend.solving.levels.hierarchy import Hierarchy, Level, copy_of, new_total
from fzn_backend.solving.levels.ranks import WeightedSum
from fzn_backend.solving.stage import Host, Stage

_LARGEST_SUM: Final = 2**53  # the relaxations compute in floats


@dataclass(frozen=True)
class Aim:
    """The first levels may cost at most `limits`. The next ones are minimised, with `weights`."""

    limits: tuple[int, ...]
    weights: tuple[int, ...] = (1,)

    @property
    def levels(self) -> range:
        return range(len(self.limits), len(self.limits) + len(self.weights))

    def applies_to(self, costs: Sequence[int]) -> bool:
        return tuple(costs[: len(self.limits)]) == self.limits

    def cost(self, costs: Sequence[int]) -> int:
        return sum(weight * costs[level] for level, weight in zip(self.levels, self.weights))

    def load(self, hierarchy: Hierarchy, host: Host) -> Stage:
        """The totals of the levels are treated as an objective is: as results, not decisions.

        Their domains are hidden from presolve, where each would be a rule that ties all of a
        level's costs together. The engine still holds them.
        """
        model = self._model(hierarchy)
        stage = Stage(model, host)
        problem, variables = stage.solver.problem, stage.loaded.variables
        derived = {variables.view(total) >> 1 for total in hierarchy.totals}
        problem.decisions = [view for view in problem.decisions if view >> 1 not in derived]
        for total in hierarchy.totals:
            if total is not model.objective:
                model.variables[total.index] = Variable(total.index, total.name, False, None, True)
        return stage

    def _model(self, hierarchy: Hierarchy) -> FlatModel:
        model = copy_of(hierarchy.model)
        for level, limit in zip(hierarchy.levels, self.limits):
            sides: list[Argument] = [level.variable, level.sign * limit]
            model.constraints.append(Constraint("int_le", sides[:: level.sign], False, 0, 0))
        own = [hierarchy.levels[level] for level in self.levels]
        model.objective_scale = None
        if len(own) == 1:
            model.goal = "minimize" if own[0].sign > 0 else "maximize"
            model.objective = own[0].variable
        else:
            whole = WeightedSum(dict.fromkeys([level.variable for level in own], 0))
            for level, weight in zip(own, self.weights):
                whole.weights[level.variable] += level.sign * weight
            model.goal, model.objective = "minimize", new_total(model, whole)
        return model


def leading_aim(levels: list[Level]) -> Aim:
    """As many of the first levels as fit in one sum, with the least weights that rank them."""
    weights = [1]
    ranges = [level.range() for level in levels]
    for low, high in ranges[1:]:
        wider = [*[weight * (high - low + 1) for weight in weights], 1]
        if sum(w * max(-each[0], each[1], 1) for w, each in zip(wider, ranges)) > _LARGEST_SUM:
            break
        weights = wider
    return Aim((), tuple(weights))
