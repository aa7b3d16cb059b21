"""Reading .xlsx files, within limits that are checked before anything is parsed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.labels import tidy
from fzn_backend.workbench.driver.data.sheets.sheet import MOST_CELLS, Sheet, check_cell_count
from fzn_backend.workbench.driver.data.values import Unreadable

PLAN_PROPERTY = "fzn-backend plan"  # a saved plan has its version under this name
PLAN_VERSION = 1
MOST_UNPACKED_MEGABYTES = 50
_MOST_TAGS = 6 * MOST_CELLS
_MOST_POSITIONS = 40 * MOST_CELLS  # empty ones too, before the last cell of a row or a sheet
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_UNCALCULATED = Unreadable(
    "has a formula that was never calculated: open the workbook in a spreadsheet, and save it"
)


def read_workbook(path: Path) -> list[Sheet]:
    data = path.read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would drop
            _check_size(path, archive)
            return list(_WorkbookReader(path, data, archive).sheets())
    except (UserError, MemoryError):
        raise
    except Exception as error:  # what openpyxl raises on a damaged file is of many kinds
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            cause = "has a password, or is in the old .xls format: save it as a plain .xlsx"
        elif data.startswith(b"PK"):
            cause = f"is damaged, or is not an .xlsx workbook ({str(error)[:100]})"
        else:
            cause = "is not an .xlsx workbook; if it is text, let its name end in .csv"
        raise UserError(f"{path}: {cause}") from None


def _check_size(path: Path, archive: zipfile.ZipFile) -> None:
    # A part that is longer than it says is cut off, and then fails its checksum.
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MEGABYTES << 20:
        raise UserError(
            f"{path}: unpacks to more than {MOST_UNPACKED_MEGABYTES} MB, which is the limit"
        )
    cells = tags = 0
    for part in archive.infolist():
        with archive.open(part) as file:
            text = file.read(part.file_size)
        if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in text:
            raise UserError(f"{path}: defines XML entities, which no spreadsheet does")
        cells += text.count(b"</c>") + text.count(b":c>")
        tags += text.count(b"<")
    check_cell_count(path, cells)
    if tags > _MOST_TAGS:
        raise UserError(f"{path}: holds more than {MOST_CELLS:,} cells would, which is the limit")


class _WorkbookReader:
    def __init__(self, path: Path, data: bytes, archive: zipfile.ZipFile) -> None:
        self._path, self._data, self._archive = path, data, archive
        self._positions = 0
        self._with_formulas: Any = None
        # A program that cannot calculate may store 0 for each formula, and ask for a calculation.
        self._has_false_zeros = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
            for name in archive.namelist()
            if name.endswith("/workbook.xml")
        )

    def sheets(self) -> Iterator[Sheet]:
        book = self._open(data_only=True)
        for each in book.custom_doc_props:
            if each.name == PLAN_PROPERTY and float(each.value) > PLAN_VERSION:
                raise UserError(f"{self._path}: is a plan from a later fzn-backend: upgrade")
        for source in book.worksheets:
            sheet = Sheet(source.title, f"{self._path}, sheet {source.title}", {})
            sheet.is_hidden = source.sheet_state != "visible"
            # Only the streaming reader is safe from huge ranges, and it leaves out merged cells.
            xml = self._archive.read(source._worksheet_path)
            formulas = self._formulas(source.title) if _FORMULA.search(xml) else set()
            for row, column, cell in self._cells(source):
                value = self._value(cell, (row, column) in formulas)
                if value is not None:
                    sheet.rows.setdefault(row, {})[column] = value
            for reference in _MERGED.findall(xml):
                self._spread(sheet, reference.decode())
            yield sheet

    def _open(self, data_only: bool) -> Any:
        file = io.BytesIO(self._data)
        return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    def _formulas(self, title: str) -> set[tuple[int, int]]:
        self._with_formulas = self._with_formulas or self._open(data_only=False)
        cells = self._cells(self._with_formulas[title])
        return {(row, column) for row, column, cell in cells if cell.data_type == "f"}

    def _cells(self, source: Any) -> Iterator[tuple[int, int, Any]]:
        source.reset_dimensions()  # some programs state them wrongly
        for row, cells in enumerate(source.iter_rows(), start=1):
            self._count(len(cells) + 4)
            for column, cell in enumerate(cells, start=1):
                yield row, column, cell

    def _count(self, positions: int) -> None:
        self._positions += positions
        if self._positions > _MOST_POSITIONS:
            raise UserError(f"{self._path}: its cells are spread too far: delete the stray ones")

    def _value(self, cell: Any, is_formula: bool) -> object:
        value = cell.value
        if is_formula and cell.data_type == "n" and (value is None or self._is_false_zero(value)):
            return _UNCALCULATED
        if cell.data_type == "e":
            return Unreadable(f"shows the error {value}")
        if isinstance(value, str):
            return value.strip() if tidy(value) else None
        return value

    def _is_false_zero(self, value: object) -> bool:
        return self._has_false_zeros and value == 0

    def _spread(self, sheet: Sheet, reference: str) -> None:
        """Let each of some merged cells have the value that they show."""
        left, top, right, bottom = (each or 0 for each in range_boundaries(reference))
        if (value := sheet.rows.get(top, {}).get(left)) is not None:
            rows = range(top, min(bottom, next(reversed(sheet.rows))) + 1)
            columns = range(left, right + 1)
            self._count(len(rows) * len(columns) * _MOST_POSITIONS // MOST_CELLS)
            sheet.merged |= {(row, column): value for row in rows for column in columns}
