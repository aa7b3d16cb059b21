"""Post a whole model."""

from collections.abc import Callable
from typing import Final, final

from fzn_backend.dispatch.aliases import name_an_atom, unite_equals
from fzn_backend.dispatch.allowance import BY_SIZE
from fzn_backend.dispatch.annotations import AnnotationReader
from fzn_backend.dispatch.builder import LARGEST, Builder
from fzn_backend.dispatch.call import Call, check_signature
from fzn_backend.dispatch.comparisons import share_values_across_equations
from fzn_backend.dispatch.registry import entry_for, in_posting_order
from fzn_backend.dispatch.sums import simplified, speed_up_wide_sums, with_positive_weights
from fzn_backend.dispatch.variables import Variables
from fzn_backend.engine.atoms import opposite
from fzn_backend.engine.engine import Engine
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint, FlatModel, Variable
from fzn_backend.flatzinc.names import name_of
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.objective import expand_objective
from fzn_backend.search.problem import Problem
from fzn_backend.support.clock import Clock
from fzn_backend.support.random_generator import RandomGenerator


@final
class LoadedModel:
    """A model that is ready to search, and the way back from a solution to its variables."""

    def __init__(
        self,
        model: FlatModel,
        shown: list[Variable],
        clock: Clock,
        seed: int,
        encoding: str = BY_SIZE,
    ) -> None:
        builder = Builder(Engine(clock), len(model.constraints), encoding)
        self.variables: Final = Variables(model, builder)
        _post_constraints(self.variables)
        self.problem: Final = Problem(builder.values, RandomGenerator(seed))
        problem = self.problem
        problem.shown = [self.variables.view(variable) for variable in shown]
        problem.soft_constraints = builder.soft_constraints
        self.flat: Final = model
        if model.goal != "satisfy":
            objective = self.variables.view(model.objective)
            problem.is_optimisation = True
            problem.objective = objective if model.goal == "minimize" else opposite(objective)
            self._list_costs()
        reader = AnnotationReader(self.variables, problem)
        for annotation in model.search:
            reader.read(annotation)
        self.warnings: Final = reader.warnings
        problem.decisions = self._decisions(reader.searched)

    def values_of(self, variables: list[Variable]) -> list[int]:
        return [self.variables.value(variable) for variable in variables]

    def shown_values(self) -> list[int]:
        domains = self.problem.engine.domains
        return [domains.min(view) for view in self.problem.shown]

    def name_of(self, view: int) -> str:
        variables = self.variables
        integers = [x for x in variables.model.variables if not variables.is_boolean(x)]
        aliases = [x for x in integers if variables.view(x) >> 1 == view >> 1]
        return name_of(variables.model, aliases)

    def _decisions(self, searched: list[int]) -> list[int]:
        """The best guess at which variables determine the others."""
        problem, variables = self.problem, self.variables
        domains = problem.engine.domains
        derived = {problem.objective >> 1}
        derived.update([soft.propagator.z >> 1 for soft in problem.soft_constraints])
        quota_views = [view for soft in problem.soft_constraints for view in soft.views]
        views = problem.relaxable or quota_views + searched
        if all(view >> 1 in derived for view in views):
            views = [variables.view(x) for x in variables.model.variables if not x.introduced]
            views = views or problem.shown
        by_variable = {view >> 1: view for view in views if not domains.is_fixed(view)}
        return [view for variable, view in by_variable.items() if variable not in derived]

    def _list_costs(self) -> None:
        """Leaves the problem without costs if their sums could overflow."""
        problem, variables, builder = self.problem, self.variables, self.variables.builder
        definitions = Definitions(self.flat, builder.domains.clock.spend)
        definitions.infer(set())
        weights, offset = expand_objective(definitions)
        terms = [(w, variables.view(self.flat.variables[root])) for root, w in weights.items()]
        terms, constant = simplified(builder, terms)
        costs, shift = with_positive_weights(terms)
        offset += constant + shift + int(self.flat.goal == "maximize")
        reach = abs(offset) + sum(
            weight * (max(builder.high(view), -builder.low(view)) + 1) for weight, view in costs
        )
        if 4 * reach < LARGEST and all(view >> 1 != problem.objective >> 1 for _, view in costs):
            problem.costs, problem.cost_offset = costs, offset


def _post_constraints(variables: Variables) -> None:
    model, builder, engine = variables.model, variables.builder, variables.builder.engine
    remaining = _unhandled(variables, model.constraints, _check_or_unite)
    variables.make_integers()
    remaining = _unhandled(variables, remaining, name_an_atom)
    variables.make_booleans()
    _unhandled(variables, in_posting_order(remaining), _post)
    builder.post_postponed()
    if builder.wide_sums and engine.propagate():
        speed_up_wide_sums(builder)
    if not engine.is_infeasible:
        share_values_across_equations(builder)


def _unhandled(
    variables: Variables,
    constraints: list[Constraint],
    handle: Callable[[Variables, Constraint], bool],
) -> list[Constraint]:
    clock = variables.builder.domains.clock
    remaining: list[Constraint] = []
    for constraint in constraints:
        clock.spend(20)
        try:
            if not handle(variables, constraint):
                remaining.append(constraint)
        except UserError as error:
            place = variables.model.place_of(constraint)
            raise UserError(f"{place}: {constraint.name}: {error}") from None
    return remaining


def _check_or_unite(variables: Variables, constraint: Constraint) -> bool:
    check_signature(constraint, entry_for(constraint).signature, variables.checked_arrays)
    return unite_equals(variables, constraint)


def _post(variables: Variables, constraint: Constraint) -> bool:
    entry_for(constraint).post(Call(variables, constraint))
    return True
