"""Find a constraint's definition and apply it to the values of its arguments."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, Final, final

from fzn_backend.definitions import (
    arithmetic,
    cardinality,
    logic,
    lookups,
    permutations,
    scheduling,
)
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint, FlatModel, Variable
from fzn_backend.flatzinc.names import name_of

Definition = Callable[..., bool]

DEFINITIONS: Final[dict[str, Definition]] = {
    **arithmetic.DEFINITIONS,
    **cardinality.DEFINITIONS,
    **logic.DEFINITIONS,
    **lookups.DEFINITIONS,
    **permutations.DEFINITIONS,
    **scheduling.DEFINITIONS,
}


def holds(constraint: Constraint, values: Sequence[int]) -> bool:
    """Whether `constraint` is true. `values` goes by `Variable.index`, with Booleans as 0 and 1."""
    arguments: list[object] = []
    for argument in constraint.arguments:
        if isinstance(argument, Variable):
            arguments.append(values[argument.index])
        elif isinstance(argument, list):
            arguments.append(_ArrayValues(argument, values))
        else:
            arguments.append(argument)
    return definition_of(constraint.name)(*arguments)


def first_violation(model: FlatModel, values: Sequence[int]) -> str | None:
    """Describe the first domain or constraint that `values` breaks. None for a solution."""
    for variable in model.variables:
        value = values[variable.index]
        domain = (0, 1) if variable.is_bool else variable.domain
        if domain is not None and value not in domain:
            return f"{model.source}: {name_of(model, [variable])} = {value} is outside its domain"
    for constraint in model.constraints:
        if not holds(constraint, values):
            return f"{model.place_of(constraint)}: {constraint.name} does not hold"
    return None


@cache
def definition_of(name: str) -> Definition:
    """The function that says whether a constraint holds, given the values of its arguments."""
    if name in DEFINITIONS:
        return DEFINITIONS[name]
    base_name, _, suffix = name.rpartition("_")
    if base_name not in DEFINITIONS or suffix not in ("reif", "imp"):
        raise UserError(f"unknown constraint {name}")
    base = DEFINITIONS[base_name]
    if suffix == "reif":
        return lambda *arguments: base(*arguments[:-1]) == arguments[-1]
    return lambda *arguments: not arguments[-1] or base(*arguments[:-1])


@final
class _ArrayValues:
    """An array's values, read on demand: many lookups may share one long array."""

    __slots__ = ("terms", "values")

    def __init__(self, terms: list[Any], values: Sequence[int]) -> None:
        self.terms = terms
        self.values = values

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, position: int) -> int:
        term: Variable | int = self.terms[position]
        return self.values[term.index] if isinstance(term, Variable) else term

    def __iter__(self) -> Iterator[int]:
        values = self.values
        return iter([values[t.index] if isinstance(t, Variable) else t for t in self.terms])
