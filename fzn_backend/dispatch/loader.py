"""A FlatZinc model as a problem to search: its objective, its annotations and its decisions."""

from typing import Final, final

from fzn_backend.dispatch.allowance import BY_SIZE
from fzn_backend.dispatch.annotations import AnnotationReader
from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.posting import post_constraints
from fzn_backend.dispatch.variables import Variables
from fzn_backend.engine.atoms import opposite
from fzn_backend.engine.engine import Engine
from fzn_backend.flatzinc.items import FlatModel, Variable
from fzn_backend.flatzinc.names import name_of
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
        post_constraints(self.variables)
        self.problem: Final = Problem(builder.values, RandomGenerator(seed))
        problem = self.problem
        problem.shown = [self.variables.view(variable) for variable in shown]
        problem.soft_constraints = builder.soft_constraints
        self.flat: Final = model
        if model.goal != "satisfy":
            objective = self.variables.view(model.objective)
            problem.is_optimisation = True
            problem.objective = objective if model.goal == "minimize" else opposite(objective)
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
