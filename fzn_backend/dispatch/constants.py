"""Constant arrays, each prepared once however many constraints read it."""

from typing import Final, cast, final

from fzn_backend.flatzinc.items import Term, Variable
from fzn_backend.propagators.extensional.arc_index import ArcIndex
from fzn_backend.propagators.extensional.columns import SortedCells
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.automaton import Automaton


@final
class ConstantArray:
    """An array of constants. Each `as_*` method lays it out as the columns of a table."""

    def __init__(self, cells: list[int]) -> None:
        self.cells: Final = cells
        self.distinct: Final = len(set(cells))
        self._tables: Final[dict[object, list[SortedCells]]] = {}

    def as_table(self, arity: int) -> list[SortedCells]:
        if arity not in self._tables:
            self._tables[arity] = [SortedCells(self.cells[at::arity]) for at in range(arity)]
        return self._tables[arity]

    def as_matrix(self, first_row: int, first_column: int, width: int) -> list[SortedCells]:
        """A table of three columns: the row index, the column index and the cell."""
        shape = (first_row, first_column, width)
        if shape not in self._tables:
            places = range(len(self.cells))
            self._tables[shape] = [
                SortedCells([first_row + place // width for place in places]),
                SortedCells([first_column + place % width for place in places]),
                *self.as_table(1),
            ]
        return self._tables[shape]


@final
class Constants:
    """A cache of constant arrays, keyed by identity: all uses of a named array are one list."""

    def __init__(self) -> None:
        # The list is kept so that no other can take its identity.
        self._arrays: Final[dict[int, tuple[list[Term], ConstantArray | None]]] = {}
        self._positions: Final[dict[int, SortedCells]] = {}
        self._automata: Final[dict[object, ArcIndex]] = {}

    def array(self, terms: list[Term]) -> ConstantArray | None:
        """The prepared array, or None unless every term is a constant in the range of values."""
        if id(terms) not in self._arrays:
            is_constant = all(not isinstance(x, Variable) and abs(x) <= LARGEST for x in terms)
            cells = [int(cell) for cell in cast("list[int]", terms)] if is_constant else None
            self._arrays[id(terms)] = terms, None if cells is None else ConstantArray(cells)
        return self._arrays[id(terms)][1]

    def positions(self, count: int) -> SortedCells:
        """The column of the numbers from 1 to `count`."""
        if count not in self._positions:
            self._positions[count] = SortedCells(list(range(1, count + 1)))
        return self._positions[count]

    def arc_index(self, letters: int, transitions: list[int]) -> ArcIndex:
        key = (letters, tuple(transitions))
        if key not in self._automata:
            self._automata[key] = ArcIndex(Automaton(letters, transitions))
        return self._automata[key]
