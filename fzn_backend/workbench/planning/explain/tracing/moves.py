"""The changes of one variable that would make an expression smaller."""

import contextlib
from collections.abc import Iterator

from fzn_backend.workbench.driver.source.tokens import Expression, partition
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import (
    EnumValue,
    Slot,
    Unknown,
    Value,
    is_set,
)

_FEW_VALUES = 40
_MOST_VARIABLES = 12


def improving(
    solution: Valuation, bound: Bound, sign: int, may_jump: bool
) -> Iterator[tuple[Slot, list[Value]]]:
    """Each variable with its values that lower `sign` times the expression.

    The nearest value comes first, or for a lookup in the data the best. Without `may_jump`, a
    number moves by one within its range, and a member of an enum stays.
    """
    now, read = solution.reading(bound)
    variables = [entry for entry in read if entry.symbol.is_variable]
    item = solution.evaluator.item(bound)
    is_a_price = isinstance(item, Slot) and not item.symbol.is_variable
    if isinstance(item, Slot) and not may_jump:
        variables = [item] * item.symbol.is_variable  # its indices are choices, and not amounts
    for entry in variables[:_MOST_VARIABLES] if isinstance(now, int | float) else []:
        better = {}
        values = _other_values(solution, entry, may_jump)
        for value in values if may_jump else allowed(solution, entry, values):
            with solution.changed(entry, value), contextlib.suppress(Unknown, TypeError):
                if (amount := sign * solution.evaluator.value(bound)) < sign * now:
                    better[value] = amount
        is_an_amount = may_jump or is_set(entry.value) or len(better) == 1
        if better and is_an_amount:  # if both neighbours are better, it is a choice
            yield entry, sorted(better, key=better.__getitem__) if is_a_price else list(better)


def allowed(solution: Valuation, entry: Slot, values: list[Value]) -> list[Value]:
    """Those that its declaration allows."""
    domain = declared_domain(solution, entry)[1]
    return [each for each in values if domain is None or is_set(each) or int(each) in domain]


def declared_domain(solution: Valuation, entry: Slot) -> tuple[Expression, Value]:
    """As written, and as a set, or None if it is not known. For a set, its possible members."""
    kind = partition(solution.outline.declared[entry.symbol.name].kind, "var")[1]
    while kind and kind[0].text in ("opt", "set", "of"):
        kind = kind[1:]
    try:
        domain = solution.evaluator.value(Bound(kind, {}))
    except Unknown:
        return kind, None
    return kind, domain if is_set(domain) else None


def _other_values(solution: Valuation, entry: Slot, may_jump: bool) -> list[Value]:
    now, domain = entry.value, declared_domain(solution, entry)[1]
    few = sorted(domain) if domain is not None and len(domain) <= _FEW_VALUES else []
    if isinstance(now, bool):
        return [not now]
    if is_set(now):
        return [frozenset(now) ^ {member} for member in few]
    if not isinstance(now, int):
        return []
    if isinstance(now, EnumValue):
        few = few or now.enum[:_FEW_VALUES]
        return [member for member in few if member != now] * may_jump
    others = sorted((each for each in few if abs(each - now) > 1), key=lambda x: abs(x - now))
    return [now - 1, now + 1] + others * may_jump
