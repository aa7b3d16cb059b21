"""Small random arguments for the soft constraints, with their solutions by enumeration."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass

VALUES = [-7, -1, 0, 1, 2, 3, 40]
ENOUGH = 999  # a z that no instance's violation reaches

PREDICATES = {
    "soft_gcc": ["cover", "lbound", "ubound"],
    "soft_gcc_var": ["cover", "lbound", "ubound"],
    "soft_gcc_weighted": ["cover", "lbound", "ubound", "shortage_cost", "excess_cost"],
    "soft_at_least": ["cover", "lbound"],
    "soft_at_most": ["cover", "ubound"],
    "soft_all_different": [],
}
WITH_A_FUNCTION = ["soft_gcc", "soft_gcc_var", "soft_gcc_weighted"]


@dataclass(frozen=True)
class Instance:
    domains: list  # None in a domain stands for absent
    positions: list  # x, as indices into domains, so that a variable may repeat
    cover: list
    lbound: list
    ubound: list
    shortage_cost: list
    excess_cost: list

    def assignments(self):
        return itertools.product(*self.domains)

    def violation(self, predicate, assignment):
        taken = Counter(assignment[i] for i in self.positions if assignment[i] is not None)
        short = [max(0, least - taken[v]) for v, least in zip(self.cover, self.lbound)]
        over = [max(0, taken[v] - most) for v, most in zip(self.cover, self.ubound)]
        prices = self.shortage_cost + self.excess_cost
        return {
            "soft_gcc": sum(short) + sum(over),
            "soft_gcc_var": max(sum(short), sum(over)),
            "soft_gcc_weighted": sum(a * b for a, b in zip(short + over, prices)),
            "soft_at_least": sum(short),
            "soft_at_most": sum(over),
            "soft_all_different": taken.total() - len(taken),
        }[predicate]

    def least_violation(self, predicate):
        return min(self.violation(predicate, each) for each in self.assignments())

    def arguments(self, predicate, variables):
        """MiniZinc text for all the arguments but z."""
        x = "[" + ", ".join(variables[i] for i in self.positions) + "]"
        return ", ".join([x, *(str(getattr(self, name)) for name in PREDICATES[predicate])])


def random_instance(seed):
    rng = random.Random(seed)
    values = rng.sample(VALUES, rng.randint(2, 4))
    domains = [
        sorted(rng.sample(values, rng.randint(1, min(3, len(values)))))
        for _ in range(rng.choice([1, 2, 3, 3, 4]))
    ]
    if rng.random() < 0.2:
        rng.choice(domains).append(None)
    positions = list(range(len(domains)))
    if rng.random() < 0.15:
        positions.append(rng.choice(positions))
    cover = rng.sample(sorted({*values, rng.choice(VALUES)}), rng.randint(1, len(values)))
    lbound = [rng.choice([0, 0, 1, 1, 2, 3]) for _ in cover]
    ubound = [least + rng.choice([0, 0, 0, 1, 5]) for least in lbound]
    shortage_cost, excess_cost = ([rng.choice([0, 1, 2, 5]) for _ in cover] for _ in range(2))
    return Instance(domains, positions, cover, lbound, ubound, shortage_cost, excess_cost)
