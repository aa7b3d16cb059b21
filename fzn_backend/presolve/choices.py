"""0/1 decisions of which at most one is 1 become the values of one choice."""

from typing import Final, final

from fzn_backend.flatzinc.items import Constraint
from fzn_backend.presolve.definitions import Definitions

_SUMS: Final = {"int_lin_eq", "int_lin_le", "bool_lin_eq", "bool_lin_le"}


@final
class Group:
    """The roots of 0/1 variables, of which exactly one is 1 unless `may_be_none`."""

    def __init__(self, roots: list[int], may_be_none: bool, is_equation: bool) -> None:
        self.roots: Final = roots
        self.may_be_none: Final = may_be_none
        self.is_equation: Final = is_equation
        self.values: list[int] = []  # of the choice, for each root


def recover_choices(definitions: Definitions) -> list[Group]:
    """Disjoint groups. Variables that are declared side by side most likely belong together."""
    candidates: list[Group] = []
    counts: list[list[int]] = []
    for constraint in definitions.constraints:
        if constraint.name in _SUMS:
            _read_sum(definitions, constraint, candidates, counts)
    candidates.sort(key=lambda g: (g.roots[-1] - g.roots[0] >= 2 * len(g.roots), not g.is_equation))
    owners: dict[int, int] = {}
    groups: list[Group] = []
    for group in candidates:
        if not any(root in owners for root in group.roots):
            owners.update(dict.fromkeys(group.roots, len(groups)))
            groups.append(group)
    _name_values(groups, owners, counts)
    return groups


def _read_sum(
    definitions: Definitions, constraint: Constraint, groups: list[Group], counts: list[list[int]]
) -> None:
    coefficients, total = definitions.sum_of(constraint)
    is_equation = constraint.name.endswith("eq")
    for sign in (1, -1):
        roots = [
            root
            for root, coefficient in coefficients.items()
            if coefficient == sign
            and root not in definitions.definers
            and definitions.domains[root] == [(0, 1)]
        ]
        if len(roots) > 2:
            counts.append(roots)
        if len(roots) < 2 or len(coefficients) > len(roots) + 1 or (sign < 0 and not is_equation):
            continue
        least = most = sign * total
        for other in coefficients.keys() - set(roots):
            ranges = definitions.domains[other] or [(0, 0)]
            ends = [-sign * coefficients[other] * end for end in (ranges[0][0], ranges[-1][1])]
            least, most = least + min(ends), most + max(ends)
        is_adjacent = abs(roots[0] - roots[1]) == 1
        if most <= 1 and (len(roots) > 2 or is_equation or is_adjacent):
            groups.append(Group(sorted(roots), least < 1 or not is_equation, is_equation))


def _name_values(groups: list[Group], owners: dict[int, int], counts: list[list[int]]) -> None:
    """Variables that some sum counts together stand for the same value, where they can."""
    kinds = {root: {owner: root} for root, owner in owners.items()}  # at most one of each group
    for count in counts:
        roots = [root for root in count if root in owners]
        if len({owners[root] for root in roots}) < len(roots):
            continue
        for root in roots[1:]:
            small, large = sorted([kinds[root], kinds[roots[0]]], key=len)
            if small is not large and large.keys().isdisjoint(small):
                large.update(small)
                kinds.update(dict.fromkeys(small.values(), large))
    values: dict[int, int] = {}
    highest = [0 for _ in groups]
    for root in sorted(kinds):
        if root not in values:
            value = 1 + max([highest[owner] for owner in kinds[root]])
            for owner, member in kinds[root].items():
                values[member] = highest[owner] = value
    for group in groups:
        group.values = [values[root] for root in group.roots]
