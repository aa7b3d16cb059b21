"""A whole problem, as presolve understood it."""

from math import gcd
from typing import Final, final

from fzn_backend.flatzinc import items
from fzn_backend.model.constraints import Constraint, Cumulative, NoOverlap, Rule
from fzn_backend.model.quotas import QuotaGroup
from fzn_backend.model.variables import Choice, CostTerm, Expression, Sum, Variable


@final
class SortedSet:
    """Choices that the rules keep in strictly rising order, and that are otherwise alike."""

    def __init__(self, choices: list[Choice], rules: list[Rule]) -> None:
        self.choices: Final = choices
        self.rules: Final = rules


@final
class Clique:
    """Choices that are the starts of tasks with these lengths, of which no two may overlap."""

    def __init__(self, choices: list[Choice], lengths: list[int]) -> None:
        self.choices: Final = choices
        self.lengths: Final = lengths


@final
class Model:
    """The choices, defined variables, constraints and objective of one problem.

    It is a relaxation of the FlatZinc: the choices of any solution satisfy the constraints, and
    `objective` is then no worse than the solution's. So what is proved of the model holds for the
    FlatZinc. A solution of the model is a proposal, which the engine completes and checks.
    """

    def __init__(self) -> None:
        self.variables: list[Variable] = []  # the choices come first, in order of declaration
        self.choices: list[Choice] = []
        self.constraints: list[Constraint] = []
        self.is_infeasible = False
        self.refuted_by: items.Constraint | None = None  # the constraint that could not hold
        self.refuted_on: Variable | None = None  # the variable that it left without a value
        # Always minimised, so it is negated for `maximize`. It is the offset plus the costs.
        self.objective = Expression(0, [])
        self.offset = 0
        self.costs: list[CostTerm] = []
        # Structure that presolve recognised. It guides the solver and adds no constraint.
        self.quota_groups: list[QuotaGroup] = []
        self.sorted_sets: list[SortedSet] = []
        self.cliques: list[Clique] = []
        self.blocks: list[list[Choice]] = []  # each choice is in one, unless there are none

    def size(self) -> int:
        """The number of variables, and of terms in sums."""
        size = len(self.variables)
        for variable in self.variables:
            if isinstance(variable, Sum):
                size += len(variable.terms)
        return size

    def has_tasks(self) -> bool:
        """Whether some choices are the starts of tasks that last and share a resource."""
        is_stated = any(isinstance(each, (Cumulative, NoOverlap)) for each in self.constraints)
        return is_stated or any(max(clique.lengths) > 1 for clique in self.cliques)

    def cost_unit(self) -> int:
        """Any two values of the objective differ by a multiple of it."""
        return gcd(*[function.unit for _, function in self.objective.terms]) or 1
