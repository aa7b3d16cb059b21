"""A fixed target, for objectives that are flat: a maximum, or a count of what is used.

Such a cost falls only after many moves, none of which pays by itself. So each flat term gets a
*cap*, which is a rule like any other. One cap is set below the present cost, and the search
minimises the violation, which every step towards the target lowers.
"""

from heapq import heappop, heappush
from typing import Final, final

from fzn_backend.local.nodes import is_maximum
from fzn_backend.local.walk import Walk
from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Operation, Sum, Term, Variable
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges, intersection, merge, size_of

_NARROWEST_PLATEAU: Final = 3


def flat_terms(model: Model) -> list[Term]:
    """The flat terms of the objective, or none unless they make up most of its range."""
    span = model.objective.high() - model.objective.low()
    terms = [(x, f) for x, f in model.objective.terms if _is_flat(x, f, span)]
    return terms if 2 * sum([f.high - f.low for _, f in terms]) > span else []


def _is_flat(variable: Variable, function: Function, span: int) -> bool:
    if isinstance(variable, Choice):  # it stands for a maximum that its constraints keep below it
        return 2 * (function.high - function.low) > span and function.slope != 0
    if isinstance(variable, Sum):
        is_step = function.high - function.low == abs(function.unit)
        is_step &= function.rises != function.falls
        dearest = function.preimage([(function.high, function.high)])
        return is_step and size_of(dearest) >= _NARROWEST_PLATEAU
    return is_maximum(variable) and not function.falls


def with_open_caps(constraints: list[Constraint], terms: list[Term]) -> list[Constraint]:
    """Each variable that can be capped needs a rule, even if that allows all values at first."""
    ruled = {each.variable for each in constraints if isinstance(each, Rule)}
    capped = _caps([(variable, function, function.high) for variable, function in terms])
    ruled.update([x for x in capped if isinstance(x, Choice)])  # the moves keep to their caps
    return constraints + [Rule(None, x, x.domain.ranges) for x in capped if x not in ruled]


def _caps(limits: list[tuple[Variable, Function, int]]) -> dict[Variable, Ranges]:
    """The values at which each function keeps to its limit. A maximum hands its cap on."""
    caps: dict[Variable, Ranges] = {}
    tops: dict[Operation, int] = {}  # the tightest cap of each maximum that has yet to hand it on
    latest: list[tuple[int, Operation]] = []  # a heap, so that each follows all that read it
    while limits or latest:
        if not limits:
            maximum = heappop(latest)[1]
            top = tops.pop(maximum)
            limits = [
                (x, f, top - each.constant) for each in maximum.operands for x, f in each.terms
            ]
            continue
        variable, function, limit = limits.pop()
        allowed = merge(function.preimage([(function.low, max(limit, function.low))]))
        if isinstance(variable, Operation) and is_maximum(variable) and not function.falls:
            if variable not in tops:
                heappush(latest, (-variable.index, variable))
            tops[variable] = min(tops.get(variable, allowed[-1][1]), allowed[-1][1])
        else:
            caps[variable] = intersection(caps.get(variable, allowed), allowed)
    return caps


@final
class Targets:
    """Sets and lifts the caps in a network that was built `with_open_caps`."""

    def __init__(self, terms: list[Term], walk: Walk, random: RandomGenerator) -> None:
        self.terms: Final = terms
        self._walk: Final = walk
        self._network: Final = walk.network
        self._random: Final = random

    def tighten(self, steps: int) -> bool:
        """Cap each term at its cost in the best solution, and one that many steps lower, if any."""
        self.lift()
        limits = [(x, f, f.at(self._value_of(x))) for x, f in self.terms]
        lowerable = [place for place, (_, f, cost) in enumerate(limits) if cost > f.low]
        if not lowerable:
            return False
        place = min(lowerable, key=lambda each: self._effort(self.terms[each]))
        variable, function, cost = limits[place]
        limits[place] = variable, function, cost - steps * abs(function.unit)
        self._go_to_best_within(limits)
        return True

    def lift(self) -> None:
        """Lift the caps, and return to the best solution."""
        self._go_to_best_within([(x, function, function.high) for x, function in self.terms])

    def _effort(self, term: Term) -> float:
        """How far the variable is from a cheaper value, with noise, so that tries differ."""
        variable, function = term
        value = self._value_of(variable)
        cheaper = function.preimage([(function.low, function.at(value) - 1)])
        distance = min([max(low - value, value - high) for low, high in cheaper if low <= high])
        return distance * (1 + 2 * self._random.fraction())

    def _value_of(self, variable: Variable) -> int:
        return self._network.value_of(self._network.nodes.of_variable[variable.index].number)

    def _go_to_best_within(self, limits: list[tuple[Variable, Function, int]]) -> None:
        network, move, choices = self._network, self._network.move, self._walk.best_choices()
        for variable, allowed in _caps(limits).items():
            if isinstance(variable, Choice):
                index, allowed = variable.index, intersection(allowed, variable.allowed)
                if allowed:
                    move.lows[index], move.highs[index] = allowed[0][0], allowed[-1][1]
                    choices[index] = min(max(choices[index], allowed[0][0]), allowed[-1][1])
                continue
            node = network.nodes.of_variable[variable.index]
            network.evaluation.allow(node, intersection(node.allowed or [], allowed))
            network.evaluation.book_value(node.number, network.value_of(node.number))
        self._walk.go_to(choices)
