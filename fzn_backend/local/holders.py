"""Which operand of an all_different has each value, as of the last move that was kept."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.wiring import Wiring
from fzn_backend.support.vectors import filled

NOBODY: Final = -1


@final
class Holders:
    def __init__(self, wiring: Wiring, curves: Curves, values: vec[i64], zeros: vec[i64]) -> None:
        self._wiring: Final = wiring
        self._curves: Final = curves
        self._values: Final = values
        self._zeros: Final = zeros
        self._totals: Final = filled(len(values), 0)  # by counter, the sum of 1 + each node there

    def counter_at(self, edge: i64, value: i64) -> i64:
        """Where an edge of `Wiring.tallies` leads while its node has that value."""
        return self._wiring.tallies[edge] + self._curves.at(self._wiring.tallies[edge + 1], value)

    def count(self, counter: i64) -> i64:
        return self._values[counter] - self._zeros[counter]

    def only_holder(self, counter: i64) -> i64:
        """Return the one node that the counter counts, or else NOBODY. Call it between moves."""
        return self._totals[counter] - 1 if self.count(counter) == 1 else i64(NOBODY)

    def first_holder(self, counter: i64) -> i64:
        """During a move that has brought a second node to the counter, return the first."""
        return self._totals[counter] - 1

    def seat(self, node: i64, value: i64, sign: i64) -> None:
        for edge in range(self._wiring.tally_starts[node], self._wiring.tally_starts[node + 1], 2):
            self._totals[self.counter_at(edge, value)] += sign * (node + 1)
