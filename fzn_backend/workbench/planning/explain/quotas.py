"""The quotas of a soft constraint: those that a solution misses, and those that none can meet.

A quota is a lower and an upper bound on the number of variables that take one value.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import cast

from fzn_backend.flatzinc.items import Constraint, IntSet, Term
from fzn_backend.propagators.cardinality.bottlenecks import find_bottlenecks
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.support.ranges import members, size_of
from fzn_backend.workbench.planning.explain.findings import Bottleneck
from fzn_backend.workbench.planning.explain.names import Scope, variables_in

_ALL_DIFFERENT = "fzn_soft_all_different"


def is_soft(constraint: Constraint) -> bool:
    """Whether it is soft. Then its first argument is its variables, and its last its violation."""
    return constraint.name.startswith("fzn_soft_")


def has_quotas(constraint: Constraint) -> bool:
    return constraint.name.startswith(("fzn_soft_gcc", _ALL_DIFFERENT))


def as_soft(hard: Constraint) -> Constraint | None:
    """The soft constraint with the same quotas, if the hard one has fixed quotas."""
    arguments = hard.arguments
    if hard.name == "fzn_all_different_int":
        return Constraint(_ALL_DIFFERENT, [*arguments, 0], False, 0, 0)
    if hard.name in ("fzn_global_cardinality", "fzn_global_cardinality_closed"):
        arguments = [*arguments, arguments[-1]]
    if hard.name.startswith("fzn_global_cardinality") and not any(variables_in(arguments[1:])):
        cover = cast("list[int]", arguments[1])
        if len(set(cover)) == len(cover):
            return Constraint("fzn_soft_gcc", [*arguments, 0], False, 0, 0)
    return None


def scope_of(constraint: Constraint) -> list[Term]:
    return cast("list[Term]", constraint.arguments[0])


def misses(constraint: Constraint, values: Sequence[int], scope: Scope) -> list[str]:
    """A sentence for each quota that these values of its variables miss."""
    taken = Counter(values)
    sentences = []
    for quota in sorted(_quotas(constraint, taken), key=lambda each: -each.cost(taken[each.value])):
        count = taken[quota.value]
        if count < quota.lbound:
            amount, side, limit = quota.lbound - count, "short", f"needs {quota.lbound}"
        else:
            amount, side, limit = count - quota.ubound, "over", f"holds {quota.ubound}"
        if quota.cost(count):
            sentences.append(
                f"{scope.value(quota.value)} is {amount} {side} (has {count}, {limit})"
            )
    return sentences


def bottlenecks(
    constraint: Constraint, domains: Sequence[IntSet | None], scope: Scope
) -> tuple[int, list[Bottleneck], set[int]]:
    """The least violation that the domains allow, the Hall sets that cause it, and the positions
    of the variables whose domains those rest on."""
    if constraint.name == _ALL_DIFFERENT:
        # A variable with as many values as there are variables is in no violated Hall set.
        domains = [d if d and size_of(d.ranges) < len(domains) else None for d in domains]
    listed = (value for domain in domains if domain for value in members(domain.ranges))
    least, hall_sets = find_bottlenecks(list(domains), _quotas(constraint, listed))
    found = [
        Bottleneck(
            each.kind,
            abs(len(each.variables) - each.capacity),
            [scope.value(value) for value in sorted(each.values)],
            each.capacity,
            [scope.variables[position] for position in each.variables],
        )
        for each in hall_sets
    ]
    if constraint.name.startswith("fzn_soft_gcc_var"):  # only the larger side counts
        sides = [[each for each in found if each.kind == kind] for kind in ("shortage", "excess")]
        found = max(sides, key=lambda side: sum(each.amount for each in side))
        least = sum(each.amount for each in found)
    confined: set[int] = set()
    for each in hall_sets:
        outside = set(range(len(domains))).difference(each.variables)
        confined |= outside if each.kind == "shortage" else set(each.variables)
    return least, sorted(found, key=lambda each: -each.amount), confined


def _quotas(constraint: Constraint, values: Iterable[int]) -> list[Quota]:
    """The constraint's quotas. An all-different lists none, so it gets one for each of `values`."""
    if constraint.name == _ALL_DIFFERENT:
        return [Quota(value, 0, 1) for value in sorted(set(values))]
    return [Quota(*row) for row in zip(*cast("list[list[int]]", constraint.arguments[1:-1]))]
