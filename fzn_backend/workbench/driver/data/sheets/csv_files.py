"""CSV files with any separator, and text in them that no spreadsheet takes for a formula."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.labels import tidy
from fzn_backend.workbench.driver.data.sheets.sheet import Sheet, check_cell_count
from fzn_backend.workbench.driver.encodings import read_text

_SEPARATORS = "\t;|,"  # the first wins a tie, as commas also stand in sets and numbers
_DECIMAL_MARKS = {",": ".", ";": ","}
_FORMULA = re.compile(r"'*[-+=@]")
_SAMPLE = 50_000


def guarded(text: str) -> str:
    """Put an apostrophe before text that would start a formula. Reading takes it off again."""
    return f"'{text}" if _FORMULA.match(text) else text


def read_csv(
    path: Path, encoding: str | None, is_name: Callable[[str], bool], warnings: list[str]
) -> Sheet:
    with path.open("rb") as file:
        if file.read(4) in (b"PK\3\4", b"\xd0\xcf\x11\xe0"):
            raise UserError(f"{path}: is a workbook, not CSV: save it as .xlsx")
    text = read_text(path, encoding, warnings)
    if stated := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fitness(text[:_SAMPLE], each, is_name))
    rows: dict[int, dict[int, object]] = {}
    count = 0
    for number, row in enumerate(_rows(path, text, separator), start=1):
        count += len(row) or 1
        check_cell_count(path, count)
        if cells := {at: _unguarded(each) for at, each in enumerate(row, start=1) if tidy(each)}:
            rows[number] = dict(cells)
    mark = _DECIMAL_MARKS.get(separator, "")
    return Sheet(path.stem, str(path), rows, is_csv=True, decimal_mark=mark)


def _unguarded(text: str) -> str:
    text = text.strip()
    return text[1:] if text[0] == "'" and _FORMULA.match(text) else text


def _rows(path: Path, text: str, separator: str) -> Iterator[list[str]]:
    # A quote that is never closed swallows the rest of the file, and so this last line too.
    end = "\ufdd0"
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [end]:
                return
            if row and row[-1].endswith(end):
                break
            yield row
            line = reader.line_num + 1
    except csv.Error:
        raise UserError(f"{path}:{line}: a cell is too long, or its quote is not closed") from None
    raise UserError(f"{path}:{line}: a quote is not closed")


def _fitness(text: str, separator: str, is_name: Callable[[str], bool]) -> tuple[int, int]:
    """Score a separator by the model's names that it isolates, then by the rows of equal width."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = [row for row in reader if len(row) > 1]
    names = {cell for cell in {cell for row in rows for cell in row} if is_name(cell)}
    return len(names), max(Counter(map(len, rows)).values(), default=0)
