"""Opening a workbook or a CSV file, within the limit on its size."""

from collections.abc import Callable
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.sheets.csv_files import read_csv
from fzn_backend.workbench.driver.data.sheets.sheet import Sheet
from fzn_backend.workbench.driver.encodings import unreadable

SHEET_SUFFIXES = (".xlsx", ".csv")
MOST_MEGABYTES = 20


def read_sheets(
    path: Path, encoding: str | None, is_name: Callable[[str], bool], warnings: list[str]
) -> list[Sheet]:
    """Read every sheet. `is_name` recognises the model's names, to help guess a CSV separator."""
    try:
        if path.stat().st_size > MOST_MEGABYTES << 20:
            raise UserError(f"{path}: is larger than {MOST_MEGABYTES} MB, which is the limit")
        if path.suffix.lower() == ".csv":
            return [read_csv(path, encoding, is_name, warnings)]
        # openpyxl is slow to import.
        from fzn_backend.workbench.driver.data.sheets.workbooks import read_workbook

        return read_workbook(path)
    except OSError as error:
        raise unreadable(path, error) from None
