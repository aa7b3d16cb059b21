"""Finds soft gccs: convex penalties on the counts of different values over the same choices."""

from typing import Final, TypeAlias, final

from fzn_backend.model.model import Model
from fzn_backend.model.quotas import PricedCount, QuotaGroup
from fzn_backend.model.variables import Choice, CostTerm, Sum, Term
from fzn_backend.support.union_find import UnionFind

_MOST_VALUES: Final = 10_000
_Key: TypeAlias = tuple[tuple[int, int], ...]  # each choice, and the value for which it is counted


@final
class _Tally:
    """What some terms of the objective come to, for each number of takers."""

    def __init__(self, size: int) -> None:
        self.heights = [0] * (size + 1)
        self.costs: Final[list[CostTerm]] = []

    def steps(self) -> list[int]:
        return [after - before for before, after in zip(self.heights, self.heights[1:])]


def recover_quotas(model: Model, propagated: set[int]) -> list[QuotaGroup]:
    """Group the priced counts. Costs in `propagated` have a soft constraint, and are skipped."""
    tallies: dict[_Key, _Tally] = {}
    for cost in model.costs:
        if cost.expression.terms and cost.source.index not in propagated:
            _tally(cost, tallies)
    bent: list[PricedCount] = []
    straight: list[PricedCount] = []
    for takers, tally in tallies.items():
        steps, values = tally.steps(), [value for _, value in takers]
        # Keep convex costs. A count of mixed values with only two prices is just a soft clause.
        if steps == sorted(steps) and (len(set(values)) == 1 or len(set(tally.heights)) > 2):
            choices = [model.choices[index] for index, _ in takers]
            count = PricedCount(choices, values, tally.heights, tally.costs)
            (straight if steps[0] == steps[-1] else bent).append(count)
    if not bent:
        return []
    worth_a_group = set(bent)
    return [
        QuotaGroup(group)
        for layer in _layers(bent + straight)
        for group in _connected(layer, len(model.choices))
        if len(group) > 1 and not worth_a_group.isdisjoint(group)
    ]


def _tally(cost: CostTerm, tallies: dict[_Key, _Tally]) -> None:
    expression = cost.expression
    variable, outer = expression.terms[0]
    is_bent = len(expression.terms) == 1 and isinstance(variable, Sum)
    terms = variable.terms if isinstance(variable, Sum) and is_bent else expression.terms
    step, values = _counted(terms)
    if not step:
        return
    start = sum([f.at(value) - step for (_, f), value in zip(terms, values)])
    takers = tuple(sorted([(x.index, value) for (x, _), value in zip(terms, values)]))
    tally = tallies.setdefault(takers, _Tally(len(terms)))
    tally.costs.append(cost)
    for count in range(len(terms) + 1):
        total = start + step * count
        height = expression.constant + (outer.at(total) if is_bent else total)
        tally.heights[count] += cost.weight * height


def _counted(terms: list[Term]) -> tuple[int, list[int]]:
    """Read the terms as step * [choice = value]. Return their common step, or 0, and the values.

    The values may differ, as when each choice is an index into a list of its own.
    """
    readings = [_as_count(terms[0])]
    steps = set(readings[0])
    for term in terms[1:]:
        readings.append(_as_count(term))
        steps.intersection_update(readings[-1])
        if not steps:
            break
    found = [([reading[step] for reading in readings], step) for step in steps]
    if len(found) > 1:  # each choice has two values, and either could be the one that counts
        found = [(values, step) for values, step in found if len(set(values)) == 1]
    values, step = max(found) if found else ([], 0)
    return step, values


def _as_count(term: Term) -> dict[int, int]:
    """By step, the one value of the term's choice at which it rises by that step."""
    variable, function = term
    domain = variable.domain
    if not isinstance(variable, Choice) or domain.size > _MOST_VALUES:
        return {}
    if domain.size == 2:
        step = function.at(domain.high)
        return {step: domain.high, -step: domain.low}
    exceptions = function.sparse()[1]
    return {step: value for value, step in exceptions.items()} if len(exceptions) == 1 else {}


def _layers(counts: list[PricedCount]) -> list[list[PricedCount]]:
    """Split the counts into layers, in which no two count the same choice for the same value."""
    layers: list[list[PricedCount]] = []
    occupied: dict[tuple[int, int], int] = {}  # the layers, as bits
    for count in counts:
        options = [(choice.index, value) for choice, value in zip(count.choices, count.values)]
        taken = 0
        for option in options:
            taken |= occupied.get(option, 0)
        free = ~taken & (taken + 1)
        for option in options:
            occupied[option] = occupied.get(option, 0) | free
        if free.bit_length() > len(layers):
            layers.append([])
        layers[free.bit_length() - 1].append(count)
    return layers


def _connected(counts: list[PricedCount], choice_count: int) -> list[list[PricedCount]]:
    components = UnionFind(choice_count)
    for count in counts:
        components.join([choice.index for choice in count.choices])
    groups: dict[int, list[PricedCount]] = {}
    for count in counts:
        groups.setdefault(components.root(count.choices[0].index), []).append(count)
    return list(groups.values())
