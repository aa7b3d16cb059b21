"""Write january.xlsx, the data of ward.mzn: `python make_workbook.py [FILE]`."""

import sys
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill

DAYS = range(1, 29)
SHEETS: dict[str, list[list[str | int | None]]] = {
    "Nurses": [
        ["Nurse", "Contract", "Leave", "Wish off"],
        ["Ann", 20, None, "5, 12"],
        ["Bo", 20, "4..6", "13, 14"],
        ["Cy", 20, "5..7", "20"],
        ["Di", 20, "5", "12, 13"],
        ["Ed", 20, "15..19", "1"],
        ["Flo", 20, "17, 18", "12"],
        ["Gus", 20, "17..19", "27, 28"],
        ["Hal", 20, "17", "12, 26"],
        ["Anna-Lena Öz", 18, None, "5, 9"],
        ["Jo", 18, "22, 23", "2, 3"],
    ],
    "Need": [
        ["Shift", *DAYS],
        ["Early", *(3 for _ in DAYS)],
        ["Late", *(2 for _ in DAYS)],
        ["Night", *(2 for _ in DAYS)],
    ],
    "Settings": [["Name", "Value"], ["Days", len(DAYS)], ["No nights", "Bo, Jo"]],
}


def write(path: Path) -> None:
    book = Workbook()
    del book[book.sheetnames[0]]
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for heading in sheet[1]:
            heading.font, heading.fill = Font(bold=True), PatternFill("solid", "E3EAF3")
            width = 16 if isinstance(heading.value, str) else 4
            sheet.column_dimensions[heading.column_letter].width = width
        sheet.freeze_panes = "B2"
    # As text, a set that is typed as 4-6 or 4,5 does not turn into a date or a number.
    for cell in (*book["Nurses"]["C"], *book["Nurses"]["D"]):
        cell.number_format = "@"
    book.save(path)


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("january.xlsx"))
