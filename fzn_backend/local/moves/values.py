"""Which value a move should try for a choice."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.local.move import NO_HINT
from fzn_backend.local.network import Network
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges, members, size_of
from fzn_backend.support.vectors import filled, packed

_MOST_TO_LIST: Final = 4096
_MOST_LISTED: Final = 2_000_000
_MOST_DRAWS: Final = 8
_REMEMBERED: Final = 8  # values of each choice


def any_member(ranges: Ranges, random: RandomGenerator) -> int:
    low, high = ranges[random.below(len(ranges))]
    return low + int(random.below(min(high - low + 1, 2**31)))


@final
class Alternatives:
    """Draws other values for the choices: any, a nearby one, a cheap one, or a recent one.

    Of many values, few are usually any good: the cheap ones, and those that the walk has accepted.
    """

    def __init__(self, network: Network, random: RandomGenerator) -> None:
        choices = network.nodes.choices
        self.move: Final = network.move
        self._evaluation: Final = network.evaluation
        self.random: Final = random
        self._listed = vec[i64]()
        self._starts: Final = filled(len(choices), 0)
        self.counts: Final = filled(len(choices), 0)  # 0 where they are too many to list
        self._bits: Final = packed([(x.domain.high - x.domain.low).bit_length() for x in choices])
        self._memory: Final = filled(_REMEMBERED * len(choices), NO_HINT)
        starts: dict[object, int] = {}
        for choice in choices:
            key, count = tuple(choice.allowed), size_of(choice.allowed)
            is_short = count <= 16 * len(choice.allowed)
            is_free = count <= _MOST_TO_LIST and len(self._listed) < _MOST_LISTED
            if key not in starts and (is_short or is_free):
                starts[key] = len(self._listed)
                for value in members(choice.allowed):
                    self._listed = append(self._listed, value)
            if key in starts:
                self._starts[choice.index], self.counts[choice.index] = starts[key], count

    def for_anchor(self, anchor: i64) -> i64:
        if self.move.hint != NO_HINT:
            return self.move.hint
        if self.counts[anchor] > _REMEMBERED:
            draw = self.random.below(4)
            if draw == 0:
                return self.recalled(anchor)
            if draw > 1:
                return self.affordable(anchor)
        return self.any_other(anchor)

    def affordable(self, choice: i64) -> i64:
        """Of a few draws, the first whose own cost would not by itself have the move refused."""
        move, value = self.move, self.any_other(choice)
        for _draw in range(i64(_MOST_DRAWS)):
            if self._evaluation.energy_change(choice, move.values[choice], value) <= move.allowance:
                break
            value = self.any_other(choice)
            move.work += 3
        return value

    def any_other(self, choice: i64) -> i64:
        count = self.counts[choice]
        if count == 0:
            return self.nearby(choice)
        start = self._starts[choice]
        value = self._listed[start + self.random.below(count - 1)]
        return self._listed[start + count - 1] if value == self.move.values[choice] else value

    def listed_value(self, choice: i64, place: i64) -> i64:
        return self._listed[self._starts[choice] + place]

    def nearby(self, choice: i64) -> i64:
        """Draw a value at a roughly log-uniform distance. It may fall in a hole of the domain."""
        move, random = self.move, self.random
        bits = random.below(self._bits[choice] + 1)
        step = 1 + ((random.below(1 << 14) << bits) >> 14)
        value = move.values[choice] + (step if random.below(2) else -step)
        return min(max(value, move.lows[choice]), move.highs[choice])

    def recalled(self, choice: i64) -> i64:
        """A value that the choice had of late, or any other if the draw finds none."""
        place = self.random.below(_REMEMBERED)
        for offset in range(i64(3)):
            value = self._memory[_REMEMBERED * choice + ((place + offset) & (_REMEMBERED - 1))]
            if value != NO_HINT and value != self.move.values[choice]:
                return value
        return self.any_other(choice)

    def remember_move(self) -> None:
        """To be called when the move is kept."""
        move = self.move
        for index in range(move.size):
            place = _REMEMBERED * move.choices[index] + self.random.below(_REMEMBERED)
            self._memory[place] = move.targets[index]
