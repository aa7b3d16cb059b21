"""Constraints on how often each value is taken, hard and soft."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Final, TypeAlias

from fzn_backend.definitions.arithmetic import dot

Ints: TypeAlias = Sequence[int]


def occurrences(x: Ints, cover: Ints) -> list[int]:
    taken = Counter(x)
    return [taken[value] for value in cover]


def shortages(x: Ints, cover: Ints, lbound: Ints) -> list[int]:
    return [max(0, low - n) for n, low in zip(occurrences(x, cover), lbound, strict=True)]


def excesses(x: Ints, cover: Ints, ubound: Ints) -> list[int]:
    return [max(0, n - high) for n, high in zip(occurrences(x, cover), ubound, strict=True)]


def value_violation(x: Ints, cover: Ints, lbound: Ints, ubound: Ints) -> int:
    return sum(shortages(x, cover, lbound)) + sum(excesses(x, cover, ubound))


def variable_violation(x: Ints, cover: Ints, lbound: Ints, ubound: Ints) -> int:
    return max(sum(shortages(x, cover, lbound)), sum(excesses(x, cover, ubound)))


def weighted_violation(
    x: Ints, cover: Ints, lbound: Ints, ubound: Ints, shortage_cost: Ints, excess_cost: Ints
) -> int:
    for_shortage = dot(shortage_cost, shortages(x, cover, lbound))
    return for_shortage + dot(excess_cost, excesses(x, cover, ubound))


def _soft_forms(name: str, violation: Callable[..., int]) -> dict[str, Callable[..., bool]]:
    """The last argument, z, is at least the violation, or equal to it in the `_exact` form."""
    forms: dict[str, Callable[..., bool]] = {
        name: lambda *arguments: violation(*arguments[:-1]) <= arguments[-1],
        f"{name}_exact": lambda *arguments: violation(*arguments[:-1]) == arguments[-1],
    }
    return forms | {f"fzn_{short_name}": form for short_name, form in forms.items()}


DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "fzn_all_different_int": lambda x: len(set(x)) == len(x),
    "fzn_global_cardinality": lambda x, cover, counts: occurrences(x, cover) == list(counts),
    "fzn_global_cardinality_closed": lambda x, cover, counts: (
        set(x) <= set(cover) and occurrences(x, cover) == list(counts)
    ),
    "fzn_global_cardinality_low_up": lambda x, cover, lbound, ubound: (
        value_violation(x, cover, lbound, ubound) == 0
    ),
    "fzn_global_cardinality_low_up_closed": lambda x, cover, lbound, ubound: (
        set(x) <= set(cover) and value_violation(x, cover, lbound, ubound) == 0
    ),
    **_soft_forms("soft_gcc", value_violation),
    **_soft_forms("soft_gcc_var", variable_violation),
    **_soft_forms("soft_gcc_weighted", weighted_violation),
    "fzn_soft_all_different": lambda x, z: len(x) - len(set(x)) <= z,
}
