"""Secant rows that keep a function of a wide variable inside its convex hull.

This is outer approximation. A secant joins two neighbouring values that the variable can take, so
it is tighter than a tangent, and it is exact in integers.
"""

from bisect import bisect_right
from itertools import pairwise
from math import floor
from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.relaxation.hull import lower_hull_of
from fzn_backend.relaxation.linear.lattices import Lattice
from fzn_backend.relaxation.linear.program import Form, Row, Separator, combination
from fzn_backend.relaxation.pseudocosts import TOLERANCE

_ACCURACY: Final = 1e-11  # of a row, as a part of its largest number


class Envelope(Separator):
    """`result` is at least a convex function of `argument`, wherever the premises hold."""

    def __init__(self, argument: Form, result: Form, premises: list[Constraint]) -> None:
        self.argument: Final = argument
        self.result: Final = result
        self.premises: Final = premises

    def secant_at(self, value: float) -> tuple[int, int, int, int]:
        """Two points (x, y) of the function, around this value if it is in range."""
        raise NotImplementedError

    def broken_rows(self, values: list[float]) -> list[Row]:
        value, result = self.argument.at(values), self.result.at(values)
        start, height, end, next_height = self.secant_at(value)
        least = height + (next_height - height) / (end - start) * (value - start)
        if least - result <= TOLERANCE + _ACCURACY * abs(least):
            return []
        run, rise = end - start, next_height - height
        form = combination([(run, self.result), (-rise, self.argument)])
        return [Row(form, run * height - rise * start, None, self.premises)]


@final
class Hull(Envelope):
    """The lower convex hull of some points, which are two or more and in rising order."""

    def __init__(
        self,
        argument: Form,
        result: Form,
        points: list[tuple[int, int]],
        premises: list[Constraint],
    ) -> None:
        super().__init__(argument, result, premises)
        self._segments: Final = list(pairwise(lower_hull_of(points)))
        self._starts: Final = [start for (start, _), _ in self._segments]

    def secant_at(self, value: float) -> tuple[int, int, int, int]:
        place = max(bisect_right(self._starts, floor(value)) - 1, 0)
        (start, height), (end, next_height) = self._segments[place]
        return start, height, end, next_height


@final
class Polynomial(Envelope):
    """The product of the `factors`, each (a, b) for a * x + b. It must be convex from `low` on."""

    def __init__(
        self,
        argument: Form,
        result: Form,
        factors: list[tuple[int, int]],
        lattice: Lattice,
        low: int,
        high: int,
    ) -> None:
        super().__init__(argument, result, lattice.premises)
        self._factors: Final = factors
        self._lattice: Final = lattice
        self._low: Final = low
        self._high: Final = high

    def _at(self, value: int) -> int:
        product = 1
        for slope, offset in self._factors:
            product *= slope * value + offset
        return product

    def secant_at(self, value: float) -> tuple[int, int, int, int]:
        lattice = self._lattice
        start = max(lattice.at_most(min(floor(value), self._high)), lattice.at_least(self._low))
        return start, self._at(start), start + lattice.step, self._at(start + lattice.step)
