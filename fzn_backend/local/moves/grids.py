"""The choices, laid out as in the modeller's arrays."""

from math import prod
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.move import Move
from fzn_backend.model.variables import Choice
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.vectors import filled, packed

GAP: Final = -1  # a cell whose variable is fixed or defined

_MOST_ARRAYS: Final = 6


@final
class Axis:
    """A direction in a grid. The cells that differ only along it form a *line*."""

    def __init__(self, name: str, stride: int, length: int, size: int) -> None:
        self.name: Final = name
        self.stride: Final[i64] = stride
        self.length: Final[i64] = length
        self.places: Final = packed([cell // stride % length for cell in range(size)])

    def cell_at(self, cell: i64, place: i64) -> i64:
        """The cell at that place in the line of `cell`."""
        return cell + (place - self.places[cell]) * self.stride

    def draw_length(self, random: RandomGenerator, longest: i64) -> i64:
        """Draw the length of a stretch of consecutive cells, from 2 to at most `longest`."""
        return 2 + random.below(min(longest, self.length) - 1)

    def draw_start(self, random: RandomGenerator, cell: i64, length: i64) -> i64:
        """The first cell of a stretch that begins or ends at `cell`, as far as the line allows."""
        place = self.places[cell] - random.below(2) * (length - 1)
        return self.cell_at(cell, min(max(place, i64(0)), self.length - length))


@final
class Grid:
    """One array, or several of one shape as *layers*, such as the lectures' periods and rooms."""

    def __init__(self, name: str, shape: list[int], cells: list[int], choice_count: int) -> None:
        size = prod(shape)
        self.name: Final = name
        self.shape: Final = shape
        self.size: Final[i64] = size
        self.layers: Final[i64] = len(cells) // size
        self.choices: Final = packed(cells)  # by layer, then by cell
        self.anchors: Final = packed([choice for choice in cells if choice != GAP])
        self.cell_of: Final = filled(choice_count, GAP)
        for position, choice in enumerate(cells):
            if choice != GAP:
                self.cell_of[choice] = position % size
        self.axes: Final = [
            Axis(f"axis {k + 1}", prod(shape[k + 1 :]), length, size)
            for k, length in enumerate(shape)
            if length > 1
        ]

    def choices_at(self, cell: int) -> list[int]:
        return [self.choices[layer * self.size + cell] for layer in range(self.layers)]

    def copy(self, move: Move, target: i64, source: i64) -> bool:
        """Give one cell the present values of another, but leave gaps out."""
        for layer in range(self.layers):
            taker = self.choices[layer * self.size + target]
            giver = self.choices[layer * self.size + source]
            if taker != GAP and giver != GAP and not move.put(taker, move.values[giver]):
                return False
        return True

    def swap(self, move: Move, one: i64, other: i64) -> bool:
        return one != other and self.copy(move, one, other) and self.copy(move, other, one)


@final
class Mirror:
    """Exchanges two indices on some axes of equal length, as two teams in a table of games."""

    def __init__(self, grid: Grid, axes: list[Axis]) -> None:
        self.grid: Final = grid
        self.axes: Final = axes
        self.one: i64 = 0
        self.other: i64 = 0

    def image_of(self, choice: i64) -> i64:
        cell = self.grid.cell_of[choice]
        if cell == GAP:
            return GAP
        for axis in self.axes:
            place = axis.places[cell]
            if place in (self.one, self.other):
                cell = axis.cell_at(cell, self.one + self.other - place)
        return self.grid.choices[cell]


def grids_of(choices: list[Choice]) -> list[Grid]:
    """Make a grid of each large array, one of the other choices, and one for each shared shape."""
    arrays: dict[str, list[Choice]] = {}
    for choice in choices:
        arrays.setdefault(choice.array if choice.indices else "", []).append(choice)
    for name in sorted(arrays, key=lambda each: -len(arrays[each]))[_MOST_ARRAYS:]:
        if name:
            arrays.setdefault("", []).extend(arrays.pop(name))
    grids = [_grid_of(name, members, len(choices)) for name, members in arrays.items()]
    by_shape: dict[tuple[int, ...], list[Grid]] = {}
    for grid in grids:
        if grid.axes:
            by_shape.setdefault(tuple(grid.shape), []).append(grid)
    for layers in by_shape.values():
        if len(layers) > 1:
            cells = [int(choice) for layer in layers for choice in layer.choices]
            name = " and ".join([layer.name for layer in layers])
            grids.append(Grid(name, layers[0].shape, cells, len(choices)))
    return grids


def _grid_of(name: str, members: list[Choice], choice_count: int) -> Grid:
    if not name:
        return Grid("others", [len(members)], sorted([x.index for x in members]), choice_count)
    places = [choice.indices for choice in members]
    if all(choice.literals for choice in members):
        places = _without_value_axis(places)
    lows = [min(column) for column in zip(*places)]
    shape = [max(column) - low + 1 for column, low in zip(zip(*places), lows)]
    cells = [GAP] * prod(shape)
    for choice, place in zip(members, places):
        cell = 0
        for index, low, length in zip(place, lows, shape):
            cell = cell * length + index - low
        cells[cell] = choice.index
    return Grid(name, shape, cells, choice_count)


def _without_value_axis(places: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Drop the axis that only numbers the values, for choices written as 0/1 variables."""
    axes = list(range(len(places[0])))
    for axis in sorted(axes, key=lambda k: len({place[k] for place in places})):
        shorter = [place[:axis] + place[axis + 1 :] for place in places]
        if len(axes) > 1 and len(set(shorter)) == len(places):
            return shorter
    return places
