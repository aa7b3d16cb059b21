"""Detects block structure: groups of choices that few constraints link, such as employees.

Column generation decomposes the model along them. Any grouping is correct, and a good one has most
of the model inside its blocks.
"""

from collections.abc import Callable
from typing import Final, TypeAlias

from fzn_backend.model.constraints import Regular
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Variable
from fzn_backend.presolve.block_order import in_rule_order
from fzn_backend.support.union_find import UnionFind

_LEAST_SIZE: Final = 4  # of an average block
_LEAST_INSIDE: Final = 0.5
_LEAST_BESIDE_HARD_RULES: Final = 0.25
_AUTOMATON_WEIGHT: Final = 10  # it stands for many clauses
_LONGEST_SCOPE: Final = 400  # a longer scope is judged by its first choices

_Scope: TypeAlias = tuple[list[int], int, bool]  # the choices, a weight, and whether it is hard


def recover_blocks(model: Model, spend: Callable[[int], None]) -> list[list[Choice]]:
    """Group the choices by one index of the modeller's arrays, or else by shared constraints."""
    if len(model.choices) < 2 * _LEAST_SIZE:
        return []
    scopes = _scopes(model, spend)
    dimensions = min([len(choice.indices) for choice in model.choices])
    by_index = [[choice.indices[axis] for choice in model.choices] for axis in range(dimensions)]
    hard = [scope for scope in scopes if scope[2]]
    uncrossed = [axis for axis in by_index if all(_is_inside(s, axis) for s, _, _ in hard)]
    # Soft rules are part of a block too. Where nearly all rules are soft, the hard ones are links.
    least = _LEAST_BESIDE_HARD_RULES * sum([weight for _, weight, _ in scopes])
    uncrossed = [
        axis
        for axis in uncrossed
        if sum([weight for scope, weight, _ in scopes if _is_inside(scope, axis)]) >= least
    ]
    labels = _best(uncrossed, hard) or _best(by_index, scopes)
    labels = labels or _best(_by_constraints(len(model.choices), scopes), scopes)
    blocks: dict[int, list[Choice]] = {}
    for choice, label in zip(model.choices, labels):
        blocks.setdefault(label, []).append(choice)
    declared = [sorted(block, key=_position) for block in blocks.values()]
    if dimensions or any(isinstance(each, Regular) for each in model.constraints):
        return declared
    return in_rule_order(declared, [scope for scope, _, _ in scopes], spend)


def _position(choice: Choice) -> tuple[int, ...]:
    return (*choice.indices, choice.index)


def _scopes(model: Model, spend: Callable[[int], None]) -> list[_Scope]:
    """Return the scope of each constraint and cost that depends on two choices or more."""
    supports: list[list[int]] = []

    def support_of(variables: list[Variable]) -> list[int]:
        found: set[int] = set()
        for variable in variables:
            if len(found) < _LONGEST_SCOPE:
                found.update(supports[variable.index])
        spend(40 * len(found))
        return sorted(found)

    for variable in model.variables:
        is_choice = isinstance(variable, Choice)
        supports.append([variable.index] if is_choice else support_of(variable.inputs()))
    scopes = [(supports[variable.index], 1, False) for variable, _ in model.objective.terms]
    for constraint in model.constraints:
        weight = _AUTOMATON_WEIGHT if isinstance(constraint, Regular) else 1
        scopes.append((support_of(constraint.inputs()), weight, True))
    return [(scope, weight * len(scope), is_hard) for scope, weight, is_hard in scopes if scope[1:]]


def _best(labellings: list[list[int]], scopes: list[_Scope]) -> list[int]:
    best: list[int] = []
    most = _LEAST_INSIDE * sum([weight for _, weight, _ in scopes])
    for labels in labellings:
        if 2 <= len(set(labels)) <= len(labels) // _LEAST_SIZE:
            inside = sum([weight for scope, weight, _ in scopes if _is_inside(scope, labels)])
            if inside > most:
                best, most = labels, float(inside)
    return best


def _is_inside(scope: list[int], labels: list[int]) -> bool:
    for index in scope:
        if labels[index] != labels[scope[0]]:
            return False
    return True


def _by_constraints(size: int, scopes: list[_Scope]) -> list[list[int]]:
    """Group in two ways: by the scopes declared closest together, and by the shortest hard ones."""
    by_span = [(scope[-1] - scope[0], scope) for scope, _, _ in scopes]
    by_length = [(len(scope), scope) for scope, _, is_hard in scopes if is_hard]
    return [_before_it_all_joins(size, ranked) for ranked in (by_span, by_length)]


def _before_it_all_joins(size: int, ranked: list[tuple[int, list[int]]]) -> list[int]:
    """Join scopes by rising rank, and stop before a group would hold over half of the choices."""
    ranks: dict[int, list[list[int]]] = {}
    for rank, scope in ranked:
        ranks.setdefault(rank, []).append(scope)
    trial, kept = UnionFind(size), UnionFind(size)
    for rank in sorted(ranks):
        if any(2 * trial.sizes[trial.join(scope)] > size for scope in ranks[rank]):
            break
        for scope in ranks[rank]:
            kept.join(scope)
    return [kept.root(index) for index in range(size)]
