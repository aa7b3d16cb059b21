"""Every kind of move that might suit a model. Their success decides which are used."""

from itertools import combinations
from typing import Final

from fzn_backend.local.blame import Blame
from fzn_backend.local.disequalities import unequal_pairs
from fzn_backend.local.moves.augmenting import AugmentingPath
from fzn_backend.local.moves.changes import (
    COPY,
    FILL,
    REPAINT,
    Change,
    CycleSwitch,
    Fill,
    KempeChain,
)
from fzn_backend.local.moves.displacement import Displacement
from fzn_backend.local.moves.ejection import EjectionChain
from fzn_backend.local.moves.exchanges import (
    LineMoveKind,
    Reverse,
    Shift,
    Swap,
    SwapAlike,
    SwapInLine,
    SwapStretches,
)
from fzn_backend.local.moves.grids import GAP, Axis, Grid, Mirror
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.rematching import Rematched, Seating
from fzn_backend.local.moves.sliding import windows_of
from fzn_backend.local.moves.ties import Ties, tied_pairs
from fzn_backend.local.moves.values import Alternatives
from fzn_backend.local.network import Network
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.model import Model

_SHORT: Final = 6  # a stretch or a distance
_MANY_VALUES: Final = 30
_CHAIN_LENGTHS: Final = (2, 5, 200)
# Ejection chains, as the most links and the tries for each.
_CHAINS: Final = ((2, 1), (6, 4))
_CHAINS_OF_GROUPS: Final = ((0, 0), (1, 1), (4, 3))


def kinds_of_move(
    model: Model,
    network: Network,
    constraints: list[Constraint],
    grids: list[Grid],
    blame: Blame,
    others: Alternatives,
) -> list[MoveKind]:
    unequal, pairs = sorted(unequal_pairs(constraints)), tied_pairs(model)
    room, ties = Displacement(network, unequal, set()), Ties(pairs, network.move)
    kinds: list[MoveKind] = []
    for grid in grids:
        if grid.layers == 1:
            kinds += _changes(grid, network, others, room)
            kinds += _rematched(grid, network, unequal, others)
            chains: list[tuple[int, int, Ties | None]] = []
            if any(grid.cell_of[left] != GAP for left, _ in pairs):
                chains += [(links, tries, ties) for links, tries in _CHAINS_OF_GROUPS]
            if constraints:
                chains += [(links, tries, None) for links, tries in _CHAINS]
            kinds += [EjectionChain(grid, n, k, t, network, blame, others) for n, k, t in chains]
        if grid.axes:
            windows = windows_of(grid, model, network)
            for kind in _exchanges(grid, others):
                kind.windows = windows
                kinds.append(kind)
    return kinds


def _rematched(
    grid: Grid, network: Network, unequal: list[tuple[int, int]], others: Alternatives
) -> list[MoveKind]:
    if not network.nodes.tallies:
        return []
    seating = Seating(grid, network, others.random)
    if not seating.tally_edges:
        return []
    room = Displacement(network, unequal, seating.tally_edges)
    kinds: list[MoveKind] = [KempeChain(grid, most, others, room) for most in (1, *_CHAIN_LENGTHS)]
    if grid.axes:
        kinds.append(Swap(grid, _whole(grid), grid.size, others.move, others.random))
    return [Rematched(kind, seating) for kind in kinds]


def _whole(grid: Grid) -> Axis:
    return grid.axes[0] if len(grid.axes) == 1 else Axis("all", 1, grid.size, grid.size)


def _changes(
    grid: Grid, network: Network, others: Alternatives, room: Displacement
) -> list[MoveKind]:
    move = others.move
    kinds: list[MoveKind] = [Change(grid, others, False)]
    if any(move.highs[anchor] - move.lows[anchor] >= _MANY_VALUES for anchor in grid.anchors):
        kinds.append(Change(grid, others, True))
    if any(room.applies[anchor] for anchor in grid.anchors):
        kinds += [KempeChain(grid, most, others, room) for most in _CHAIN_LENGTHS]
        kinds.append(AugmentingPath(grid, network, others, room))
        kinds += [CycleSwitch(Mirror(grid, axes), others, room) for axes in _mirror_axes(grid)]
    for axis in grid.axes:
        kinds += [Fill(verb, grid, axis, others, room) for verb in (FILL, REPAINT, COPY)]
    return kinds


def _mirror_axes(grid: Grid) -> list[list[Axis]]:
    """Each axis of an array that has several, and each two that may share their index set."""
    pairs = [
        [one, other] for one, other in combinations(grid.axes, 2) if one.length == other.length
    ]
    return [[axis] for axis in grid.axes if len(grid.axes) > 1] + pairs


def _exchanges(grid: Grid, others: Alternatives) -> list[LineMoveKind]:
    move, random = others.move, others.random
    kinds: list[LineMoveKind] = []
    whole = _whole(grid)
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
