"""Focused search: picks a choice that contributes to a broken rule or to an avoidable cost."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.local.holders import NOBODY
from fzn_backend.local.invariants.invariant import Incremental
from fzn_backend.local.move import NO_HINT
from fzn_backend.local.network import Network
from fzn_backend.local.nodes import Node, is_maximum
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.vectors import filled, packed

_MOST_DRAWS: Final = 16
_MOST_SMOOTH_PIECES: Final = 4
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
        self._first_leaf: Final[i64] = nodes.first_leaf
        self._first_counter: Final[i64] = len(nodes.all)
        self._lows: Final = packed([node.low for node in nodes.all])
        self._highs: Final = packed([node.high for node in nodes.all])
        self._is_sum: Final = packed([int(isinstance(node.subject, Sum)) for node in nodes.all])
        self._is_maximum: Final = packed([int(is_maximum(node.subject)) for node in nodes.all])
        self._is_rugged: Final = packed([int(_is_rugged(node)) for node in nodes.all])
        self._front_ways: Final = filled(len(nodes.all), _EITHER)
        self._front_sizes: Final = filled(len(nodes.all), 0)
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
        evaluation, random = self._network.evaluation, self._random
        faults = evaluation.broken
        if faults.size == 0 or (evaluation.costly.size and random.below(4) == 0):
            faults = evaluation.costly
        if faults.size == 0:
            return -1
        return self.to_blame_for(faults.members[random.below(faults.size)], False)

    def to_blame_for(self, node: i64, is_probing: bool) -> i64:
        """As `culprit`, for one node. In a probe, whoever had a value first must give it up."""
        way, term = i64(_EITHER), i64(-1)
        if node >= self._first_counter:
            holder = self._network.holders.first_holder(node) if is_probing else i64(NOBODY)
            is_known = 0 <= holder < self._first_leaf
            node = holder if is_known else self._one_that_repeats(node)
        elif self._is_rugged[node]:
            term = self._any_term(node)
            for _draw in range(_MOST_DRAWS):
                way = self._way_of_term(node, term)
                if way != _EITHER:
                    break
                term = self._any_term(node)
        else:
            way = self._way_out(node)
        while node >= self._choice_count:
            if self._starts[node] == self._starts[node + 1]:
                return -1
            if not self._is_sum[node]:
                term = self._term_of_invariant(node)
                way = way if self._is_maximum[node] and way == _FALL else i64(_EITHER)
            elif term < 0:
                term = self._term_with_room(node, way)
            node, function = self._terms[term], self._terms[term + 1]
            term = -1
            if way == _EITHER:
                continue
            if node < self._choice_count:
                self._network.move.hint = self._functions[function + 3 + way]
            else:
                way = self._way_of_input(node, self._functions[function], way)
        return node

    def _any_term(self, node: i64) -> i64:
        self._network.work += 5
        start = self._starts[node]
        return start + 2 * self._random.below((self._starts[node + 1] - start) >> 1)

    def _height_of(self, term: i64) -> i64:
        network = self._network
        curve = self._functions[self._terms[term + 1]]
        return network.curves.at(curve, network.values[self._terms[term]])

    def _has_room(self, term: i64, way: i64) -> bool:
        return self._height_of(term) != self._functions[self._terms[term + 1] + 1 + way]

    def _way_of_term(self, node: i64, term: i64) -> i64:
        """The end of its range at which the term would make the node cheaper, if there is one."""
        value = self._network.value_of(node)
        rest = value - self._height_of(term)
        for way in range(i64(_EITHER)):
            other = rest + self._functions[self._terms[term + 1] + 1 + way]
            if self._network.evaluation.energy_change(node, value, other) < 0.0:
                return way
        return _EITHER

    def _term_of_invariant(self, node: i64) -> i64:
        invariants = self._network.invariants
        invariant = invariants.all[invariants.places[node]]
        if isinstance(invariant, Incremental):
            place = invariant.operands.places[invariant.culprit(self._random)]
            self._network.work += 20
            if place >= 0:
                return self._starts[node] + 2 * place
        return self._any_term(node)

    def _way_out(self, node: i64) -> i64:
        network = self._network
        value, evaluation = network.value_of(node), network.evaluation
        if value > self._lows[node] and evaluation.energy_change(node, value, value - 1) < 0.0:
            return _FALL
        if value < self._highs[node] and evaluation.energy_change(node, value, value + 1) < 0.0:
            return _RISE
        return _EITHER

    def _term_with_room(self, node: i64, way: i64) -> i64:
        """In a long sum few terms may be able to move that way, so they are kept at the front."""
        if way == _EITHER:
            return self._any_term(node)
        start, random = self._starts[node], self._random
        count = (self._starts[node + 1] - start) >> 1
        # Others may have gained room since. A rare new pass costs little, and finds them.
        if self._front_ways[node] == way and random.below(count) >= _MOST_DRAWS:
            term = start + 2 * random.below(self._front_sizes[node])
            self._network.work += 8
            if self._has_room(term, way):
                return term
        elif count <= _MOST_DRAWS:
            for _draw in range(_MOST_DRAWS):
                term = self._any_term(node)
                if self._has_room(term, way):
                    break
            return term
        self._front_ways[node], self._front_sizes[node] = way, self._bring_to_front(node, way)
        return start + 2 * random.below(self._front_sizes[node])

    def _bring_to_front(self, node: i64, way: i64) -> i64:
        """Returns how many terms have room, or the number of all if none has."""
        terms, start, end = self._terms, self._starts[node], self._starts[node + 1]
        front = start
        for term in range(start, end, 2):
            if self._has_room(term, way):
                terms[front], terms[term] = terms[term], terms[front]
                terms[front + 1], terms[term + 1] = terms[term + 1], terms[front + 1]
                front += 2
        self._network.work += end - start
        return ((front if front > start else end) - start) >> 1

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
            if network.holders.counter_at(edge, network.values[node]) == counter:
                return node
        return -1

    def _describe(self, function: Function) -> None:
        curve = int(self._network.curves.of(function))
        hints = [_only_value_at(function, function.low), _only_value_at(function, function.high)]
        for word in [curve, function.low, function.high, *hints]:
            self._functions = append(self._functions, word)


def _is_rugged(node: Node) -> bool:
    """Whether it is a sum with a cost so uneven that the next values say nothing of the way out."""
    is_uneven = node.cost is not None and len(node.cost.pieces) > _MOST_SMOOTH_PIECES
    return is_uneven and isinstance(node.subject, Sum) and len(node.terms) <= _MOST_DRAWS


def _only_value_at(function: Function, height: int) -> int:
    values = [value for value, each in function.corners() if each == height]
    return values[0] if len(values) == 1 and not function.slope else NO_HINT
