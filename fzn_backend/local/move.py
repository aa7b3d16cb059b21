"""The move that is being built or tried. One object is reused for all moves."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.model.variables import Choice
from fzn_backend.support.vectors import filled, packed

NO_HINT: Final = -(2**61)


@final
class Move:
    """New values (`targets`) for some distinct choices. `values` are the network's current ones."""

    def __init__(self, choices: list[Choice], values: vec[i64], curves: Curves) -> None:
        self.values: Final = values
        self.choices: Final = filled(len(choices), 0)
        self.targets: Final = filled(len(choices), 0)
        self.size: i64 = 0
        self.work: i64 = 0  # spent on proposing moves
        self.allowance = 0.0  # the move will be refused if the energy rises by more
        self.margin = 0.0  # what the late nodes may win back of a rise in the early ones
        self.hint: i64 = NO_HINT  # a value that would suit the move's anchor
        self.lows: Final = packed([choice.allowed[0][0] for choice in choices])
        self.highs: Final = packed([choice.allowed[-1][1] for choice in choices])
        self._curves: Final = curves
        self._distances: Final = packed(
            [curves.distance_to(x.allowed, x.allowed[0][0], x.allowed[-1][1]) for x in choices]
        )

    def allows(self, choice: i64, value: i64) -> bool:
        if value < self.lows[choice] or value > self.highs[choice]:
            return False
        return self._curves.at(self._distances[choice], value) == 0

    def put(self, choice: i64, value: i64) -> bool:
        """Add a change to the move. Return False if the choice may not take the value."""
        if value == self.values[choice]:
            return True
        if not self.allows(choice, value):
            return False
        self.choices[self.size] = choice
        self.targets[self.size] = value
        self.size += 1
        return True

    def swap(self, one: i64, other: i64) -> bool:
        return self.put(one, self.values[other]) and self.put(other, self.values[one])
