"""Flat constraints as tallies: sums in which each part depends on one decision alone.

`count(roster[.., Sat], Day)` is one, and so is a clause. Tallies can be added up and bounded
decision by decision, which is how `counting.py` compares what is needed with what is possible.
"""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, cast

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Variable
from fzn_backend.support.ranges import members, size_of
from fzn_backend.workbench.planning.explain.rulebook import FAR, Rulebook, SourceRule

_MOST_VALUES = 300
_DEEPEST = 12  # definitions inside definitions
_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "int_eq": operator.eq,
    "int_ne": operator.ne,
    "int_le": operator.le,
    "int_lt": operator.lt,
    "bool_eq": operator.eq,
    "bool_not": operator.ne,
    "set_in": lambda value, allowed: any(a <= value <= b for a, b in allowed.ranges),
}


class NoTally(Exception):
    pass


@dataclass
class Tally:
    """A constant, plus for each decision an amount that depends on its value."""

    constant: int = 0
    parts: dict[Variable, dict[int, int]] = field(default_factory=dict)

    def amounts(self) -> list[int]:
        return [amount for table in self.parts.values() for amount in table.values()]


def added(tallies: Iterable[tuple[int, Tally]], constant: int = 0) -> Tally:
    """The sum of these tallies, each times its factor."""
    total = Tally(constant)
    for factor, tally in tallies:
        total.constant += factor * tally.constant
        for decision, table in tally.parts.items():
            known = total.parts.get(decision, {})
            total.parts[decision] = {v: known.get(v, 0) + factor * a for v, a in table.items()}
    return total


class Tallies:
    """Reads the definitions of one rulebook."""

    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self._known: dict[Variable, Tally] = {}

    def of(self, term: Argument, depth: int = 0) -> Tally:
        """Raises `NoTally` if the term is none."""
        if isinstance(term, int):
            return Tally(int(term))
        if not isinstance(term, Variable) or term.is_float or depth > _DEEPEST:
            raise NoTally
        if term not in self._known:
            definition = self._book.definitions.get(term)
            try:
                self._known[term] = self._defined(term, definition, depth + 1)
            except NoTally:  # it then counts as a decision of its own
                self._known[term] = Tally(0, {term: {value: value for value in self._values(term)}})
        return self._known[term]

    def required_by(self, rule: SourceRule) -> list[Tally]:
        """Tallies that the rule keeps at 0 or above. What is no tally is left out."""
        found: list[Tally] = []
        for variable, ranges in rule.domains:
            try:
                tally = self.of(variable)
                if len(tally.parts) == 1:
                    found += self._holding("set_in", [variable, IntSet(ranges)])
                elif ranges:
                    found += [added([(1, tally)], -ranges[0][0])] * (ranges[0][0] > -FAR)
                    found += [added([(-1, tally)], ranges[-1][1])] * (ranges[-1][1] < FAR)
            except NoTally:
                continue
        for constraint in rule.constraints:
            try:
                found += self._holding(constraint.name, constraint.arguments)
            except NoTally:
                continue
        return found

    def _holding(self, name: str, arguments: list[Any]) -> list[Tally]:
        if name in ("int_lin_le", "int_lin_eq"):
            slack = added(((-a, self.of(x)) for a, x in zip(*arguments[:2])), arguments[2])
            return [slack, added([(-1, slack)])] if name == "int_lin_eq" else [slack]
        if name == "bool_clause":
            literals = [(1, self.of(x)) for x in arguments[0]]
            literals += [(1, added([(-1, self.of(x))], 1)) for x in arguments[1]]
            return [added(literals, -1)]
        if name in _RELATIONS:
            return [added([(1, self._pointwise(_RELATIONS[name], arguments, 0))], -1)]
        raise NoTally

    def _values(self, variable: Variable) -> list[int]:
        domain = IntSet([(0, 1)]) if variable.is_bool else self._book.declared_domain(variable)
        if domain is None or not 0 < size_of(domain.ranges) <= _MOST_VALUES:
            raise NoTally
        return members(domain.ranges)

    def _defined(self, result: Variable, definition: Constraint | None, depth: int) -> Tally:
        if definition is None:
            raise NoTally
        name, arguments = definition.name, cast("list[Any]", definition.arguments)
        if name == "int_lin_eq":
            pairs = list(zip(*arguments[:2]))
            own = sum(a for a, x in pairs if x is result)
            if abs(own) == 1:
                others = ((-a * own, self.of(x, depth)) for a, x in pairs if x is not result)
                return added(others, own * arguments[2])
        elif arguments[-1] is result:
            if name == "bool2int":
                return self.of(arguments[0], depth)
            if name == "bool_not" and len(arguments) == 2:
                return added([(-1, self.of(arguments[0], depth))], 1)
            if name.endswith("_reif") and (relation := _RELATIONS.get(name.removesuffix("_reif"))):
                return self._pointwise(relation, arguments[:2], depth)
        raise NoTally

    def _pointwise(self, relation: Callable[..., bool], arguments: list[Any], depth: int) -> Tally:
        """The truth of a relation between a function of one decision and a constant."""
        varying = [each for each in arguments if isinstance(each, Variable)]
        tally = self.of(varying[0], depth) if len(varying) == 1 else Tally()
        if len(tally.parts) != 1 or len(arguments) != 2:
            raise NoTally
        ((decision, table),) = tally.parts.items()

        def truth(amount: int) -> int:
            return int(relation(*(amount if each is varying[0] else each for each in arguments)))

        return Tally(0, {decision: {v: truth(tally.constant + a) for v, a in table.items()}})
