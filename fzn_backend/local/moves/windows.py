"""Delta evaluation of swaps, reversals and shifts in a sequence, from the cut points alone.

Where the same penalties slide along a sequence, a stretch costs the same wherever it stands.
So a long reversal or shift, which changes many choices, can be refused in constant time.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.evaluation import NO_RULE
from fzn_backend.local.network import Network
from fzn_backend.support.vectors import filled, packed

_MOST_PIECES: Final = 5


@final
class Lane:
    """Penalties on windows of one width, as one table.

    Each value has a code of a few bits, and the codes in a window, side by side, index the table.
    """

    def __init__(
        self, width: int, bits: int, codes: list[int], heights: list[int], rule: int, length: int
    ) -> None:
        self.width: Final[i64] = width
        self.bits: Final[i64] = bits
        self.codes: Final = packed(codes)  # by value, from the lowest
        self.rule: Final[i64] = rule  # whose weight applies, if the heights are violations
        self.heights: Final = packed(heights)
        # By place: the code, the window that ends there when reading forwards or backwards, and
        # the sum of the heights of all that came before in that reading.
        self._cells: Final = filled(length, 0)
        self._forwards: Final = filled(2 * length + 2, 0)
        self._backwards: Final = filled(2 * length + 2, 0)

    def read(self, sequence: vec[i64]) -> None:
        cells, codes, heights = self._cells, self.codes, self.heights
        forwards, backwards = self._forwards, self._backwards
        bits, width, mask = self.bits, self.width, i64(len(heights)) - 1
        length = i64(len(sequence))
        ahead: i64 = 0
        behind: i64 = 0
        ahead_total: i64 = 0
        behind_total: i64 = 0
        for place in range(length):
            mirror = length - 1 - place
            cells[place] = codes[sequence[place]]
            ahead = ((ahead << bits) | cells[place]) & mask
            behind = ((behind << bits) | codes[sequence[mirror]]) & mask
            if place >= width - 1:
                ahead_total += heights[ahead]
                behind_total += heights[behind]
            forwards[2 * place], forwards[2 * place + 1] = ahead, ahead_total
            backwards[2 * mirror], backwards[2 * mirror + 1] = behind, behind_total

    def rise(self, pieces: vec[i64], end: i64) -> i64:
        """Return the rise in penalty if the sequence were rebuilt from (first, last) pieces."""
        cells, heights, forwards = self._cells, self.heights, self._forwards
        bits, reach, mask = self.bits, self.width - 1, i64(len(heights)) - 1
        total = -forwards[2 * len(cells) - 1]
        window: i64 = 0
        missing = reach  # from the first whole window
        for piece in range(0, end, 2):
            place, last = pieces[piece], pieces[piece + 1]
            step = ((last - place) >> 63) | 1
            count = (last - place) * step + 1
            if piece == 0 and place == 0:
                total += forwards[2 * last + 1]
                window, missing = forwards[2 * last], reach - count
                continue
            for _cell in range(min(count, reach)):
                window = ((window << bits) | cells[place]) & mask
                if missing <= 0:
                    total += heights[window]
                missing -= 1
                place += step
            if count <= reach:
                continue
            if step > 0:
                total += forwards[2 * last + 1] - forwards[2 * place - 1]
                window = forwards[2 * last]
            else:
                total += self._backwards[2 * last + 1] - self._backwards[2 * place + 3]
                window = self._backwards[2 * last]
        return total


@final
class Windows:
    """A filter that estimates a move's rise in energy. The network evaluates those that pass."""

    def __init__(self, lanes: list[Lane], line: list[int], low: int, network: Network) -> None:
        self._lanes: Final = lanes
        self._line: Final = packed(line)
        self._low: Final[i64] = low
        self._network: Final = network
        self._sequence: Final = filled(len(line), 0)
        self._pieces: Final = filled(2 * _MOST_PIECES, 0)
        self._end: i64 = 0
        self._version: i64 = -1

    def swap_rise(self, one: i64, other: i64, length: i64) -> float:
        """Estimate a swap of two stretches that do not overlap, of which `one` comes first."""
        self._add(0, one)
        self._add(other, other + length)
        self._add(one + length, other)
        self._add(one, one + length)
        return self._rise(other + length)

    def reversal_rise(self, start: i64, end: i64) -> float:
        self._add(0, start)
        self._pieces[self._end], self._pieces[self._end + 1] = end - 1, start
        self._end += 2
        return self._rise(end)

    def rotation_rise(self, start: i64, middle: i64, end: i64) -> float:
        self._add(0, start)
        self._add(middle, end)
        self._add(start, middle)
        return self._rise(end)

    def _add(self, start: i64, end: i64) -> None:
        if start < end:
            self._pieces[self._end], self._pieces[self._end + 1] = start, end - 1
            self._end += 2

    def _rise(self, rest: i64) -> float:
        network = self._network
        self._add(rest, len(self._line))
        if self._version != network.version:
            self._read()
        rise = 0.0
        for lane in self._lanes:
            weight = 1.0 if lane.rule == NO_RULE else network.evaluation.weights[lane.rule]
            rise += weight * float(lane.rise(self._pieces, self._end))
            network.work += self._end
        self._end = 0
        return rise

    def _read(self) -> None:
        network, line, sequence = self._network, self._line, self._sequence
        for place in range(i64(len(line))):
            sequence[place] = network.values[line[place]] - self._low
        for lane in self._lanes:
            lane.read(sequence)
            network.work += len(line)
        self._version = network.version
