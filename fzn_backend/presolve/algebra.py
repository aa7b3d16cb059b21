"""A normal form for expressions, with hash consing, so that equal sums become one object."""

from collections.abc import Callable
from typing import Final, final

from fzn_backend.flatzinc import items
from fzn_backend.model.constraints import Global, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import (
    Choice,
    Expression,
    Operation,
    Sum,
    Term,
    Variable,
    variables_of,
)
from fzn_backend.presolve.factors import Factors
from fzn_backend.presolve.function_pool import FunctionPool, TooLargeError
from fzn_backend.presolve.shapes import ENDLESS, POSITIVE_PART, FunctionShape, membership
from fzn_backend.support.ranges import Ranges, intersection

LARGEST_VALUE: Final[int] = 2**62  # of a FlatZinc variable
_LARGEST_SUM: Final[int] = 10**200


def constant(value: int) -> Expression:
    return Expression(value, [])


@final
class Algebra:
    """Adds to a model the sums, operations and rules that its expressions need."""

    def __init__(self, model: Model, spend: Callable[[int], None]) -> None:
        self.model: Final = model
        self.spend: Final = spend
        self.functions: Final = FunctionPool(spend)
        self._factors: Final = Factors(self.functions)
        self.origin: items.Constraint | None = None  # the FlatZinc constraint being translated
        self.rules: Final[dict[Variable, Rule]] = {}
        self.globals: Final[list[Global]] = []
        self._sums: dict[object, Sum] = {}
        self._at_an_end: Final[set[tuple[Variable, bool]]] = set()
        self._memberships: Final[dict[object, FunctionShape]] = {}

    def of(self, variable: Variable) -> Expression:
        domain = variable.domain
        if domain.size == 1:
            return constant(domain.low)
        return Expression(domain.low, [(variable, self.functions.identity(domain))])

    def choice(
        self, ranges: Ranges, source: items.Variable, literals: dict[int, items.Variable]
    ) -> Expression:
        choice = Choice(len(self.model.variables), self.functions.domain(ranges), source, literals)
        self.model.variables.append(choice)
        self.model.choices.append(choice)
        return self.of(choice)

    def linear(self, weights: list[int], operands: list[Expression], total: int = 0) -> Expression:
        functions = self.functions
        found: dict[Variable, Function] = {}
        for position, operand in enumerate(operands):
            weight = weights[position]
            if weight == 0:
                continue
            total += weight * operand.constant
            for variable, function in operand.terms:
                scaled, earlier = functions.times(function, weight), found.get(variable)
                found[variable] = scaled if earlier is None else functions.plus(earlier, scaled)
        self.spend(20 * (len(operands) + len(found)))
        return Expression(total, [(x, f) for x, f in found.items() if f.unit != 0])

    def total(self, operands: list[Expression], start: int = 0) -> Expression:
        return self.linear([1] * len(operands), operands, start)

    def minus(self, left: Expression, right: Expression) -> Expression:
        return self.linear([1, -1], [left, right])

    def scaled(self, operand: Expression, factor: int, offset: int = 0) -> Expression:
        return self.linear([factor], [operand], offset)

    def simple(self, expression: Expression) -> Expression:
        """Return the same value as a function of one variable, adding a `Sum` if need be."""
        expression = self.folded(expression)
        if len(expression.terms) <= 1:
            return expression
        functions = self.functions
        unit, terms = self._factors.split(sorted(expression.terms, key=_index_of))
        total = self._sum(terms)
        scaled = functions.times(functions.identity(total.domain), unit)
        return Expression(expression.constant + unit * total.domain.low, [(total, scaled)])

    def _sum(self, terms: list[Term]) -> Sum:
        key = _key_of(terms)
        known = self._sums.get(key)
        if known is None:
            whole = Expression(0, terms)
            low, high = whole.low(), whole.high()
            if high - low > _LARGEST_SUM:
                raise TooLargeError
            domain, variables = self.functions.domain([(low, high)]), self.model.variables
            known = self._sums[key] = Sum(len(variables), domain, self.origin, terms)
            variables.append(known)
        return known

    def renumbered(self) -> None:
        """Rebuild the index of sums. Call it once dropping variables has changed their indices."""
        self._sums = {_key_of(x.terms): x for x in self.model.variables if isinstance(x, Sum)}

    def folded(self, expression: Expression) -> Expression:
        """Rewrite f(s) plus a multiple of the terms of the sum s as a single function of s."""
        terms = expression.terms
        if len(terms) < 3:
            return expression
        last = terms[0]
        for term in terms:
            last = term if term[0].index > last[0].index else last
        total = last[0]
        if not isinstance(total, Sum) or len(total.terms) != len(terms) - 1:
            return expression
        others = [term for term in terms if term[0] is not total]
        if {variable for variable, _ in others} != set(total.inputs()):
            return expression
        rest = self.simple(Expression(expression.constant, others))
        is_multiple = bool(rest.terms) and rest.terms[0][0] is total
        return self.total([rest, Expression(0, [last])]) if is_multiple else expression

    def image(self, operand: Expression) -> Ranges:
        """Ranges that hold every value of a simple expression."""
        if not operand.terms:
            return [(operand.constant, operand.constant)]
        return self.functions.image(operand.terms[0][1], operand.constant)

    def apply(self, shape: FunctionShape, operand: Expression) -> Expression:
        if len(operand.terms) != 1:
            _, last, slope, offset = shape.piece_at(operand.low())
            if operand.high() <= last:
                return self.scaled(operand, slope, offset)
            operand = self.simple(operand)
            if not operand.terms:
                return self.apply(shape, operand)
        if abs(operand.constant) > _LARGEST_SUM:
            raise TooLargeError
        variable, function = operand.terms[0]
        start, result = self.functions.composed(shape, operand.constant, function)
        return Expression(start, [(variable, result)] if result.unit else [])

    def is_in(self, operand: Expression, allowed: Ranges) -> Expression:
        """Return an expression that is 1 if the operand's value is allowed, and otherwise 0."""
        key = tuple(allowed)
        shape = self._memberships.get(key)
        if shape is None:
            shape = self._memberships[key] = membership(allowed)
        return self.apply(shape, operand)

    def positive_part(self, operand: Expression) -> Expression:
        return self.apply(POSITIVE_PART, operand)

    def maximum(self, operands: list[Expression]) -> Expression:
        low = max([operand.low() for operand in operands])
        operands = [operand for operand in operands if operand.high() > low]
        if not operands:
            return constant(low)
        if all(operand.low() == low and operand.high() == low + 1 for operand in operands):
            raised = self.total(operands, -low * len(operands))
            return self.scaled(self.is_in(raised, [(1, ENDLESS)]), 1, low)
        if all(operand.low() < low for operand in operands):
            operands.append(constant(low))
        if len(operands) == 1:
            return operands[0]
        operands = [self.simple(operand) for operand in operands]
        if len(operands) > 2 and len({x for each in operands for x, _ in each.terms}) > 1:
            return self.operation("max", operands, low, max([each.high() for each in operands]))
        greatest = operands.pop()
        for operand in operands:
            greatest = self.total([greatest, self.positive_part(self.minus(operand, greatest))])
        return greatest

    def operation(
        self, operator: str, operands: list[Expression], low: int, high: int
    ) -> Expression:
        operands = [self.simple(operand) for operand in operands]
        low, high = [min(max(end, -LARGEST_VALUE - 1), LARGEST_VALUE + 1) for end in (low, high)]
        domain, variables = self.functions.domain([(low, high)]), self.model.variables
        variables.append(Operation(len(variables), domain, self.origin, operator, operands))
        return self.of(variables[-1])

    def require_in(self, operand: Expression, allowed: Ranges) -> None:
        if len(allowed) != 1 or operand.low() < allowed[0][0] or operand.high() > allowed[0][1]:
            truth = self.is_in(operand, allowed)
            if not truth.terms and not truth.constant:
                self._refute(variables_of([self.simple(operand)]))
            self.require(truth)

    def require(self, truth: Expression) -> None:
        truth = self.simple(truth)
        if not truth.terms:
            if truth.constant != 1:
                self._refute([])
            return
        variable, function = truth.terms[0]
        pending = [(variable, self.functions.where(function, 1 - truth.constant))]
        while pending:
            pending += self._restrict(*pending.pop())

    def _refute(self, culprits: list[Variable]) -> None:
        """Mark the model infeasible. The rule is left out, so the audit can sample the rest."""
        model = self.model
        if not model.is_infeasible:
            model.is_infeasible, model.refuted_by = True, self.origin
            model.refuted_on = culprits[0] if culprits else None

    def _restrict(self, variable: Variable, allowed: Ranges) -> list[tuple[Variable, Ranges]]:
        """Narrow the allowed values, and return the restrictions that follow for other variables.

        A sum that is fixed at its minimum or maximum fixes each of its terms at theirs.
        """
        rule = self.rules.get(variable)
        if isinstance(variable, Choice):
            allowed = intersection(variable.allowed, allowed)
        elif rule is not None:
            allowed = intersection(rule.allowed, allowed)
        if not allowed:
            self._refute([variable])
            return []
        if isinstance(variable, Choice):
            if allowed != variable.allowed:
                variable.allowed, variable.restricted_by = allowed, self.origin
        elif rule is not None:
            rule.allowed = allowed
        else:
            self.rules[variable] = Rule(self.origin, variable, allowed)
        if not isinstance(variable, Sum) or len(allowed) != 1 or allowed[0][0] < allowed[0][1]:
            return []
        is_low = allowed[0][0] == variable.domain.low
        if not is_low and allowed[0][0] != variable.domain.high:
            return []
        del self.rules[variable]
        if (variable, is_low) in self._at_an_end:
            return []
        self._at_an_end.add((variable, is_low))
        return [
            (x, self.functions.where(f, f.low if is_low else f.high)) for x, f in variable.terms
        ]


def _key_of(terms: list[Term]) -> object:
    return tuple([(variable.index << 30) + function.number for variable, function in terms])


def _index_of(term: Term) -> int:
    return term[0].index
