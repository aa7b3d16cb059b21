"""Moves that pass values between cells, and so keep the counts over those cells."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.move import NO_HINT, Move
from fzn_backend.local.moves.grids import GAP, Axis, Grid
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.windows import Windows
from fzn_backend.support.random_generator import RandomGenerator

_MOST_DRAWS: Final = 64


class LineMoveKind(MoveKind):
    """A move along one axis of a grid."""

    def __init__(
        self, verb: str, grid: Grid, axis: Axis, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"{verb} {grid.name} along {axis.name}", grid.anchors, move, random)
        self.grid: Final = grid
        self.axis: Final = axis
        self.windows: Windows | None = None  # if set, it rejects bad moves cheaply

    def propose(self, anchor: i64) -> bool:
        cell = self.grid.cell_of[anchor]
        return cell != GAP and self.propose_at(cell)

    def propose_at(self, cell: i64) -> bool:
        raise NotImplementedError

    def swap_stretches(self, one: i64, other: i64, length: i64) -> bool:
        for offset in range(length):
            shift = offset * self.axis.stride
            if not self.grid.swap(self.move, one + shift, other + shift):
                return False
        return True

    def any_in_line(self, cell: i64) -> i64:
        return self.axis.cell_at(cell, self.random.below(self.axis.length))


@final
class Swap(LineMoveKind):
    """Two cells of a line, at most `reach` apart, exchange their values."""

    def __init__(
        self, grid: Grid, axis: Axis, reach: int, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"swap within {reach}", grid, axis, move, random)
        self._reach: Final[i64] = reach

    def propose_at(self, cell: i64) -> bool:
        axis, move, windows = self.axis, self.move, self.windows
        first = max(axis.places[cell] - self._reach, i64(0))
        count = min(axis.places[cell] + self._reach + 1, axis.length) - first
        other = axis.cell_at(cell, first + self.random.below(count))
        if move.hint != NO_HINT and self.grid.layers == 1:
            for _draw in range(min(count, i64(_MOST_DRAWS))):
                choice = self.grid.choices[other]
                if choice != GAP and move.values[choice] == move.hint:
                    break
                other = axis.cell_at(cell, first + self.random.below(count))
                move.work += 2
        if other == cell:
            return False
        if windows is not None and (
            windows.swap_rise(min(cell, other), max(cell, other), 1) > move.allowance
        ):
            return False
        return self.grid.swap(move, cell, other)


@final
class SwapInLine(LineMoveKind):
    """Two short stretches of one line change places."""

    def __init__(
        self, grid: Grid, axis: Axis, longest: int, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"swap two of up to {longest} in", grid, axis, move, random)
        self._longest: Final[i64] = longest

    def propose_at(self, cell: i64) -> bool:
        axis, move, windows = self.axis, self.move, self.windows
        length = axis.draw_length(self.random, self._longest)
        one = axis.draw_start(self.random, cell, length)
        other = axis.cell_at(cell, self.random.below(axis.length - length + 1))
        one, other = min(one, other), max(one, other)
        if other - one < length * axis.stride:
            return False
        if windows is not None and windows.swap_rise(one, other, length) > move.allowance:
            return False
        return self.swap_stretches(one, other, length)


@final
class SwapAlike(LineMoveKind):
    """A swap of two cells that agree in one layer, such as two lectures in the same room."""

    def __init__(
        self, grid: Grid, axis: Axis, layer: int, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"swap alike in layer {layer + 1}", grid, axis, move, random)
        self._layer_start: Final[i64] = layer * grid.size

    def propose_at(self, cell: i64) -> bool:
        choices, values = self.grid.choices, self.move.values
        own = choices[self._layer_start + cell]
        draws: i64 = 0
        while own != GAP and draws < _MOST_DRAWS:
            draws += 1
            other = self.any_in_line(cell)
            choice = choices[self._layer_start + other]
            if choice != GAP and values[choice] == values[own]:
                self.move.work += draws
                return self.grid.swap(self.move, cell, other)
        self.move.work += draws
        return False


@final
class SwapStretches(LineMoveKind):
    """Two parallel lines exchange a stretch, as two nurses may exchange some days."""

    def __init__(
        self,
        grid: Grid,
        axis: Axis,
        across: Axis,
        longest: int,
        move: Move,
        random: RandomGenerator,
    ) -> None:
        super().__init__(f"swap up to {longest} across {across.name}", grid, axis, move, random)
        self._across: Final = across
        self._longest: Final[i64] = longest

    def propose_at(self, cell: i64) -> bool:
        axis, across, random = self.axis, self._across, self.random
        length = axis.draw_length(random, self._longest)
        one = axis.draw_start(random, cell, length)
        other = across.cell_at(one, random.below(across.length))
        return self.swap_stretches(one, other, length)


@final
class Reverse(LineMoveKind):
    """A stretch is read backwards."""

    def __init__(
        self, grid: Grid, axis: Axis, longest: int, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"reverse up to {longest}", grid, axis, move, random)
        self._longest: Final[i64] = longest

    def propose_at(self, cell: i64) -> bool:
        axis = self.axis
        length = axis.draw_length(self.random, self._longest)
        first = axis.draw_start(self.random, cell, length)
        windows = self.windows
        if windows is not None and (
            windows.reversal_rise(first, first + length) > self.move.allowance
        ):
            return False
        last = first + (length - 1) * axis.stride
        while first < last:
            if not self.grid.swap(self.move, first, last):
                return False
            first += axis.stride
            last -= axis.stride
        return True


@final
class Shift(LineMoveKind):
    """A few cells go from one end of a stretch to the other, and the rest move up."""

    def __init__(
        self, grid: Grid, axis: Axis, longest: int, move: Move, random: RandomGenerator
    ) -> None:
        super().__init__(f"shift up to {longest}", grid, axis, move, random)
        self._most_moved: Final[i64] = max(4, longest // 8)
        self._longest: Final[i64] = longest

    def propose_at(self, cell: i64) -> bool:
        axis, random = self.axis, self.random
        length = axis.draw_length(random, self._longest)
        first = axis.draw_start(random, cell, length)
        source = 1 + random.below(1 + random.below(min(length - 1, self._most_moved)))
        if random.below(2):
            source = length - source
        windows = self.windows
        if windows is not None and (
            windows.rotation_rise(first, first + source, first + length) > self.move.allowance
        ):
            return False
        for target in range(length):
            if not self.grid.copy(
                self.move, first + target * axis.stride, first + source * axis.stride
            ):
                return False
            source = source + 1 if source + 1 < length else i64(0)
        return True
