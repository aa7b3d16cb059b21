"""Undoes one-hot encodings: 0/1 decisions of which at most one is 1 become a single choice."""

from collections import Counter
from collections.abc import Callable
from typing import Final, final

from fzn_backend.flatzinc.items import Constraint
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.exclusions import Exclusions

_SUMS: Final = {"int_lin_eq", "int_lin_le", "bool_lin_eq", "bool_lin_le"}


@final
class OneHotGroup:
    """The roots of 0/1 variables, of which exactly one is 1 unless `may_be_none`."""

    def __init__(self, roots: list[int], may_be_none: bool, is_sure: bool) -> None:
        self.roots: Final = roots
        self.may_be_none: Final = may_be_none
        self.is_sure = is_sure  # an equation or an `exists` shows that they belong together
        self.values: list[int] = []  # the value of the choice that each root stands for


@final
class _Sums:
    """What the linear constraints say of 0/1 decisions."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions: Final = definitions
        self.groups: Final[list[OneHotGroup]] = []
        self.counts: Final[list[list[int]]] = []  # three or more roots that a sum counts
        self.times_added: Final[Counter[int]] = Counter()  # by root, the sums of 3 or more it is in

    def read(self, constraint: Constraint) -> None:
        definitions = self.definitions
        coefficients, total = definitions.sum_of(constraint)
        is_equation = definitions.is_equation(constraint)
        binary = [root for root in coefficients if definitions.is_binary_decision(root)]
        for sign in [1, -1] if len(binary) > 1 else []:
            added = [root for root in binary if coefficients[root] * sign > 0]
            roots = [root for root in added if coefficients[root] == sign]
            if len(added) > 2:
                self.times_added.update(added)
            # Among several other weights, those of 1 are prices that happen to be equal.
            if len(roots) > 2 and len(added) <= len(roots) + 1:
                self.counts.append(roots)
            if len(roots) < max(2, len(coefficients) - 1) or (sign < 0 and not is_equation):
                continue
            least = most = sign * total
            for other in coefficients.keys() - set(roots):
                ranges = definitions.domains[other] or [(0, 0)]
                ends = [-sign * coefficients[other] * end for end in (ranges[0][0], ranges[-1][1])]
                least, most = least + min(ends), most + max(ends)
            if most == 1:
                self.groups.append(
                    OneHotGroup(sorted(roots), least < 1 or not is_equation, is_equation)
                )


def recover_choices(definitions: Definitions) -> list[OneHotGroup]:
    """Disjoint groups: those that the model lists, and then cliques of what is left."""
    sums, exclusions = _Sums(definitions), Exclusions(definitions)
    for constraint in definitions.constraints:
        if constraint.name in _SUMS:
            sums.read(constraint)
        else:
            exclusions.read(constraint)
    candidates, counts, times = sums.groups, sums.counts, sums.times_added
    disjunctions = exclusions.disjunctions()
    for group in candidates:
        group.is_sure |= tuple(group.roots) in disjunctions
        if len(group.roots) == 2:
            exclusions.add(group.roots)
    # Flags that nothing else adds up, like "works on this weekend", are seldom decisions.
    listed = [g for g in candidates if g.is_sure or _is_added_elsewhere(g.roots, times)]
    listed += [
        OneHotGroup(list(each), True, True) for each in disjunctions if exclusions.is_clique(each)
    ]
    groups = _best_packing(listed, lambda taken: _cliques(exclusions, taken, times))
    owners = {root: number for number, group in enumerate(groups) for root in group.roots}
    _name_values(groups, owners, counts)
    return groups


def _is_added_elsewhere(roots: list[int], times: Counter[int]) -> bool:
    """Whether another sum reads one of the roots. Pairs are left to the search for cliques."""
    return len(roots) > 2 and any(times[root] > 1 for root in roots)


def _cliques(
    exclusions: Exclusions, taken: list[OneHotGroup], times: Counter[int]
) -> list[OneHotGroup]:
    cliques = exclusions.cliques({root for group in taken for root in group.roots})
    return [OneHotGroup(roots, True, False) for roots in cliques if any(x in times for x in roots)]


def _best_packing(
    listed: list[OneHotGroup], cliques_beside: Callable[[list[OneHotGroup]], list[OneHotGroup]]
) -> list[OneHotGroup]:
    """Pick disjoint groups greedily in two orders, and keep the more regular result.

    The first prefers variables that are declared side by side. But so are today's night shift and
    tomorrow's morning shift, so the second also sweeps in order of declaration.
    """
    candidates = listed + cliques_beside([group for group in listed if group.is_sure])
    swept = sorted(candidates, key=lambda group: (_rank(group), group.roots[0], group.roots[-1]))
    packings = [_disjoint(sorted(listed, key=_rank)), _disjoint(swept)]
    return max([groups + cliques_beside(groups) for groups in packings], key=_regularity)


def _regularity(groups: list[OneHotGroup]) -> int:
    """A score that is high if many variables are in groups of the same size."""
    sizes = Counter([len(group.roots) for group in groups])
    return sum([size * count * size * count for size, count in sizes.items()])


def _rank(group: OneHotGroup) -> tuple[bool, bool]:
    return group.roots[-1] - group.roots[0] >= 2 * len(group.roots), not group.is_sure


def _disjoint(candidates: list[OneHotGroup]) -> list[OneHotGroup]:
    taken: set[int] = set()
    groups: list[OneHotGroup] = []
    for group in candidates:
        if taken.isdisjoint(group.roots):
            taken.update(group.roots)
            groups.append(group)
    return groups


def _name_values(
    groups: list[OneHotGroup], owners: dict[int, int], counts: list[list[int]]
) -> None:
    """Number each group's values, so that variables which a sum counts together share a value."""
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
