"""Focused search: picks a choice that contributes to a broken rule or to an avoidable cost."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.local.move import NO_HINT
from fzn_backend.local.network import Network
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.vectors import filled, packed

_MOST_DRAWS: Final = 16
_FALL: Final = 0  # the directions in which we may want a node's value to change
_RISE: Final = 1
_EITHER: Final = 2


@final
class Blame:
    """Descends from such a node to a choice, by random terms that can change the wanted way."""

    def __init__(self, network: Network, random: RandomGenerator) -> None:
        nodes = network.nodes
        self._network: Final = network
        self._random: Final = random
        self._choice_count: Final[i64] = nodes.choice_count
        self._first_counter: Final[i64] = len(nodes.all)
        self._lows: Final = packed([node.low for node in nodes.all])
        self._highs: Final = packed([node.high for node in nodes.all])
        self._is_sum: Final = packed([int(isinstance(node.subject, Sum)) for node in nodes.all])
        self._starts: Final = filled(len(nodes.all) + 1, 0)
        self._terms = vec[i64]()  # pairs of an input and a place in `_functions`
        # A curve, its least and greatest heights, and the only values that have those heights.
        self._functions = vec[i64]()
        places: dict[Function, int] = {}
        for node in nodes.all:
            for variable, function in node.terms:
                if function not in places:
                    places[function] = len(self._functions)
                    self._describe(function)
                source = nodes.of_variable[variable.index].number
                self._terms = append(append(self._terms, source), places[function])
            self._starts[node.number + 1] = len(self._terms)

    def culprit(self) -> i64:
        """Return a choice, or -1. It may also set the move's hint to a value that would help."""
        network, random = self._network, self._random
        faults = network.evaluation.broken
        if faults.size == 0 or (network.evaluation.costly.size and random.below(4) == 0):
            faults = network.evaluation.costly
        if faults.size == 0:
            return -1
        node, way = faults.members[random.below(faults.size)], i64(_EITHER)
        if node >= self._first_counter:
            node = self._one_that_repeats(node)
        elif self._is_sum[node]:
            way = self._way_out(node)
        while node >= self._choice_count:
            if self._starts[node] == self._starts[node + 1]:
                return -1
            if not self._is_sum[node]:
                way = _EITHER
            term = self._term_with_room(node, way)
            node, function = self._terms[term], self._terms[term + 1]
            if way == _EITHER:
                continue
            if node < self._choice_count:
                network.move.hint = self._functions[function + 3 + way]
            else:
                way = self._way_of_input(node, self._functions[function], way)
        return node

    def _way_out(self, node: i64) -> i64:
        network = self._network
        value, evaluation = network.value_of(node), network.evaluation
        if value > self._lows[node] and evaluation.energy_change(node, value, value - 1) < 0.0:
            return _FALL
        if value < self._highs[node] and evaluation.energy_change(node, value, value + 1) < 0.0:
            return _RISE
        return _EITHER

    def _term_with_room(self, node: i64, way: i64) -> i64:
        network, start = self._network, self._starts[node]
        count = (self._starts[node + 1] - start) >> 1
        draws: i64 = 0
        while True:
            term = start + 2 * self._random.below(count)
            draws += 1
            network.work += 5
            if way == _EITHER or draws == _MOST_DRAWS:
                return term
            function = self._terms[term + 1]
            height = network.curves.at(self._functions[function], network.values[self._terms[term]])
            if height != self._functions[function + 1 + way]:
                return term

    def _way_of_input(self, node: i64, curve: i64, way: i64) -> i64:
        curves = self._network.curves
        growth = curves.at(curve, self._highs[node]) - curves.at(curve, self._lows[node])
        if growth == 0:
            return _EITHER
        return way if growth > 0 else _FALL + _RISE - way

    def _one_that_repeats(self, counter: i64) -> i64:
        """Scan the all_different's operands for a node whose value this counter counts."""
        network = self._network
        wiring, tally = network.wiring, network.evaluation.tally_of(counter)
        start = wiring.operand_starts[tally]
        count = wiring.operand_starts[tally + 1] - start
        place = self._random.below(count)
        for _draw in range(count):
            place = (place if place else count) - 1
            node, edge = (
                wiring.operands[2 * (start + place)],
                wiring.operands[2 * (start + place) + 1],
            )
            network.work += 2
            if network.counter_at(edge, network.values[node]) == counter:
                return node
        return -1

    def _describe(self, function: Function) -> None:
        curve = int(self._network.curves.of(function))
        hints = [_only_value_at(function, function.low), _only_value_at(function, function.high)]
        for word in [curve, function.low, function.high, *hints]:
            self._functions = append(self._functions, word)


def _only_value_at(function: Function, height: int) -> int:
    values = [value for value, each in function.corners() if each == height]
    return values[0] if len(values) == 1 and not function.slope else NO_HINT
