"""Rules on the difference of two choices: orders, disequalities and gaps between tasks."""

from typing import Final, final

from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.variables import Choice, Sum
from fzn_backend.support.ranges import Ranges, intersection


@final
class Difference:
    """A rule that says which values `left` - `right` may take."""

    def __init__(self, rule: Rule, left: Choice, right: Choice) -> None:
        self.rule: Final = rule
        self.left: Final = left
        self.right: Final = right
        shift = left.domain.low - right.domain.low
        self.allowed: Final[Ranges] = [(low + shift, high + shift) for low, high in rule.allowed]

    def is_never_zero(self) -> bool:
        return not intersection([(0, 0)], self.allowed)


def differences_in(constraints: list[Constraint]) -> list[Difference]:
    found: list[Difference] = []
    for rule in constraints:
        if isinstance(rule, Rule) and isinstance(rule.variable, Sum):
            terms = rule.variable.terms
            if len(terms) == 2 and (terms[0][1].slope, terms[1][1].slope) == (1, -1):
                left, right = terms[0][0], terms[1][0]
                if isinstance(left, Choice) and isinstance(right, Choice):
                    found.append(Difference(rule, left, right))
    return found
