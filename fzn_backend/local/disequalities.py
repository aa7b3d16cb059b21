"""Finds the choices that must differ, whether by an all_different or by pairwise rules."""

from itertools import combinations
from typing import Final

from fzn_backend.model.constraints import AllDifferent, Constraint
from fzn_backend.model.differences import differences_in

_LARGEST_CLIQUE_OF_PAIRS: Final = 32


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


def neighbour_lists(pairs: list[tuple[int, int]], choice_count: int) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(choice_count)]
    for left, right in pairs:
        neighbours[left].append(right)
        neighbours[right].append(left)
    return neighbours


def _clique_of(constraint: Constraint) -> list[int]:
    """Empty unless it is an all_different of plain, distinct choices."""
    if not isinstance(constraint, AllDifferent):
        return []
    clique = {x.index for member in constraint.members if (x := member.as_choice())}
    return sorted(clique) if len(clique) == len(constraint.members) else []
