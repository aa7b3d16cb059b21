"""The modeller's names for FlatZinc variables and for their values."""

import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel, Term, Variable
from fzn_backend.workbench.driver.data.labels import all_restored
from fzn_backend.workbench.planning.explain.report.passages import listed
from fzn_backend.workbench.planning.marking.labels import indices_at

# How far to look for the named variable behind an expression such as x[i] + 1.
_MOST_STEPS = 4
_MOST_VARIABLES_IN_A_STEP = 4
_NAMES_IN_A_TITLE = 2


@dataclass(frozen=True, eq=False)
class Declaration:
    """A variable or an array of variables in the model."""

    name: str
    optional: bool
    is_bool: bool
    is_derived: bool
    axes: list[list[str]]  # the indices of each dimension
    values: list[str]  # the members of its enum, if it has one
    entries: list[Term]
    occurs: list[Term]  # for each entry, if they are optional

    @classmethod
    def read(cls, mark: Constraint) -> "Declaration":
        description, entries = cast("tuple[str, list[Term]]", mark.arguments)
        fields = all_restored(json.loads(description))
        count = len(entries) // 2 if fields["optional"] else len(entries)
        return cls(**fields, entries=entries[:count], occurs=entries[count:])

    def shown(self, value: int) -> str:
        if self.is_bool:
            return "true" if value else "false"
        return self.values[value - 1] if 1 <= value <= len(self.values) else str(value)

    def indices(self, position: int) -> list[str]:
        return indices_at(self.axes, position)

    def label(self, position: int) -> str:
        return f"{self.name}[{', '.join(self.indices(position))}]" if self.axes else self.name

    def slice_label(self, positions: Sequence[int]) -> str | None:
        """`roster[.., Mon]`, if those positions are such a slice."""
        taken = [set(indices) for indices in zip(*map(self.indices, positions))]
        if len(set(positions)) == len(self.entries):
            return self.name
        if len(set(positions)) != math.prod(map(len, taken)):
            return None
        if any(len(indices) not in (1, len(axis)) for indices, axis in zip(taken, self.axes)):
            return None
        return f"{self.name}[{', '.join('..' if len(each) > 1 else min(each) for each in taken)}]"

    def lines_through(self, position: int) -> Iterator[range]:
        """The whole array, and the position's line along each axis."""
        yield range(len(self.entries))
        stride = len(self.entries)
        for axis in self.axes:
            stride //= len(axis)
            start = position - position // stride % len(axis) * stride
            yield range(start, start + stride * len(axis), stride)


@dataclass(frozen=True)
class Place:
    """One entry of a declared array, or a declared single variable."""

    declaration: Declaration
    position: int
    is_direct: bool = True  # False for an expression that depends on this entry

    @property
    def label(self) -> str:
        label = self.declaration.label(self.position)
        return label if self.is_direct else f"an expression of {label}"


@dataclass(frozen=True)
class Scope:
    """The modeller's names for the scope of one constraint, and for its values."""

    title: str
    variables: list[str]
    enum: list[str]

    def value(self, value: int) -> str:
        return self.enum[value - 1] if 1 <= value <= len(self.enum) else f"value {value}"


class Names:
    """Maps FlatZinc variables back to the declarations that they come from."""

    def __init__(self, model: FlatModel, marks: list[Constraint]) -> None:
        self._model = model
        self.declarations = [Declaration.read(mark) for mark in marks]
        self.axes = {declaration.name: declaration.axes for declaration in self.declarations}
        self._places: dict[Variable, list[Place]] = defaultdict(list)
        for declaration in self.declarations:
            for position, entry in enumerate(declaration.entries):
                if isinstance(entry, Variable):
                    self._places[entry].append(Place(declaration, position))

    def places_of(self, variable: Variable) -> list[Place]:
        return self._places.get(variable, [])

    def entry(self, label: str) -> Term | None:
        """What a name such as `end[3]` stands for."""
        arrays = (each for each in self.declarations if each.name == label.partition("[")[0])
        entries = ((each.label(at), x) for each in arrays for at, x in enumerate(each.entries))
        return next((entry for name, entry in entries if name == label), None)

    def scope(self, x: list[Term], result: Argument = 0) -> Scope:
        """`result` is the variable that the constraint sets, whose indices may tell its line."""
        places = self.line_of(x, result) or self._one_by_one(x)
        labels = [place.label if place else _unnamed(term) for place, term in zip(places, x)]
        direct = [place for place in places if place is not None and place.is_direct]
        enum = next((place.declaration.values for place in direct if place.declaration.values), [])
        title = None
        if len(direct) == len(x) and len({place.declaration for place in direct}) == 1:
            title = direct[0].declaration.slice_label([place.position for place in direct])
        elif all(place is not None and not place.is_direct for place in places):
            entries = [place.declaration.label(place.position) for place in places if place]
            title = f"expressions of {listed(entries, _NAMES_IN_A_TITLE)}"
        elif not any(variables_in(x)):
            title = f"{len(x)} entries that the rules fix"
        return Scope(title or listed(labels, _NAMES_IN_A_TITLE), labels, enum)

    def line_of(self, x: list[Term], result: Argument) -> list[Place | None]:
        """Match x to a row, a column or a whole array, which names even constants and aliases."""
        first = next((term for term in x if isinstance(term, Variable)), None)
        lines = {
            (place.declaration, line): None
            for place in (self._places.get(first, []) if first else self._fixed_places(x))
            for line in place.declaration.lines_through(place.position)
            if len(line) == len(x)
        }
        matching = [
            [Place(declaration, position) for position in line]
            for declaration, line in lines
            if all(_stands_for(term, declaration.entries[at]) for term, at in zip(x, line))
        ]
        # Constants alone could be any of several lines that are fixed alike.
        if not first and isinstance(result, Variable) and (own := self.places_of(result)):
            indices = own[0].declaration.indices(own[0].position)
            matching = [line for line in matching if _common_indices(line) == indices] or matching
        return list(matching[0]) if matching and (first or len(matching) == 1) else []

    def _fixed_places(self, x: list[Term]) -> list[Place]:
        return [
            Place(declaration, position)
            for declaration in self.declarations
            for position, entry in enumerate(declaration.entries)
            if x and _stands_for(x[0], entry)
        ]

    def _one_by_one(self, x: list[Term]) -> list[Place | None]:
        """Name each variable by itself. One that MiniZinc merged takes its names in turn."""
        used: set[Place] = set()
        places: list[Place | None] = []
        for term in x:
            choices = self._nearest_places(term) if isinstance(term, Variable) else []
            alike = [each for each in choices if each.declaration is choices[0].declaration]
            unused = (each for each in alike if each not in used)
            place = next(itertools.chain(unused, alike), None)
            places.append(place)
            used.update([place] if place else [])
        return places

    def _nearest_places(self, variable: Variable) -> list[Place]:
        """Its own places, or else that of the one nearest variable that has a name."""
        if variable in self._places:
            return self._places[variable]
        seen = {variable}
        for _ in range(_MOST_STEPS):
            seen |= {other for known in seen for other in self._neighbours.get(known, [])}
            named = [self._places[other][0] for other in seen if other in self._places]
            if len(named) > 1:
                break
            if named:
                declaration, position = named[0].declaration, named[0].position
                return [Place(declaration, position, is_direct=declaration.optional)]
        return []

    @cached_property
    def _neighbours(self) -> dict[Variable, list[Variable]]:
        neighbours: dict[Variable, list[Variable]] = defaultdict(list)
        for constraint in self._model.constraints:
            if not constraint.name.startswith("fzn_"):
                variables = list(variables_in(constraint.arguments))
                if len(variables) <= _MOST_VARIABLES_IN_A_STEP:
                    for variable in variables:
                        neighbours[variable] += variables
        return neighbours


def _common_indices(line: list[Place]) -> list[str]:
    by_axis = zip(*(place.declaration.indices(place.position) for place in line))
    return [indices[0] for indices in by_axis if len(set(indices)) == 1]


def _stands_for(term: Term, entry: Term) -> bool:
    """Whether the term is this entry. Slicing an array replaces fixed variables by their values."""
    if isinstance(term, int) and isinstance(entry, Variable) and entry.domain is not None:
        return entry.domain.ranges == [(term, term)]
    return term == entry


def _unnamed(term: Term) -> str:
    return "an expression" if isinstance(term, Variable) else f"a fixed {term}"


def variables_in(arguments: Sequence[Argument]) -> Iterator[Variable]:
    for argument in arguments:
        if isinstance(argument, Variable):
            yield argument
        elif isinstance(argument, list):
            yield from variables_in(argument)
