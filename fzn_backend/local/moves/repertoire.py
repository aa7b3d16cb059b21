"""Every kind of move that might suit a model. Their success decides which are used."""

from typing import Final

from fzn_backend.local.dice import Dice
from fzn_backend.local.disequalities import cliques_of
from fzn_backend.local.draft import Draft
from fzn_backend.local.moves.changes import Alternatives, Change, ChangeCell, Fill
from fzn_backend.local.moves.exchanges import Reverse, Shift, Swap, SwapAlike, SwapStretches
from fzn_backend.local.moves.grids import Axis, Grid
from fzn_backend.local.moves.kempe import KempeChain
from fzn_backend.local.moves.move import Move
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.variables import Choice

_SHORT: Final = 6  # a stretch or a distance
_MANY_VALUES: Final = 30


def moves_for(
    choices: list[Choice], constraints: list[Constraint], grids: list[Grid], others: Alternatives
) -> list[Move]:
    moves: list[Move] = []
    for grid in grids:
        moves += _changes(grid, choices, others)
        moves += _exchanges(grid, others.draft, others.dice)
    cliques = cliques_of(constraints)
    if cliques:
        moves.append(KempeChain(cliques, len(choices), others))
    return moves


def _changes(grid: Grid, choices: list[Choice], others: Alternatives) -> list[Move]:
    if grid.layers > 1:
        return [ChangeCell(grid, others)]
    moves: list[Move] = [Change(grid, others, False)]
    if any(choices[anchor].domain.size > _MANY_VALUES for anchor in grid.anchors):
        moves.append(Change(grid, others, True))
    return moves + [Fill(grid, axis, others) for axis in grid.axes]


def _exchanges(grid: Grid, draft: Draft, dice: Dice) -> list[Move]:
    moves: list[Move] = []
    if not grid.axes:
        return moves
    whole = grid.axes[0] if len(grid.axes) == 1 else Axis("all", 1, grid.size, grid.size)
    if len(grid.axes) > 1:
        moves.append(Swap(grid, whole, grid.size, draft, dice))
    if grid.layers > 1:
        moves += [SwapAlike(grid, whole, layer, draft, dice) for layer in range(grid.layers)]
    for axis in grid.axes:
        for reach in [_SHORT, int(axis.length)] if axis.length > 2 * _SHORT else [int(axis.length)]:
            moves.append(Swap(grid, axis, reach, draft, dice))
            moves.append(Reverse(grid, axis, reach, draft, dice))
            moves.append(Shift(grid, axis, reach, draft, dice))
            for across in grid.axes:
                if across is not axis:
                    moves.append(SwapStretches(grid, axis, across, reach, draft, dice))
    return moves
