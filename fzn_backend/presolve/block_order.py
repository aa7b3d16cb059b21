"""Puts the choices of a block in the order of their rules, where no array gives an order.

Pricing and local search read a block as a sequence, in which short rules join neighbours. But
MiniZinc declares the parts of set and optional variables as it first needs them, so the days that
a request names may come before all others.
"""

from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Final

from fzn_backend.model.variables import Choice
from fzn_backend.support.union_find import UnionFind

_LONGEST_SCOPE: Final = 8  # a longer rule says little about who is next to whom
_WEAKEST_TIE: Final = 0.25  # as a part of the strongest tie that either of its choices has
_LEAST_GAIN: Final = 1.2  # the order of declaration stays unless another is clearly better


def in_rule_order(
    blocks: list[list[Choice]], scopes: list[list[int]], spend: Callable[[int], None]
) -> list[list[Choice]]:
    """Reorder each block. A scope holds the sorted indices of the choices that one rule reads."""
    owners = {x.index: number for number, block in enumerate(blocks) for x in block}
    places = {x.index: place for block in blocks for place, x in enumerate(block)}
    inside: list[dict[tuple[int, ...], None]] = [{} for _ in blocks]
    for scope in scopes if blocks else []:
        spend(20)
        if len(scope) <= _LONGEST_SCOPE and len({owners[index] for index in scope}) == 1:
            inside[owners[scope[0]]][tuple(sorted([places[index] for index in scope]))] = None
    ordered: list[list[Choice]] = []
    for block, rules in zip(blocks, inside):
        spend(200 * len(rules))
        declared, chained = list(range(len(block))), _chained(len(block), list(rules))
        gains = _LEAST_GAIN * _stretch(chained, list(rules)) < _stretch(declared, list(rules))
        ordered.append([block[place] for place in chained] if gains else block)
    return ordered


def _chained(size: int, scopes: list[tuple[int, ...]]) -> list[int]:
    """Join the pairs with the strongest ties into paths, and list those one after the other."""
    ties: dict[tuple[int, int], float] = {}
    for scope in scopes:
        for one, other in combinations(scope, 2):
            ties[one, other] = ties.get((one, other), 0.0) + 1 / (len(scope) * len(scope))
    neighbours: list[list[int]] = [[] for _ in range(size)]
    paths, strongest = UnionFind(size), [0.0] * size
    for one, other in sorted(ties, key=lambda pair: (-ties[pair], pair[1] - pair[0])):
        tie = ties[one, other]
        strongest[one], strongest[other] = max(strongest[one], tie), max(strongest[other], tie)
        is_strong = tie >= _WEAKEST_TIE * max(strongest[one], strongest[other])
        are_ends = len(neighbours[one]) < 2 and len(neighbours[other]) < 2
        if is_strong and are_ends and paths.root(one) != paths.root(other):
            paths.join([one, other])
            neighbours[one].append(other)
            neighbours[other].append(one)
    return [place for path in sorted(_paths(neighbours), key=_middle) for place in path]


def _paths(neighbours: list[list[int]]) -> list[list[int]]:
    """List the paths, each in the direction in which most of its steps were declared."""
    paths: list[list[int]] = []
    seen: set[int] = set()
    for end in range(len(neighbours)):
        if len(neighbours[end]) < 2 and end not in seen:
            path, ahead = list[int](), [end]
            while ahead:
                path.append(ahead[0])
                seen.add(ahead[0])
                ahead = [place for place in neighbours[ahead[0]] if place not in seen]
            falls = sum([one > other for one, other in pairwise(path)])
            paths.append(path[::-1] if 2 * falls >= len(path) else path)
    return paths


def _middle(path: list[int]) -> int:
    return sorted(path)[len(path) // 2]


def _stretch(order: list[int], scopes: list[tuple[int, ...]]) -> float:
    """How far apart the rules' choices lie. It is squared, so that one far choice weighs much."""
    positions = {place: position for position, place in enumerate(order)}
    total = 0.0
    for scope in scopes:
        taken = [positions[place] for place in scope]
        step = (max(taken) - min(taken)) / len(scope)
        total += step * step
    return total
