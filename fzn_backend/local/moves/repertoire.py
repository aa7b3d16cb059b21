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
    LineMove,
    Reverse,
    Shift,
    Swap,
    SwapAlike,
    SwapInLine,
    SwapStretches,
)
from fzn_backend.local.moves.grids import Axis, Grid
from fzn_backend.local.moves.move import Move
from fzn_backend.local.moves.sliding import windows_of
from fzn_backend.local.network import Network
from fzn_backend.model.constraints import Constraint

_SHORT: Final = 6  # a stretch or a distance
_MANY_VALUES: Final = 30
_CHAIN_LENGTHS: Final = (2, 5, 200)


def moves_for(
    network: Network, constraints: list[Constraint], grids: list[Grid], others: Alternatives
) -> list[Move]:
    room = Displacement(network, sorted(unequal_pairs(constraints)))
    moves: list[Move] = []
    for grid in grids:
        moves += _changes(grid, others, room)
        if grid.axes:
            windows = windows_of(grid, network)
            for move in _exchanges(grid, others):
                move.windows = windows
                moves.append(move)
    return moves


def _changes(grid: Grid, others: Alternatives, room: Displacement) -> list[Move]:
    if grid.layers > 1:
        return [ChangeCell(grid, others)]
    draft = others.draft
    moves: list[Move] = [Change(grid, others, False)]
    if any(draft.highs[anchor] - draft.lows[anchor] >= _MANY_VALUES for anchor in grid.anchors):
        moves.append(Change(grid, others, True))
    if any(room.applies[anchor] for anchor in grid.anchors):
        moves += [KempeChain(grid, most, others, room) for most in _CHAIN_LENGTHS]
    for axis in grid.axes:
        moves += [Fill(verb, grid, axis, others, room) for verb in (FILL, REPAINT, COPY)]
    return moves


def _exchanges(grid: Grid, others: Alternatives) -> list[LineMove]:
    draft, random = others.draft, others.random
    moves: list[LineMove] = []
    whole = grid.axes[0] if len(grid.axes) == 1 else Axis("all", 1, grid.size, grid.size)
    if len(grid.axes) > 1:
        moves.append(Swap(grid, whole, grid.size, draft, random))
    if grid.layers > 1:
        moves += [SwapAlike(grid, whole, layer, draft, random) for layer in range(grid.layers)]
    for axis in grid.axes:
        length = int(axis.length)
        if length > _SHORT:
            moves.append(SwapInLine(grid, axis, _SHORT, draft, random))
        for reach in [_SHORT, length] if length > 2 * _SHORT else [length]:
            moves.append(Swap(grid, axis, reach, draft, random))
            moves.append(Reverse(grid, axis, reach, draft, random))
            moves.append(Shift(grid, axis, reach, draft, random))
            for across in grid.axes:
                if across is not axis:
                    moves.append(SwapStretches(grid, axis, across, reach, draft, random))
    return moves
