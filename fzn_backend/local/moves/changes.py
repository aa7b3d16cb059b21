"""Moves that give choices new values."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import filled, packed
from fzn_backend.local.dice import Dice
from fzn_backend.local.draft import Draft
from fzn_backend.local.moves.grids import GAP, Axis, Grid
from fzn_backend.local.moves.move import Move
from fzn_backend.model.ranges import members, size_of
from fzn_backend.model.variables import Choice

_MOST_TO_LIST: Final = 4096
_MOST_LISTED: Final = 2_000_000


@final
class Alternatives:
    """Draws other values for the choices."""

    def __init__(self, choices: list[Choice], draft: Draft, dice: Dice) -> None:
        self.draft: Final = draft
        self.dice: Final = dice
        self._listed = vec[i64]()
        self._starts: Final = filled(len(choices), 0)
        self._counts: Final = filled(len(choices), 0)  # 0 where they are too many to list
        self._bits: Final = packed([(x.domain.high - x.domain.low).bit_length() for x in choices])
        starts: dict[object, int] = {}
        for choice in choices:
            key, count = tuple(choice.allowed), size_of(choice.allowed)
            is_short = count <= 16 * len(choice.allowed)
            is_free = count <= _MOST_TO_LIST and len(self._listed) < _MOST_LISTED
            if key not in starts and (is_short or is_free):
                starts[key] = len(self._listed)
                for value in members(choice.allowed):
                    self._listed = append(self._listed, value)
            if key in starts:
                self._starts[choice.index], self._counts[choice.index] = starts[key], count

    def any_other(self, choice: i64) -> i64:
        count = self._counts[choice]
        if count == 0:
            return self.nearby(choice)
        start = self._starts[choice]
        value = self._listed[start + self.dice.below(count - 1)]
        return self._listed[start + count - 1] if value == self.draft.values[choice] else value

    def nearby(self, choice: i64) -> i64:
        """Steps of each order of magnitude are as likely. The value may not be allowed."""
        draft, dice = self.draft, self.dice
        bits = dice.below(self._bits[choice] + 1)
        step = 1 + ((dice.below(1 << 14) << bits) >> 14)
        value = draft.values[choice] + (step if dice.below(2) else -step)
        return min(max(value, draft.lows[choice]), draft.highs[choice])


@final
class Change(Move):
    """The anchor takes any other value, or one that is near its own."""

    def __init__(self, grid: Grid, others: Alternatives, is_near: bool) -> None:
        super().__init__(
            f"{'nudge' if is_near else 'change'} {grid.name}",
            grid.anchors,
            others.draft,
            others.dice,
        )
        self._others: Final = others
        self._is_near: Final = is_near

    def propose(self, anchor: i64) -> bool:
        others = self._others
        value = others.nearby(anchor) if self._is_near else others.any_other(anchor)
        return self.draft.put(anchor, value)


@final
class ChangeCell(Move):
    """All layers of a cell take other values."""

    def __init__(self, grid: Grid, others: Alternatives) -> None:
        super().__init__(f"change {grid.name}", grid.anchors, others.draft, others.dice)
        self._grid: Final = grid
        self._others: Final = others

    def propose(self, anchor: i64) -> bool:
        grid = self._grid
        cell = grid.cell_of[anchor]
        if cell == GAP:
            return False
        for layer in range(grid.layers):
            choice = grid.choices[layer * grid.size + cell]
            if choice != GAP and not self.draft.put(choice, self._others.any_other(choice)):
                return False
        return True


@final
class Fill(Move):
    """A few cells in a row take one value."""

    def __init__(self, grid: Grid, axis: Axis, others: Alternatives) -> None:
        name = f"fill {grid.name} along {axis.name}"
        super().__init__(name, grid.anchors, others.draft, others.dice)
        self._grid: Final = grid
        self._axis: Final = axis
        self._others: Final = others

    def propose(self, anchor: i64) -> bool:
        grid, axis = self._grid, self._axis
        cell = grid.cell_of[anchor]
        if cell == GAP:
            return False
        value = self._others.any_other(anchor)
        length = axis.draw_length(self.dice, 4)
        first = axis.draw_start(self.dice, cell, length)
        for offset in range(length):
            choice = grid.choices[first + offset * axis.stride]
            if choice != GAP and not self.draft.put(choice, value):
                return False
        return True
