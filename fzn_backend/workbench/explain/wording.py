"""A diagnosis in sentences that a planner can read."""

from collections.abc import Iterator, Sequence

from fzn_backend.propagators.cardinality.bottlenecks import Bottleneck
from fzn_backend.workbench.explain.diagnosis import Diagnosis, Miss, deficit_of
from fzn_backend.workbench.explain.names import Scope

_NAMES_IN_A_TITLE = 3
_NAMES_IN_A_LIST = 20


def describe(diagnosis: Diagnosis, scope: Scope, is_proved: bool, full: bool) -> Iterator[str]:
    title = scope.title or _listed(scope.variables, _NAMES_IN_A_TITLE)
    measure = " (the larger of shortage and excess)" if diagnosis.counts_larger_side else ""
    yield f"Quotas on {title}: violation {diagnosis.violation}{measure}"
    for miss in diagnosis.misses:
        yield f"  {_miss(miss, scope)}"

    if diagnosis.unavoidable:
        yield f"  No assignment can avoid {diagnosis.unavoidable} of the {diagnosis.violation}:"
        for bottleneck in diagnosis.bottlenecks:
            yield f"  - {_bottleneck(bottleneck, scope, full)}"
            if bottleneck.variables:
                names = [scope.variables[position] for position in sorted(bottleneck.variables)]
                yield f"      {_listed(names, None if full else _NAMES_IN_A_LIST)}"
    if rest := diagnosis.violation - diagnosis.unavoidable:
        cause = "The rest of the model" + ("" if is_proved else ", or the unfinished search,")
        yield f"  {cause} causes {rest} of the {diagnosis.violation}."


def _miss(miss: Miss, scope: Scope) -> str:
    quota = miss.quota
    if miss.shortage:
        amount, side, limit = miss.shortage, "short", f"needs {quota.lbound}"
    else:
        amount, side, limit = miss.excess, "over", f"holds {quota.ubound}"
    cost = "" if miss.cost == amount else f", at a cost of {miss.cost}"
    return f"value {scope.value(quota.value)} is {amount} {side}: has {miss.taken}, {limit}{cost}"


def _bottleneck(bottleneck: Bottleneck, scope: Scope, full: bool) -> str:
    count, several = len(bottleneck.variables), len(bottleneck.values) > 1
    names = [scope.value(value) for value in sorted(bottleneck.values)]
    values = f"value{'s' * several} {_listed(names, None if full else _NAMES_IN_A_LIST)}"
    variables = "this variable" if count == 1 else f"these {count} variables"
    capacity, deficit, verb_ending = (
        bottleneck.capacity,
        deficit_of(bottleneck),
        "s" * (not several),
    )
    if bottleneck.kind == "excess":
        return (
            f"{deficit} over: {variables} can only take {values}, "
            f"which hold{verb_ending} {capacity}"
        )
    takers = f"only {variables}" if count else "no variable"
    return (
        f"{deficit} short: {values} need{verb_ending} {capacity}, "
        f"but {takers} can take {'any of them' if several else 'it'}"
    )


def _listed(names: Sequence[str], most: int | None) -> str:
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    if len(names) <= 1:
        return names[0] if names else "no variables"
    return f"{', '.join(names[:-1])} and {names[-1]}"
