"""Decisions, and what is defined from them.

Nearly everything is a sum of functions of single variables, or a function of such a sum. A count
is a sum of functions "x is v", and a penalty is a function of a count. `a or b` is the function
"at least 1" of a + b, and max(a, b) is b plus the function max(0, ...) of a - b.
"""

from typing import Final, TypeAlias, final

from fzn_backend.flatzinc import items
from fzn_backend.model.functions import Domain, Function
from fzn_backend.support.ranges import Ranges


class Variable:
    """A choice or a defined variable. Its `index` in `Model.variables` is after its inputs'.

    Whatever values the choices take, and even if rules are broken, it stays inside its domain.
    """

    def __init__(self, index: int, domain: Domain, origin: items.Constraint | None) -> None:
        self.index = index
        self.domain: Final = domain
        self.origin: Final = origin

    def inputs(self) -> "list[Variable]":
        return []


Term: TypeAlias = tuple[Variable, Function]


@final
class Expression:
    """A constant plus functions of distinct variables. A *simple* one has at most one term."""

    def __init__(self, constant: int, terms: list[Term]) -> None:
        self.constant: Final = constant
        self.terms: Final = terms

    def low(self) -> int:
        low = self.constant
        for _, function in self.terms:
            low += function.low
        return low

    def high(self) -> int:
        high = self.constant
        for _, function in self.terms:
            high += function.high
        return high

    def as_choice(self) -> "Choice | None":
        """Return the choice that this expression equals, or None if it is anything else."""
        if len(self.terms) != 1:
            return None
        variable, function = self.terms[0]
        is_plain = function.slope == 1 and self.constant == variable.domain.low
        return variable if is_plain and isinstance(variable, Choice) else None


@final
class Choice(Variable):
    """A decision: a FlatZinc variable, or which of some 0/1 variables is 1."""

    def __init__(
        self,
        index: int,
        domain: Domain,
        source: items.Variable,
        literals: dict[int, items.Variable],
    ) -> None:
        super().__init__(index, domain, None)
        self.source: Final = source  # the variable, or the first of the 0/1 variables
        self.literals: Final = literals  # the 0/1 variables by value. The value 0 is none of them
        self.allowed: Ranges = domain.ranges  # what rules on it alone leave of the domain
        self.restricted_by: items.Constraint | None = None  # the last of those rules
        self.array = ""  # the output array that holds `source`, if any, and its indices there
        self.indices: tuple[int, ...] = ()


@final
class Sum(Variable):
    """A sum of two terms or more. Sums that differ only by a constant or factor are one object."""

    def __init__(
        self, index: int, domain: Domain, origin: items.Constraint | None, terms: list[Term]
    ) -> None:
        super().__init__(index, domain, origin)
        self.terms: Final = terms

    def inputs(self) -> list[Variable]:
        return [variable for variable, _ in self.terms]


@final
class Operation(Variable):
    """A defined variable that cannot be written as a function of a sum. Its operands are simple.

    `operator` is max, of any number; times, div, mod or pow, of two; or element, of an index from
    1 and the cells. The result is clamped to the domain, as is the index to the cells. Where it
    is undefined it is 0, and a rule is broken.
    """

    def __init__(
        self,
        index: int,
        domain: Domain,
        origin: items.Constraint | None,
        operator: str,
        operands: list[Expression],
    ) -> None:
        super().__init__(index, domain, origin)
        self.operator: Final = operator
        self.operands: Final = operands

    def inputs(self) -> list[Variable]:
        return variables_of(self.operands)


@final
class CostTerm:
    """One term of the objective: a FlatZinc variable, which `expression` gives, and its weight."""

    def __init__(self, weight: int, source: items.Variable, expression: Expression) -> None:
        self.weight: Final = weight
        self.source: Final = source
        self.expression: Final = expression


def variables_of(expressions: list[Expression]) -> list[Variable]:
    return [variable for expression in expressions for variable, _ in expression.terms]
