"""The short sums of a block, laid out for adding up one layer at a time."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.relaxation.columns.block import Block, RuleSplit
from fzn_backend.support.ranges import Ranges, members
from fzn_backend.support.vectors import Stack, packed

NO_AMOUNTS: Final = -1
_LONGEST_WALK: Final = 300


@final
class RunningSums:
    """The partial sums that make up the states of a block's diagram.

    A sum is *settled* once all values that it can still reach have its usual outcome: its rule
    holds, and every function of it has its usual value. A state lists only those that are not. Sums
    are numbered as in `RuleSplit.states`. An *entry* is one sum at one layer.
    """

    def __init__(
        self, block: Block, split: RuleSplit, zones: dict[object, tuple[int, int]]
    ) -> None:
        """`zones` remembers the settled ranges, which most blocks have in common."""
        self.block: Final = block
        self.split: Final = split
        self.numbers: Final[dict[Variable, int]] = {x: n for n, x in enumerate(split.states)}
        # What reads each sum: a function, and a sum by number or a resource by its complement.
        self.readers: Final[list[list[tuple[Function, int]]]] = [[] for _ in split.states]
        for number, total in [
            *enumerate(split.states),
            *[(~n, x) for n, x in enumerate(split.resources)],
        ]:
            for variable, function in total.terms:
                if isinstance(variable, Sum):
                    self.readers[self.numbers[variable]].append((function, number))
        self.allowed: Final = [block.allowed.get(x, x.domain.ranges) for x in split.states]
        found = [self._zone(number, zones) for number in range(len(split.states))]
        self.settled_lows: Final = packed([low for low, _ in found])  # the usual outcome is here
        self.settled_highs: Final = packed([high for _, high in found])
        self.lows: Final = packed([ranges[0][0] for ranges in self.allowed])
        self.highs: Final = packed([ranges[-1][1] for ranges in self.allowed])
        self.last_layers: Final = packed([split.last[total] for total in split.states])
        self.starts: Final = Stack()  # the usual values of the sums that each reads
        self.entry_offsets: Final = Stack()  # plus the layer
        self.amount_places: Final = Stack()  # by entry: where its amounts by option begin
        self.least_to_come: Final = Stack()  # by entry, from the layers after it
        self.most_to_come: Final = Stack()
        self.amounts: Final = Stack()
        self._places: Final[dict[int, int]] = {}
        self._starters: Final[list[list[int]]] = [[] for _ in range(block.first_options[-1])]
        for number, total in enumerate(split.states):
            self._lay_out(number, total)
        # By option, the sums that begin at its layer, but for those that it settles at once.
        self.starters: Final = vec[vec[i64]]([packed(numbers) for numbers in self._starters])

    def usual(self, total: Variable, function: Function) -> int:
        return function.at(self.settled_lows[self.numbers[total]])

    def _zone(self, number: int, zones: dict[object, tuple[int, int]]) -> tuple[int, int]:
        functions, allowed = (
            [function for function, _ in self.readers[number]],
            self.allowed[number],
        )
        cost = self.block.costs.get(self.split.states[number])
        if cost is not None:
            functions.append(cost)
        if not functions and len(allowed) == 1:
            return allowed[0]
        key = (*functions, *allowed)
        if key not in zones:
            zones[key] = _widest_flat_end(functions, allowed)
        return zones[key]

    def _lay_out(self, number: int, total: Sum) -> None:
        split, first = self.split, self.split.first[total]
        span = split.last[total] - first + 1
        places, lows, highs = [NO_AMOUNTS] * span, [0] * span, [0] * span
        start = fed_low = fed_high = 0  # the last two are what other sums add at its first layer
        for variable, function in total.terms:
            step, usual = split.last[variable] - first, 0
            if isinstance(variable, Sum):
                usual = self.usual(variable, function)
                start += usual
                if step == 0:
                    fed_low, fed_high = (
                        fed_low + function.low - usual,
                        fed_high + function.high - usual,
                    )
            else:
                places[step] = self._place_of(function, first + step)
            lows[step] += function.low - usual
            highs[step] += function.high - usual
        self.starts.push(start)
        self.entry_offsets.push(self.amount_places.size - first)
        least, most = sum(lows), sum(highs)
        low_room = self.settled_lows[number] - start - fed_low - (least - lows[0])
        high_room = self.settled_highs[number] - start - fed_high - (most - highs[0])
        for step in range(span):
            least, most = least - lows[step], most - highs[step]
            self.amount_places.push(places[step])
            self.least_to_come.push(least)
            self.most_to_come.push(most)
        for option in range(len(self.block.values[first])):
            amount = 0 if places[0] == NO_AMOUNTS else int(self.amounts.at(places[0] + option))
            if not low_room <= amount <= high_room:
                self._starters[self.block.first_options[first] + option].append(number)

    def _place_of(self, function: Function, layer: int) -> int:
        key = function.number * len(self.block.values) + layer
        if key not in self._places:
            self._places[key] = self.amounts.size
            for value in self.block.values[layer]:
                self.amounts.push(function.at(value))
        return self._places[key]


def _widest_flat_end(functions: list[Function], allowed: Ranges) -> tuple[int, int]:
    (low, up_to), (down_to, high) = allowed[0], allowed[-1]
    rising = members([(low, min(up_to, low + _LONGEST_WALK))])
    falling = members([(max(down_to, high - _LONGEST_WALK), high)])[::-1]
    up, down = _flat_length(functions, rising), _flat_length(functions, falling)
    return (low, low + up - 1) if up >= down else (high - down + 1, high)


def _flat_length(functions: list[Function], values: list[int]) -> int:
    for length, value in enumerate(values):
        if any(function.at(value) != function.at(values[0]) for function in functions):
            return length
    return len(values)
