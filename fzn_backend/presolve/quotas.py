"""Penalties on the counts of different values over the same choices become one soft gcc."""

from typing import Final, TypeAlias, final

from fzn_backend.model.components import Components
from fzn_backend.model.model import Model
from fzn_backend.model.quotas import PricedCount, QuotaGroup
from fzn_backend.model.variables import Choice, Cost, Sum, Term

_MOST_VALUES: Final = 10_000
_Key: TypeAlias = tuple[int, tuple[int, ...]]  # a value, and the choices that are counted for it


@final
class _Tally:
    """What some terms of the objective come to, for each number of takers."""

    def __init__(self, size: int) -> None:
        self.heights = [0] * (size + 1)
        self.costs: Final[list[Cost]] = []

    def steps(self) -> list[int]:
        return [after - before for before, after in zip(self.heights, self.heights[1:])]


def recover_quotas(model: Model, propagated: set[int]) -> list[QuotaGroup]:
    """`propagated` indexes the FlatZinc variables that a soft constraint holds up already."""
    tallies: dict[_Key, _Tally] = {}
    for cost in model.costs:
        if cost.expression.terms and cost.source.index not in propagated:
            _tally(cost, tallies)
    bent: list[PricedCount] = []
    straight: list[PricedCount] = []
    for (value, indices), tally in tallies.items():
        steps = tally.steps()
        if steps == sorted(steps):
            choices = [model.choices[index] for index in indices]
            count = PricedCount(value, choices, tally.heights, tally.costs)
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


def _tally(cost: Cost, tallies: dict[_Key, _Tally]) -> None:
    expression = cost.expression
    variable, outer = expression.terms[0]
    is_bent = len(expression.terms) == 1 and isinstance(variable, Sum)
    terms = variable.terms if isinstance(variable, Sum) and is_bent else expression.terms
    readings = _as_count(terms[0])
    for term in terms[1:]:
        readings = readings & _as_count(term) if readings else readings
    if not readings:
        return
    value, step = max(readings)
    start = sum([f.at(value) - step for _, f in terms])
    tally = tallies.setdefault(
        (value, tuple(sorted([x.index for x, _ in terms]))), _Tally(len(terms))
    )
    tally.costs.append(cost)
    for count in range(len(terms) + 1):
        total = start + step * count
        height = expression.constant + (outer.at(total) if is_bent else total)
        tally.heights[count] += cost.weight * height


def _as_count(term: Term) -> set[tuple[int, int]]:
    """Each value and step such that the term rises by the step if its choice takes the value."""
    variable, function = term
    domain = variable.domain
    if not isinstance(variable, Choice) or domain.size > _MOST_VALUES:
        return set()
    if domain.size == 2:
        step = function.at(domain.high)
        return {(domain.high, step), (domain.low, -step)}
    exceptions = function.sparse()[1]
    return set(exceptions.items()) if len(exceptions) == 1 else set()


def _layers(counts: list[PricedCount]) -> list[list[PricedCount]]:
    """Within a layer, no two count the same choice for the same value."""
    layers: list[list[PricedCount]] = []
    occupied: dict[tuple[int, int], int] = {}  # the layers, as bits
    for count in counts:
        options = [(choice.index, count.value) for choice in count.choices]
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
    components = Components(choice_count)
    for count in counts:
        components.join([choice.index for choice in count.choices])
    groups: dict[int, list[PricedCount]] = {}
    for count in counts:
        groups.setdefault(components.root(count.choices[0].index), []).append(count)
    return list(groups.values())
