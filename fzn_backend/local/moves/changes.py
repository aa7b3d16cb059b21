"""Moves that give choices new values."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.moves.displacement import Displacement
from fzn_backend.local.moves.grids import GAP, Axis, Grid, Mirror
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.values import Alternatives

FILL: Final = "fill"  # a short stretch takes any value
REPAINT: Final = "repaint"  # a run of equal values takes another value
COPY: Final = "copy"  # one cell takes the value of a neighbour

_LONGEST_FILL: Final = 4
_LONGEST_RUN: Final = 8
_MOST_DISPLACED: Final = 3  # for each cell that is filled, with itself


@final
class Change(MoveKind):
    """The anchor takes any other value, or one that is near its own."""

    def __init__(self, grid: Grid, others: Alternatives, is_near: bool) -> None:
        super().__init__(
            f"{'nudge' if is_near else 'change'} {grid.name}",
            grid.anchors,
            others.move,
            others.random,
        )
        self._others: Final = others
        self._is_near: Final = is_near

    def propose(self, anchor: i64) -> bool:
        others = self._others
        value = others.nearby(anchor) if self._is_near else others.for_anchor(anchor)
        return self.move.put(anchor, value)


@final
class KempeChain(MoveKind):
    """The anchor goes from a to b, its neighbours at b go to a, theirs at a go to b, and so on."""

    def __init__(self, grid: Grid, most: int, others: Alternatives, room: Displacement) -> None:
        name = f"Kempe chain of up to {most} in {grid.name}"
        super().__init__(name, grid.anchors, others.move, others.random)
        self._most: Final[i64] = most
        self._others: Final = others
        self._room: Final = room

    def propose(self, anchor: i64) -> bool:
        is_allowed = self.move.put(anchor, self._others.for_anchor(anchor))
        return is_allowed and self._room.complete(self._most)


@final
class CycleSwitch(MoveKind):
    """Two lines exchange a cell, and then each cell that would clash, as in a Latin square."""

    def __init__(self, mirror: Mirror, others: Alternatives, room: Displacement) -> None:
        name = f"switch {mirror.grid.name} across {' and '.join([x.name for x in mirror.axes])}"
        super().__init__(name, mirror.grid.anchors, others.move, others.random)
        self._mirror: Final = mirror
        self._room: Final = room

    def propose(self, anchor: i64) -> bool:
        mirror, random = self._mirror, self.random
        cell = mirror.grid.cell_of[anchor]
        if cell == GAP:
            return False
        # The two draws may give the cell's own two indices, which swaps it with its transpose.
        mirror.one = mirror.axes[random.below(len(mirror.axes))].places[cell]
        mirror.other = mirror.axes[random.below(len(mirror.axes))].places[cell]
        if mirror.other == mirror.one:
            mirror.other = random.below(mirror.axes[0].length)
        image = mirror.image_of(anchor)
        if image in (GAP, anchor) or not self.move.swap(anchor, image):
            return False
        return self._room.complete(len(self.anchors), mirror)


@final
class Fill(MoveKind):
    """Neighbouring cells take one value, and displace whatever is in their way."""

    def __init__(
        self, verb: str, grid: Grid, axis: Axis, others: Alternatives, room: Displacement
    ) -> None:
        name = f"{verb} {grid.name} along {axis.name}"
        super().__init__(name, grid.anchors, others.move, others.random)
        self._copies: Final = verb == COPY
        self._takes_run: Final = verb == REPAINT
        self._grid: Final = grid
        self._axis: Final = axis
        self._others: Final = others
        self._room: Final = room

    def propose(self, anchor: i64) -> bool:
        grid, axis, random = self._grid, self._axis, self.random
        cell = grid.cell_of[anchor]
        if cell == GAP:
            return False
        if self._copies:
            source = self._choice_near(cell, (1 + random.below(2)) * (2 * random.below(2) - 1))
            if source == GAP or not self.move.put(anchor, self.move.values[source]):
                return False
            return self._room.complete(_MOST_DISPLACED)
        if self._takes_run:
            before = self._run_from(cell, -1)
            first, length = cell - before * axis.stride, before + 1 + self._run_from(cell, 1)
        else:
            length = axis.draw_length(random, _LONGEST_FILL)
            first = axis.draw_start(random, cell, length)
        value = self._others.for_anchor(anchor)
        for offset in range(length):
            choice = grid.choices[first + offset * axis.stride]
            if choice != GAP and not self.move.put(choice, value):
                return False
        return self._room.complete(_MOST_DISPLACED * length)

    def _choice_near(self, cell: i64, offset: i64) -> i64:
        if 0 <= self._axis.places[cell] + offset < self._axis.length:
            return self._grid.choices[cell + offset * self._axis.stride]
        return GAP

    def _run_from(self, cell: i64, step: i64) -> i64:
        """How many cells in that direction have the same value."""
        value = self.move.values[self._grid.choices[cell]]
        count: i64 = 0
        while count < _LONGEST_RUN:
            choice = self._choice_near(cell, (count + 1) * step)
            if choice == GAP or self.move.values[choice] != value:
                break
            count += 1
        return count
