"""One sheet of a workbook, or a CSV file, as cells that know their place."""

from dataclasses import dataclass, field
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.values import Cell

MOST_CELLS = 500_000


@dataclass
class Sheet:
    title: str
    place: str
    rows: dict[int, dict[int, object]]  # the cells that are not empty, in order, counted from 1
    merged: dict[tuple[int, int], object] = field(default_factory=dict)  # the cells covered
    is_hidden: bool = False
    is_csv: bool = False
    decimal_mark: str = ""

    def cell(self, row: int, column: int) -> Cell:
        value = self.rows.get(row, {}).get(column, self.merged.get((row, column)))
        return Cell(value, f"{self.place}, cell {column_name(column)}{row}", self.decimal_mark)


def column_name(column: int) -> str:
    before, letter = divmod(column - 1, 26)
    return (column_name(before) if before else "") + chr(ord("A") + letter)


def check_cell_count(path: Path, count: int) -> None:
    if count > MOST_CELLS:
        raise UserError(f"{path}: has more than {MOST_CELLS:,} cells, which is the limit")
