"""The cells under one header, as the blocks of a grid or of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fzn_backend.workbench.driver.data.blocks import CellBlock, Key, Position
from fzn_backend.workbench.driver.data.declarations import Declaration
from fzn_backend.workbench.driver.data.labels import folded
from fzn_backend.workbench.driver.data.sheets.sheet import MOST_CELLS, Sheet
from fzn_backend.workbench.driver.data.values import Cell

_WORDS_IN_A_LABEL = 3  # at most, where it stands apart from the others


@dataclass(frozen=True)
class Section:
    sheet: Sheet
    header: int
    body: Sequence[int]  # the rows that are not empty

    def columns(self) -> list[int]:
        """The numbers of the columns that are not empty."""
        return sorted({at for row in (self.header, *self.body) for at in self.sheet.rows[row]})

    def asides(self, column: int) -> set[str]:
        """The places of labels at the end that stand alone, below an empty row."""
        places: list[str] = []
        found: set[str] = set()
        for above, row in reversed(list(zip([self.header, *self.body], self.body))):
            if len(self.sheet.rows[row]) > 1:
                break
            places.append(self.sheet.cell(row, column).place)
            if row > above + 1:
                found.update(places)
        return found

    def list_of(self, name: str) -> CellBlock:
        """The labels under the name of an enum."""
        column = min(self.sheet.rows[self.header])
        cells = [self.sheet.cell(row, column) for row in self.body]
        asides = self.asides(column)
        notes = [x for x in cells if x.place in asides and len(x.text.split()) > _WORDS_IN_A_LABEL]
        labels = [cell.text for cell in cells if cell.text and cell not in notes]
        heading = self.sheet.cell(self.header, column)
        return CellBlock(
            name, heading.place, [((), heading.holding(labels))], True, is_fallback=True
        )


def is_same_name(heading: object, name: str) -> bool:
    """Whether the heading spells the name. A plural counts, so `Nurses` stands for NURSE."""
    if not isinstance(heading, str):
        return False
    return folded(heading).removesuffix("s") == folded(name).removesuffix("s")


def grid(section: Section, array: Declaration) -> CellBlock:
    """Read a grid. Its last index runs along the top, and each other one down its own column."""
    sheet, depth = section.sheet, len(array.index_sets) - 1
    columns = section.columns()
    sides, tops = columns[:depth], columns[depth:]
    headers, body = [section.header], list(section.body)
    if len(body) * len(tops) > 4 * MOST_CELLS:
        raise sheet.cell(section.header, columns[-1]).error(
            f"the grid of {array.name} is too large"
        )
    # A header may have two rows, such as the weekdays and the days' numbers.
    if body and len(sheet.rows[body[0]]) > 1:
        corner = sheet.rows[body[0]].get(sides[0])
        is_named = corner == array.name or is_same_name(corner, array.index_sets[0])
        if corner is None or (is_named and sides[0] not in sheet.rows[section.header]):
            headers.append(body.pop(0))
    place = sheet.cell(section.header, sides[0]).place
    asides = section.asides(sides[0])
    cells = [[sheet.cell(row, at) for at in (*sides, *tops)] for row in body]
    readings = []
    for header in headers:
        top = [sheet.cell(header, at) for at in tops]
        entries: list[tuple[tuple[Key, ...], Cell]] = [
            ((*row[:depth], label), cell) for row in cells for label, cell in zip(top, row[depth:])
        ]
        readings.append(CellBlock(array.name, place, entries, True, asides))
    if depth == 1:
        entries = [(keys[::-1], cell) for keys, cell in readings[0].entries]
        readings.append(CellBlock(array.name, place, entries, True, asides, is_transposed=True))
    readings[0].other_readings = readings[1:]
    return readings[0]


def table(section: Section, arrays: dict[int, Declaration]) -> Iterator[CellBlock]:
    """Read a table, in which each array has a column of values and shares the columns of labels."""
    sheet, columns = section.sheet, section.columns()
    _check_row_lengths(section)
    for column, array in arrays.items():
        sides = _label_columns(section, columns, arrays, column)
        own = [*sides, *(at for at, x in arrays.items() if x.index_sets == array.index_sets)]
        rows = [row for row in section.body if any(at in sheet.rows[row] for at in own)]
        place = sheet.cell(section.header, column).place
        if len(sides) < len(array.index_sets) > 1:
            raise sheet.cell(section.header, column).error(
                f"{array.name} needs {len(array.index_sets)} columns of labels before it"
            )
        entries: list[tuple[tuple[Key, ...], Cell]] = []
        for number, row in enumerate(rows):
            keys: tuple[Key, ...] = tuple(sheet.cell(row, at) for at in sides)
            position = Position(number, len(rows), place, lacks_labels=True)
            entries.append((keys or (position,), sheet.cell(row, column)))
        yield CellBlock(
            array.name, place, entries, True, section.asides(sides[0]) if sides else set()
        )


def _label_columns(
    section: Section, columns: list[int], arrays: dict[int, Declaration], column: int
) -> list[int]:
    """The columns headed by the array's index sets, or else the first columns of its table."""
    header, index_sets = section.sheet.rows[section.header], arrays[column].index_sets
    others = [at for at in columns if at not in arrays]
    nearest_first = sorted(others, key=lambda at: (at > column, abs(at - column)))
    headed = [
        next((at for at in nearest_first if is_same_name(header.get(at), each)), 0)
        for each in index_sets
    ]
    if all(headed) and len(set(headed)) == len(headed):
        return headed
    start = columns[0]
    if arrays[min(arrays)].index_sets != index_sets:  # tables side by side, an empty column apart
        first = min(at for at, each in arrays.items() if each.index_sets == index_sets)
        start = max((at for at in others if at < first and at - 1 not in columns), default=start)
    return [at for at in others if start <= at < column][: len(index_sets)]


def _check_row_lengths(section: Section) -> None:
    """Refuse a CSV row that is longer than its header, as when a set lacks its quotes."""
    sheet = section.sheet
    width = max(sheet.rows[section.header])
    for row in section.body if sheet.is_csv else ():
        if (last := max(sheet.rows[row])) > width:
            raise sheet.cell(row, last).error(
                "has no heading: give it one, or if it is part of a set, put the set in quotes"
            )
