"""An explanation as one page: the arrays as grids, the costs as bars, and the reasons."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from fzn_backend.workbench import pages
from fzn_backend.workbench.planning.explain.findings import Array, Findings, Mark
from fzn_backend.workbench.planning.explain.report import causes, passages, phrases, trails
from fzn_backend.workbench.planning.outcome import count_broken
from fzn_backend.workbench.planning.replanning import sections

_COLOURS = 12  # as the template has
_MOST_CELLS = 40_000
_MOST_OUTLINED = 4  # a cost that depends on more cells, and not on one line, is listed
_CELLS_IN_A_LIST_ROW = 20
_MOST_TERMS = 200
_MOST_COUNTED = 8
_SUM = "Σ"


@dataclass
class Grid:
    """An array as a table. The first axis runs down, and the others across."""

    name: str
    is_derived: bool
    rows: list[str]
    columns: list[str]
    values: list[str]
    colours: dict[str, int]
    fixed: set[int]  # the cells that the rules leave no choice in
    on_cells: dict[int, list[Mark]] = field(default_factory=lambda: defaultdict(list))
    on_rows: dict[int, list[Mark]] = field(default_factory=lambda: defaultdict(list))
    on_columns: dict[int, list[Mark]] = field(default_factory=lambda: defaultdict(list))
    elsewhere: list[Mark] = field(default_factory=list)

    @property
    def is_marked(self) -> bool:
        return any((self.on_cells, self.on_rows, self.on_columns, self.elsewhere))

    @cached_property
    def counted(self) -> list[str]:
        """The headings of the totals: each of a few values, or the sum of many numbers."""
        values = [value for value in self.colours if value not in ("0", "false", "<>")]
        if len(values) <= _MOST_COUNTED:
            return values
        return [_SUM] if all(value.removeprefix("-").isdecimal() for value in values) else []

    def row_total(self, row: int, counted: str) -> int:
        width = len(self.columns)
        return _total(self.values[row * width : (row + 1) * width], counted)

    def column_total(self, column: int, counted: str) -> int:
        return _total(self.values[column :: len(self.columns)], counted)

    def add(self, mark: Mark) -> None:
        rows, columns = map(set, zip(*(divmod(at, len(self.columns)) for at in mark.positions)))
        if len(rows) > 1 and len(columns) == 1:
            self.on_columns[columns.pop()].append(mark)
        elif len(mark.positions) <= _MOST_OUTLINED:
            for position in mark.positions:
                self.on_cells[position].append(mark)
        elif len(rows) == 1 and self.rows != [""]:
            self.on_rows[rows.pop()].append(mark)
        else:
            self.elsewhere.append(mark)


def _total(values: list[str], counted: str) -> int:
    if counted == _SUM:
        return sum(int(value) for value in values if value != "<>")
    return values.count(counted)


def as_html(explanation: Findings) -> str:
    arrays = [array for array in explanation.arrays if array.axes and array.values]
    shown = [array for array in arrays if len(array.values) <= _MOST_CELLS]
    grids = [_grid(array) for array in shown]
    main = [grid for grid in grids if grid.is_marked] or [g for g in grids if not g.is_derived][:1]
    return pages.render(
        "explain.html",
        it=explanation,
        say=phrases,
        replanning=sections.as_html(explanation.requirement, explanation.changes, explanation),
        causes=causes,
        quote=passages,
        trails=trails,
        grids=main,
        others=[grid for grid in grids if all(grid is not each for each in main)],
        too_large=[array.name for array in arrays if len(array.values) > _MOST_CELLS],
        scalars=[array for array in explanation.arrays if not array.axes],
        count_broken=count_broken,
        list_row=_CELLS_IN_A_LIST_ROW,
        most_terms=_MOST_TERMS,
    )


def _grid(array: Array) -> Grid:
    rows, *others = array.axes if len(array.axes) > 1 else [[""], *array.axes]
    columns = [" ".join(indices) for indices in itertools.product(*others)]
    grid = Grid(
        array.name, array.is_derived, rows, columns, array.values, _colours(array), set(array.fixed)
    )
    for mark in array.marks:
        grid.add(mark)
    return grid


def _colours(array: Array) -> dict[str, int]:
    """A colour number for each value. Values such as `false` and `off` get 0, which is blank."""
    present = set(array.values)
    in_order = [label for label in array.labels if label in present]
    in_order += sorted(present.difference(in_order), key=lambda value: (len(value), value))
    blank = {"0", "false", "<>", "off", "none", "rest", "free"}
    coloured = [value for value in in_order if value.lower() not in blank]
    colours = {value: 1 + number % _COLOURS for number, value in enumerate(coloured)}
    return {value: colours.get(value, 0) for value in in_order}
