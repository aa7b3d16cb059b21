"""Every kind of move that might suit a model. Their success decides which are used."""

from typing import Final

from fzn_backend.local.disequalities import unequal_pairs
from fzn_backend.local.moves.changes import (
    COPY,
    FILL,
    REPAINT,
    Alternatives,
    Change,
    ChangeCell,
    Fill,
    KempeChain,
)
from fzn_backend.local.moves.displacement import Displacement
from fzn_backend.local.moves.exchanges import (
    LineMoveKind,
    Reverse,
    Shift,
    Swap,
    SwapAlike,
    SwapInLine,
    SwapStretches,
)
from fzn_backend.local.moves.grids import Axis, Grid
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.sliding import windows_of
from fzn_backend.local.network import Network
from fzn_backend.model.constraints import Constraint

_SHORT: Final = 6  # a stretch or a distance
_MANY_VALUES: Final = 30
_CHAIN_LENGTHS: Final = (2, 5, 200)


def kinds_of_move(
    network: Network, constraints: list[Constraint], grids: list[Grid], others: Alternatives
) -> list[MoveKind]:
    room = Displacement(network, sorted(unequal_pairs(constraints)))
    kinds: list[MoveKind] = []
    for grid in grids:
        kinds += _changes(grid, others, room)
        if grid.axes:
            windows = windows_of(grid, network)
            for kind in _exchanges(grid, others):
                kind.windows = windows
                kinds.append(kind)
    return kinds


def _changes(grid: Grid, others: Alternatives, room: Displacement) -> list[MoveKind]:
    if grid.layers > 1:
        return [ChangeCell(grid, others)]
    move = others.move
    kinds: list[MoveKind] = [Change(grid, others, False)]
    if any(move.highs[anchor] - move.lows[anchor] >= _MANY_VALUES for anchor in grid.anchors):
        kinds.append(Change(grid, others, True))
    if any(room.applies[anchor] for anchor in grid.anchors):
        kinds += [KempeChain(grid, most, others, room) for most in _CHAIN_LENGTHS]
    for axis in grid.axes:
        kinds += [Fill(verb, grid, axis, others, room) for verb in (FILL, REPAINT, COPY)]
    return kinds


def _exchanges(grid: Grid, others: Alternatives) -> list[LineMoveKind]:
    move, random = others.move, others.random
    kinds: list[LineMoveKind] = []
    whole = grid.axes[0] if len(grid.axes) == 1 else Axis("all", 1, grid.size, grid.size)
    if len(grid.axes) > 1:
        kinds.append(Swap(grid, whole, grid.size, move, random))
    if grid.layers > 1:
        kinds += [SwapAlike(grid, whole, layer, move, random) for layer in range(grid.layers)]
    for axis in grid.axes:
        length = int(axis.length)
        if length > _SHORT:
            kinds.append(SwapInLine(grid, axis, _SHORT, move, random))
        for reach in [_SHORT, length] if length > 2 * _SHORT else [length]:
            kinds.append(Swap(grid, axis, reach, move, random))
            kinds.append(Reverse(grid, axis, reach, move, random))
            kinds.append(Shift(grid, axis, reach, move, random))
            for across in grid.axes:
                if across is not axis:
                    kinds.append(SwapStretches(grid, axis, across, reach, move, random))
    return kinds
