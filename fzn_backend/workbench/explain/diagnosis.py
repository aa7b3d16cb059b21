"""One soft constraint under one solution: what it misses, and how much of that is unavoidable."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from fzn_backend.flatzinc.items import Constraint, IntSet, Term, Variable
from fzn_backend.propagators.cardinality.bottlenecks import Bottleneck, find_bottlenecks
from fzn_backend.propagators.cardinality.quota import Quota


@dataclass(frozen=True)
class Miss:
    """A quota that the solution does not meet."""

    quota: Quota
    taken: int

    @property
    def shortage(self) -> int:
        return max(0, self.quota.lbound - self.taken)

    @property
    def excess(self) -> int:
        return max(0, self.taken - self.quota.ubound)

    @property
    def cost(self) -> int:
        return self.shortage * self.quota.shortage_cost + self.excess * self.quota.excess_cost


@dataclass(frozen=True)
class Diagnosis:
    violation: int
    unavoidable: int  # the least violation that the variables' own domains allow
    misses: list[Miss]
    bottlenecks: list[Bottleneck]
    counts_larger_side: bool  # the violation is max(shortage, excess), and not their sum


def is_soft(constraint: Constraint) -> bool:
    return constraint.name.startswith("fzn_soft_")


def scope_of(constraint: Constraint) -> list[Term]:
    return cast("list[Term]", constraint.arguments[0])


def diagnose(constraint: Constraint, solution: Mapping[Variable, int]) -> Diagnosis:
    x = scope_of(constraint)
    taken = Counter(solution[term] if isinstance(term, Variable) else term for term in x)
    domains = [term.domain if isinstance(term, Variable) else IntSet([(term, term)]) for term in x]
    if constraint.name == "fzn_soft_all_different":
        # A variable with a value for everyone is in no bottleneck, so its values need no listing.
        domains = [domain if domain and _size(domain) < len(x) else None for domain in domains]
        values = {value for domain in domains if domain for value in _members(domain)}
        quotas = [Quota(value, 0, 1) for value in sorted(values | taken.keys())]
    else:
        columns = cast("list[list[int]]", constraint.arguments[1:-1])
        quotas = [Quota(*row) for row in zip(*columns)]

    misses = [miss for quota in quotas if (miss := Miss(quota, taken[quota.value])).cost > 0]
    unavoidable, bottlenecks = find_bottlenecks(domains, quotas)
    violation = sum(miss.cost for miss in misses)
    counts_larger_side = constraint.name.startswith("fzn_soft_gcc_var")
    if counts_larger_side:
        violation = max(sum(miss.shortage for miss in misses), sum(miss.excess for miss in misses))
        unavoidable = max(_deficit(bottlenecks, "shortage"), _deficit(bottlenecks, "excess"))
    return Diagnosis(violation, unavoidable, misses, bottlenecks, counts_larger_side)


def deficit_of(bottleneck: Bottleneck) -> int:
    return abs(len(bottleneck.variables) - bottleneck.capacity)


def _deficit(bottlenecks: Sequence[Bottleneck], kind: str) -> int:
    return sum(deficit_of(bottleneck) for bottleneck in bottlenecks if bottleneck.kind == kind)


def _size(domain: IntSet) -> int:
    return sum(high - low + 1 for low, high in domain.ranges)


def _members(domain: IntSet) -> list[int]:
    return [value for low, high in domain.ranges for value in range(low, high + 1)]
