"""How each variable of the model is read, which decides the columns that it gets."""

from typing import Final, final

from fzn_backend.model.constraints import AllDifferent, Cumulative, Regular, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Operation, Sum, Term, Variable
from fzn_backend.relaxation.linear.energy import has_energy_rows
from fzn_backend.relaxation.linear.equalities import is_disequality
from fzn_backend.relaxation.linear.operations import has_rows


@final
class Readers:
    def __init__(self, model: Model) -> None:
        self.bent: Final[dict[Variable, dict[Function, None]]] = {}  # the nonlinear functions
        self.linear: Final = [0 for _ in model.variables]  # how many read its value
        self.by_value: Final[set[Variable]] = set()  # those that need a column for each value
        self.factors: Final[set[Variable]] = set()
        for variable in model.variables:
            if isinstance(variable, Sum):
                self._read(variable.terms)
            elif isinstance(variable, Operation) and has_rows(variable):
                self._read([term for operand in variable.operands for term in operand.terms])
                if variable.operator in ("times", "pow"):
                    self.factors.update(variable.inputs())
        for constraint in model.constraints:
            if isinstance(constraint, (AllDifferent, Regular)):
                self.by_value.update(constraint.inputs())
                pairs = [each for each in constraint.inputs() if len(each.inputs()) == 2]
                self.by_value.update([x for pair in pairs for x in pair.inputs()])
            elif isinstance(constraint, Rule) and is_disequality(constraint):
                self.by_value.update(constraint.variable.inputs())
            elif isinstance(constraint, Cumulative) and has_energy_rows(constraint):
                sizes = constraint.durations + constraint.needs + constraint.capacity
                self._read([term for each in sizes for term in each.terms])
        self.by_value.update(self.bent)
        self.by_value.update([x for x, function in model.objective.terms if not function.slope])

    def _read(self, terms: list[Term]) -> None:
        for variable, function in terms:
            if function.slope:
                self.linear[variable.index] += 1
            else:
                self.bent.setdefault(variable, {})[function] = None
