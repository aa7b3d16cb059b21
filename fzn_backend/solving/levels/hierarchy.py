"""The goals of a model, and the levels that they come to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import (
    Annotation,
    Argument,
    Constraint,
    FlatModel,
    IntSet,
    Output,
    Scale,
    Term,
    Variable,
)
from fzn_backend.solving.levels.ranks import Equations, WeightedSum, range_of

_SIGNS: Final = {
    **dict.fromkeys(["min_goal", "int_min_goal", "float_min_goal"], 1),
    **dict.fromkeys(["max_goal", "int_max_goal", "float_max_goal", "sat_goal"], -1),
}


@dataclass(frozen=True)
class Level:
    """Its *cost*, which is minimised, is sign * variable."""

    variable: Variable
    sign: int

    def range(self) -> tuple[int, int]:
        low, high = range_of(self.variable)
        return (low, high) if self.sign > 0 else (-high, -low)


@dataclass
class Goal:
    """What the user is shown: sign * the sum of unit * cost over some levels, perhaps scaled."""

    sign: int
    units: dict[int, int]  # by the number of the level
    scale: Scale | None = None

    def value(self, costs: Sequence[int]) -> int | float | None:
        """None if one of its costs is a bound that says nothing."""
        if any(abs(costs[level]) >= INFINITE_INT - 1 for level in self.units):
            return None
        total = self.sign * sum(unit * costs[level] for level, unit in self.units.items())
        return total if self.scale is None else self.scale.float_of(total)


@dataclass
class Hierarchy:
    """`model` has a variable for each level, and no objective."""

    model: FlatModel
    equations: Equations
    levels: list[Level] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)  # those that `levelObjectives` lists
    objective: Goal | None = None  # that of the solve item
    is_annotated: bool = False  # with `goal_hierarchy`
    totals: list[Variable] = field(default_factory=list)  # the goals and levels that are sums

    def add_goal(self, term: Term, sign: int, scale: Scale | None) -> Goal:
        model, first = self.model, len(self.levels)
        if not isinstance(term, Variable):
            term = new_total(model, WeightedSum({}, int(term)))
        elif term.is_bool:
            flag, term = term, _new_variable(model, 0, 1)
            _define(model, term, "bool2int", [flag, term])
        ranks = self.equations.ranks_behind(term) if scale is None else []
        parts = [(unit, new_total(model, part)) for unit, part in ranks] or [(1, term)]
        self.levels += [Level(variable, sign) for _, variable in parts]
        if ranks or term in self.equations.definers:
            self.totals += [term, *[variable for _, variable in parts]]
        return Goal(sign, {first + place: unit for place, (unit, _) in enumerate(parts)}, scale)


def read_hierarchy(
    model: FlatModel, to_integers: Callable[[FlatModel], FlatModel]
) -> Hierarchy | FlatModel:
    """The model over integers, as a hierarchy if it has one. An objective ranks below the goals."""
    annotations = [each for each in model.search if each.name == "goal_hierarchy"]
    written = [goal for each in annotations for goal in _goals_in(each, model.source)]
    if annotations:
        model = copy_of(model)
        model.search = [each for each in model.search if each not in annotations]
        # An output is given the integer and the scale that stand for a float.
        model.outputs.extend(_as_output(term) for term, _ in written)
    model = to_integers(model)
    if not written and (model.goal == "satisfy" or model.objective_scale is not None):
        return model
    objective, equations = model.objective, Equations(model)
    if not written and not (isinstance(objective, Variable) and equations.ranks_behind(objective)):
        return model
    hierarchy = Hierarchy(copy_of(model), equations, is_annotated=bool(written))
    shown = len(model.outputs) - len(written)
    del hierarchy.model.outputs[shown:]
    for output, (_, sign) in zip(model.outputs[shown:], written):
        scale = output.scales[0] if output.scales else None
        direction = -sign if scale is not None and scale.factor < 0 else sign
        hierarchy.goals.append(hierarchy.add_goal(output.terms[0], direction, scale))
    if model.goal != "satisfy":
        sign = 1 if model.goal == "minimize" else -1
        goal = hierarchy.objective = hierarchy.add_goal(objective, sign, model.objective_scale)
        hierarchy.goals += [goal] if written else [Goal(sign, {level: 1}) for level in goal.units]
    return hierarchy


def _goals_in(annotation: Annotation, source: str) -> list[tuple[Term | float, int]]:
    """Each one's term and sign."""
    arguments = annotation.arguments
    if len(arguments) != 1 or not isinstance(arguments[0], list):
        raise UserError(f"{source}: goal_hierarchy takes one array of goals")
    goals: list[tuple[Term | float, int]] = []
    for place, goal in enumerate(arguments[0], 1):
        match goal:
            case Annotation(name=name, arguments=[Variable() | int() | float() as term]) if (
                name in _SIGNS
            ):
                goals.append((term, _SIGNS[name]))
            case _:
                raise UserError(
                    f"{source}: goal {place} of goal_hierarchy must be one of "
                    f"{', '.join(_SIGNS)}, with one variable or number as its argument"
                )
    return goals


def _as_output(term: Term | float) -> Output:
    output = Output("goal", [0 if isinstance(term, float) else term], [])
    if isinstance(term, float):
        output.scales = [Scale(0, *term.as_integer_ratio())]
    return output


def copy_of(model: FlatModel) -> FlatModel:
    """It has lists of its own, and shares their items."""
    copy = FlatModel(model.source)
    copy.variables.extend(model.variables)
    copy.constraints.extend(model.constraints)
    copy.outputs.extend(model.outputs)
    copy.floats.extend(model.floats)
    copy.float_arrays.update(model.float_arrays)
    copy.goal, copy.objective = model.goal, model.objective
    copy.objective_scale, copy.search = model.objective_scale, list(model.search)
    return copy


def new_total(model: FlatModel, parts: WeightedSum) -> Variable:
    total = _new_variable(model, *parts.range())
    weights: list[Argument] = [*parts.weights.values(), -1]
    _define(model, total, "int_lin_eq", [weights, [*parts.weights, total], -parts.constant])
    return total


def _new_variable(model: FlatModel, low: int, high: int) -> Variable:
    variable = Variable(len(model.variables), "a level", False, IntSet([(low, high)]), True)
    model.variables.append(variable)
    return variable


def _define(model: FlatModel, variable: Variable, name: str, arguments: list[Argument]) -> None:
    model.constraints.append(Constraint(name, arguments, False, 0, 0))
    model.constraints[-1].defines = variable
