"""Implied constraints: the counts of all values, or the loads of all bins, have a known total.

No single count can see that, and clauses learn it only case by case. So the equations that define
such a family are added up. Each variable then counts once, whatever its value.
"""

from collections import Counter
from typing import Final, final

from fzn_backend.dispatch.builder import Builder, Terms
from fzn_backend.dispatch.sums import post_equal

_MOST_OTHER_TERMS: Final = 3  # as in count + shortage - excess = need
_LATEST_FAMILIES: Final = 3  # of a variable, which the next equation may join


@final
class Family:
    """Equations on the same variables with the same weights, each for another value."""

    def __init__(self) -> None:
        self.weights: Final[dict[int, int]] = {}  # by view
        self.values: Final[set[int]] = set()
        self.equations: Final[list[tuple[Terms, int]]] = []
        self.terms: Final[Terms] = []  # of their sum
        self.total = 0

    def admits(self, value: int, weights: dict[int, int], shared: int) -> bool:
        return (
            value not in self.values
            and 2 * shared > max(len(weights), len(self.weights))
            and all(self.weights.get(x, weight) == weight for x, weight in weights.items())
        )

    def post(self, builder: Builder) -> None:
        post_equal(builder, self.terms, self.total)


def implied_totals(builder: Builder) -> list[Family]:
    families: list[Family] = []
    families_of: dict[int, list[Family]] = {}
    for terms, total in builder.equations:
        builder.domains.clock.spend(20 * len(terms))
        value, weights = _counted(builder, terms)
        if len(weights) < 2 or len(terms) - len(weights) > _MOST_OTHER_TERMS:
            continue
        nearby = [each for x in weights for each in families_of.get(x, [])[-_LATEST_FAMILIES:]]
        fitting = [f for f, n in Counter(nearby).most_common() if f.admits(value, weights, n)]
        family = fitting[0] if fitting else Family()
        if not fitting:
            families.append(family)
        for x in weights:
            if x not in family.weights:
                families_of.setdefault(x, []).append(family)
        family.weights.update(weights)
        family.values.add(value)
        family.equations.append((terms, total))
        family.terms.extend(terms)
        family.total += total
    return [family for family in families if len(family.values) > 1]


def _counted(builder: Builder, terms: Terms) -> tuple[int, dict[int, int]]:
    """The value of the first term that says x = value, and the weight of each such x."""
    meanings = builder.values.meanings
    said = [(weight, meanings[view]) for weight, view in terms if view in meanings]
    value = said[0][1][1] if said else 0
    return value, {x: weight for weight, (x, taken) in said if taken == value}
