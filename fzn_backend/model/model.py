"""A whole problem, as presolve understood it."""

from typing import Final, final

from fzn_backend.flatzinc import items
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.variables import Choice, Expression, Variable


@final
class Cost:
    """One term of the objective: a FlatZinc variable, which `expression` gives, and its weight."""

    def __init__(self, weight: int, source: items.Variable, expression: Expression) -> None:
        self.weight: Final = weight
        self.source: Final = source
        self.expression: Final = expression


@final
class Model:
    """The choices of any solution of the FlatZinc satisfy the constraints, and `objective` is
    then no worse than the solution's. So what is proved of the model holds for the FlatZinc.

    A solution of the model is a proposal, which the engine completes and checks.
    """

    def __init__(self) -> None:
        self.variables: list[Variable] = []  # the choices come first, in order of declaration
        self.choices: list[Choice] = []
        self.constraints: list[Constraint] = []
        self.is_infeasible = False
        # Always minimised, so it is negated for `maximize`. It is the offset plus the costs.
        self.objective = Expression(0, [])
        self.offset = 0
        self.costs: list[Cost] = []
