"""Finding the model's names on a sheet: as grids, as columns of tables, and beside their values."""

import re
from collections.abc import Iterable, Iterator

from fzn_backend.workbench.driver.data.blocks import TOTAL, CellBlock
from fzn_backend.workbench.driver.data.declarations import Declaration
from fzn_backend.workbench.driver.data.labels import Spellings, tidy
from fzn_backend.workbench.driver.data.sheets.sections import Section, grid, is_same_name, table
from fzn_backend.workbench.driver.data.sheets.sheet import Sheet
from fzn_backend.workbench.driver.data.values import members_in

_LONGEST_PREAMBLE = 12  # rows of titles and the like


class Headings:
    """The declarations to look for, by a heading such as `Wish off (days)`."""

    def __init__(self, declarations: Iterable[Declaration]) -> None:
        self._declared = {each.name: each for each in declarations}
        # An enum and an array often differ in letter case alone, so they are looked up apart.
        self._arrays = Spellings(x.name for x in self._declared.values() if x.index_sets)
        self._singles = Spellings(x.name for x in self._declared.values() if not x.index_sets)

    def array(self, heading: object) -> Declaration | None:
        return self._find(self._arrays, heading)

    def single(self, heading: object) -> Declaration | None:
        return self._find(self._singles, heading)

    def is_known(self, heading: object) -> bool:
        return bool(self.array(heading) or self.single(heading))

    def _find(self, spellings: Spellings, heading: object) -> Declaration | None:
        if not isinstance(heading, str):
            return None
        text = tidy(heading)
        name = spellings.find(text) or spellings.find(re.sub(r"[(\[（].*|[-:=*]", "", text))
        return self._declared[name] if name else None


def blocks_in(sheet: Sheet, names: Headings) -> list[CellBlock]:
    blocks = list(_Scanner(sheet, names).blocks())
    for block in blocks:
        block.is_fallback |= sheet.is_hidden
    return blocks


class _Scanner:
    """Goes down a sheet. A grid or a table runs on until a heading follows an empty row."""

    def __init__(self, sheet: Sheet, names: Headings) -> None:
        self._sheet, self._names = sheet, names
        self._rows = list(sheet.rows)
        self._titled = _if_grid(names.array(sheet.title))  # the grid named by the title, till found

    def blocks(self) -> Iterator[CellBlock]:
        position = 0
        while position < len(self._rows):
            row = self._rows[position]
            array, columns = self._grid_at(position), self._columns_in(row)
            single = self._names.single(self._first(row))
            if array or columns or (single and self._heads_labels(position, single)):
                self._titled = None if array == self._titled else self._titled
                end = self._end_of_section(position)
                section = Section(self._sheet, row, self._rows[position + 1 : end])
                if array:
                    yield grid(section, array)
                elif columns:
                    yield from table(section, columns)
                elif single:
                    yield section.list_of(single.name)
                position = end
            else:
                if single and (len(self._sheet.rows[row]) > 1 or not single.is_enum):
                    yield self._single(row, single)
                position += 1

    def _first(self, row: int) -> object:
        return next(iter(self._sheet.rows[row].values()))

    def _names_single_value(self, row: int) -> bool:
        """Whether the row starts with a name in its exact spelling, which no set of labels has."""
        single = self._names.single(self._first(row))
        return single is not None and single.name == self._first(row) and not single.is_set

    def _end_of_section(self, start: int) -> int:
        gap = None  # where the rows after an empty one begin, while they could be titles
        for position in range(start + 1, len(self._rows)):
            row = self._rows[position]
            gap = position if row > self._rows[position - 1] + 1 else gap
            if gap is not None and self._starts_section(position):
                return gap
            gap = gap if len(self._sheet.rows[row]) == 1 else None
        return len(self._rows)

    def _starts_section(self, position: int) -> bool:
        row = self._rows[position]
        first = self._first(row)
        single, array = self._names.single(first), self._names.array(first)
        # A row of totals belongs to what is above it, even if the model has a `total`.
        if TOTAL.match(str(first)) and not any(x and x.name == first for x in (single, array)):
            return False
        return bool(single or self._grid_at(position) or self._columns_in(row))

    def _grid_at(self, position: int) -> Declaration | None:
        """The array whose labels run along this row."""
        row = self._rows[position]
        first, *others = self._sheet.rows[row].values()
        if self._names_single_value(row) and self._titled is None:
            return None
        in_corner = _if_grid(self._names.array(first)) if others else None
        named = [each for each in map(self._names.array, others) if each]
        if in_corner and self._is_wide(position, 1):
            is_heading = any(is_same_name(first, each.index_sets[0]) for each in named)
            return in_corner if not named or (first == in_corner.name and not is_heading) else None
        if self._titled is None or self._titled in named or 2 * len(named) > len(others):
            return None
        return self._titled if self._is_wide(position, _LONGEST_PREAMBLE) else None

    def _is_wide(self, position: int, reach: int) -> bool:
        """Whether the row is nearly as full as those below it, as a title is not."""
        rows = [self._sheet.rows[row] for row in self._rows[position : position + reach + 1]]
        left = min(min(cells) for cells in rows)
        widths = [len(cells) - (left in cells) for cells in rows]
        return 2 * widths[0] > max(widths)

    def _columns_in(self, row: int) -> dict[int, Declaration]:
        """The arrays that the row names as the header of a table."""
        cells = self._sheet.rows[row]
        columns = {at: array for at, text in cells.items() if (array := self._names.array(text))}
        first = min(cells)
        if self._names_single_value(row):
            return {}  # its value only happens to be a name
        if first in columns:
            array, others = columns[first], [x for at, x in columns.items() if at != first]
            if any(is_same_name(cells[first], x.index_sets[0]) or x is array for x in others):
                del columns[first]  # it heads the labels
            elif not others and not self._stands_over_values(row, first, array):
                return {}
        return columns

    def _stands_over_values(self, row: int, column: int, array: Declaration) -> bool:
        """Whether a name that starts its row heads a column, and is no title or remark."""
        cells = self._sheet.rows[row]
        if any(
            is_same_name(text, array.index_sets[0]) for at, text in cells.items() if at > column
        ):
            return True
        below = self._sheet.rows.get(row + 1, {})
        if len(cells) > 1 or not below or any(map(self._names.array, below.values())):
            return False
        return min(below) < column or (list(below) == [column] and len(array.index_sets) == 1)

    def _heads_labels(self, position: int, single: Declaration) -> bool:
        """Whether an enum's name stands above its labels, and not beside them."""
        cells = self._sheet.rows[self._rows[position]]
        if not single.is_enum or position + 1 == len(self._rows):
            return False
        beside = self._sheet.cell(self._rows[position], min(cells) + 1)
        below = self._rows[position + 1]
        is_list = isinstance(beside.value, str) and len(members_in(beside)) > 1
        is_wider_below = len(self._sheet.rows[below]) > len(cells)
        is_title = is_wider_below or self._grid_at(position + 1) or self._columns_in(below)
        return not (is_list or is_title or self._names.single(self._first(below)))

    def _single(self, row: int, declaration: Declaration) -> CellBlock:
        sheet = self._sheet
        first, *others = sheet.rows[row]
        # The value stands in the next column that the sheet uses at all.
        used = (at for cells in sheet.rows.values() for at in cells if at > first)
        column = min(used, default=first + 1)
        cell, beyond = sheet.cell(row, column), sheet.rows[row].get(column + 1)
        headers = (x for x in self._rows if x < row and not self._names.single(self._first(x)))
        if beyond is not None and not any(column + 1 in sheet.rows[each] for each in headers):
            is_number = re.fullmatch(r"[-\d.,]+", str(beyond))
            is_member = declaration.is_set and len(str(beyond).split()) == 1
            if is_number or is_member:
                raise sheet.cell(row, column + 1).error(
                    f"this could be a part of {declaration.name} or a remark: "
                    "put the whole value in one cell, or give this column a heading"
                )
        # A name by itself may be only a title.
        return CellBlock(declaration.name, cell.place, [((), cell)], True, is_fallback=not others)


def _if_grid(declaration: Declaration | None) -> Declaration | None:
    return declaration if declaration and len(declaration.index_sets) > 1 else None
