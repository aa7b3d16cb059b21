"""Choices that the model keeps in rising order, but that nothing else tells apart.

Such an order only breaks a symmetry. What counts is the set of their values.
"""

from fzn_backend.model.constraints import Rule
from fzn_backend.model.differences import Difference, differences_in
from fzn_backend.model.model import Model, SortedSet
from fzn_backend.model.variables import Choice, Sum, Variable


def recover_sorted_sets(model: Model) -> list[SortedSet]:
    successors: dict[Choice, tuple[Choice, Rule]] = {}
    for difference in differences_in(model.constraints):
        if pair := _strictly_ordered(difference):
            successors.setdefault(pair[0], (pair[1], difference.rule))
    if not successors:
        return []
    uses = _uses(model, {rule for _, rule in successors.values()})
    later = [choice for choice, _ in successors.values()]
    followers, found = set(later), list[SortedSet]()
    if len(followers) < len(later):
        return []
    for first in successors:
        choices, rules = [first], list[Rule]()
        while first not in followers and choices[-1] in successors:
            rules.append(successors[choices[-1]][1])
            choices.append(successors[choices[-1]][0])
        if rules and all(_are_alike(first, other, uses) for other in choices):
            found.append(SortedSet(choices, rules))
    return found


def _are_alike(one: Choice, other: Choice, uses: list[list[tuple[int, int]]]) -> bool:
    is_same_range = one.domain is other.domain and one.allowed == other.allowed
    return is_same_range and uses[one.index] == uses[other.index]


def _strictly_ordered(difference: Difference) -> list[Choice]:
    """Return the lesser and the greater choice if the rule is just x < y, and else nothing."""
    x, y = difference.left, difference.right
    if x.domain is not y.domain:
        return []
    width = x.domain.high - x.domain.low
    if difference.allowed == [(-width, -1)]:
        return [x, y]
    return [y, x] if difference.allowed == [(1, width)] else []


def _uses(model: Model, orders: set[Rule]) -> list[list[tuple[int, int]]]:
    """For each variable, what reads it and through which function, apart from these orders."""
    uses: list[list[tuple[int, int]]] = [[] for _ in model.variables]
    ordered: set[Variable] = {rule.variable for rule in orders}
    for variable, function in model.objective.terms:
        uses[variable.index].append((-1, function.number))
    for number, constraint in enumerate(model.constraints):
        if not (isinstance(constraint, Rule) and constraint in orders):
            for variable in constraint.inputs():
                uses[variable.index].append((-2 - number, variable.index))
    for reader in reversed(model.variables):
        if not isinstance(reader, Sum):
            for variable in reader.inputs():
                uses[variable.index].append((reader.index, variable.index))
        elif reader not in ordered or uses[reader.index]:
            for variable, function in reader.terms:
                uses[variable.index].append((reader.index, function.number))
    return uses
