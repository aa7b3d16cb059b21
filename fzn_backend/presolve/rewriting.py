"""Putting expressions in the place of choices, and dropping what is then left unread."""

from typing import Final, final

from fzn_backend.model.variables import (
    Choice,
    CostTerm,
    Expression,
    Operation,
    Sum,
    Variable,
    variables_of,
)
from fzn_backend.presolve.algebra import Algebra
from fzn_backend.presolve.arithmetic import operation


@final
class Substitution:
    """Replaces choices by expressions. The caller must carry over each one's `allowed` values."""

    def __init__(self, algebra: Algebra, replacements: dict[Variable, Expression]) -> None:
        self.algebra: Final = algebra
        self.replacements: Final = dict(replacements)

    def carry_out(self, order: list[Variable]) -> None:
        """Rewrite the model. `order` has each variable after all that its definition reads."""
        algebra, model, replacements = self.algebra, self.algebra.model, self.replacements
        for variable in order:
            algebra.spend(10)
            if variable in replacements:
                replacements[variable] = self._of(replacements[variable])
            elif any(each in replacements for each in variable.inputs()):
                algebra.origin = variable.origin
                replacements[variable] = self._redefined(variable)
        for constraint in algebra.globals:
            algebra.origin = constraint.origin
            for operands in constraint.arguments:
                operands[:] = [algebra.simple(self._of(operand)) for operand in operands]
        for variable, expression in replacements.items():
            rule = algebra.rules.pop(variable, None)
            if rule is not None:
                algebra.origin = rule.origin
                algebra.require_in(expression, rule.allowed)
        model.costs = [CostTerm(c.weight, c.source, self._of(c.expression)) for c in model.costs]
        model.choices = [choice for choice in model.choices if choice not in replacements]
        model.variables = [each for each in model.variables if each not in replacements]
        for index, variable in enumerate(model.variables):
            variable.index = index
        algebra.renumbered()

    def _redefined(self, variable: Variable) -> Expression:
        if isinstance(variable, Sum):
            return self._of(Expression(0, variable.terms))
        assert isinstance(variable, Operation)
        return operation(self.algebra, variable.operator, [self._of(x) for x in variable.operands])

    def _of(self, expression: Expression) -> Expression:
        algebra, replacements = self.algebra, self.replacements
        kept = [term for term in expression.terms if term[0] not in replacements]
        if len(kept) == len(expression.terms):
            return expression
        parts = [
            algebra.apply(algebra.functions.shape_of(function), replacements[variable])
            for variable, function in expression.terms
            if variable in replacements
        ]
        return algebra.folded(algebra.total([Expression(expression.constant, kept), *parts]))


def finish(algebra: Algebra) -> None:
    """Add up the objective, list the constraints, and keep only the variables that these read."""
    model = algebra.model
    weights = [cost.weight for cost in model.costs]
    expressions = [cost.expression for cost in model.costs]
    model.objective = algebra.linear(weights, expressions, model.offset)
    rules = [rule for x, rule in algebra.rules.items() if rule.allowed != x.domain.ranges]
    model.constraints = [*rules, *algebra.globals]
    is_read = [isinstance(variable, Choice) for variable in model.variables]
    for variable in variables_of(expressions):
        is_read[variable.index] = True
    if model.refuted_on is not None and model.refuted_on in model.variables:
        is_read[model.refuted_on.index] = True
    else:
        model.refuted_on = None  # a substitution may have replaced it
    for constraint in model.constraints:
        for variable in constraint.inputs():
            is_read[variable.index] = True
    for variable in reversed(model.variables):
        if is_read[variable.index]:
            for each in variable.inputs():
                is_read[each.index] = True
    model.variables = [variable for variable in model.variables if is_read[variable.index]]
    for index, variable in enumerate(model.variables):
        variable.index = index
