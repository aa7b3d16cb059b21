"""Which choices must differ, however that was said."""

from itertools import combinations
from typing import Final, final

from fzn_backend.model.constraints import AllDifferent, Constraint, Rule
from fzn_backend.model.variables import Choice, Sum
from fzn_backend.support.ranges import Ranges, intersection

_LARGEST_CLIQUE_OF_PAIRS: Final = 32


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


def without_implied(constraints: list[Constraint]) -> list[Constraint]:
    """Drops each all_different that a larger one implies, or rules on its pairs do."""
    pairs, cliques = unequal_pairs(constraints), [_clique_of(each) for each in constraints]
    holders: dict[int, set[int]] = {}
    implied: set[int] = set()
    for index in sorted([k for k, c in enumerate(cliques) if c], key=lambda k: -len(cliques[k])):
        clique = cliques[index]
        sets = [holders.setdefault(choice, set()) for choice in clique]
        is_small = len(clique) <= _LARGEST_CLIQUE_OF_PAIRS
        if sets[0].intersection(*sets[1:]) or (
            is_small and pairs.issuperset(combinations(clique, 2))
        ):
            implied.add(index)
        else:
            for each in sets:
                each.add(index)
    return [each for index, each in enumerate(constraints) if index not in implied]


def unequal_pairs(constraints: list[Constraint]) -> set[tuple[int, int]]:
    differences = differences_in(constraints)
    return {(each.left.index, each.right.index) for each in differences if each.is_never_zero()}


def _clique_of(constraint: Constraint) -> list[int]:
    """Empty unless it is an all_different of plain, distinct choices."""
    if not isinstance(constraint, AllDifferent):
        return []
    clique: set[int] = set()
    for operand in constraint.operands:
        for variable, function in operand.terms:
            is_plain = function.slope == 1 and operand.constant == variable.domain.low
            if is_plain and isinstance(variable, Choice):
                clique.add(variable.index)
    return sorted(clique) if len(clique) == len(constraint.operands) else []
