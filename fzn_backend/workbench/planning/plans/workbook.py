"""A plan as a workbook that is fit to hand out."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import TypeAlias

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.formatting.rule import Rule
from openpyxl.packaging.custom import IntProperty
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from fzn_backend.workbench.driver.data.labels import tidy
from fzn_backend.workbench.driver.data.shapes import Scalar, Shape
from fzn_backend.workbench.driver.data.sheets.sheet import column_name
from fzn_backend.workbench.driver.data.sheets.workbooks import PLAN_PROPERTY, PLAN_VERSION
from fzn_backend.workbench.planning.plans.grids import REPORT_TITLE, PlanGrid, Report
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.plans.totals import few_values, is_label, totals_for

Results: TypeAlias = dict[str, float]  # of a sheet's formulas, by cell

# Light enough for black text, also on paper.
_COLOURS = (
    *("EDEDED", "FFE9A8", "BFE3C0", "BDD4F2", "F7C6C2", "DCCBEE"),
    *("FBD3A7", "B9E6E4", "F4CDE4", "E0E8AE", "D9C9B8", "C9CFDB"),
)
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 70
_EXACT_DIGITS = 15  # a spreadsheet rounds a longer number, so that is stored as text
_FORMULA = re.compile(r'(<c r="(\w+)"[^>]*><f>[^<]*</f>)<v\s*(?:/>|></v>)')


def workbook_bytes(plan: Plan, report: Report) -> bytes:
    book = Workbook()
    del book[book.sheetnames[0]]
    book.custom_doc_props.append(IntProperty(PLAN_PROPERTY, PLAN_VERSION))  # type: ignore[attr-defined]
    _add_styles(book)
    results = []
    for shape in plan.decisions.values():
        if shape.axes:
            page = _Page(book, shape.name)
            page.show_array(PlanGrid.of_array(plan, shape), shape)
            results.append(page.finish())
    if singles := [shape for shape in plan.decisions.values() if not shape.axes]:
        page = _Page(book, "Single values")
        page.show_singles(PlanGrid.of_singles(plan, singles))
        results.append(page.finish())
    if report:
        page = _Page(book, REPORT_TITLE)
        page.show_rows(report)
        results.append(page.finish())
    file = io.BytesIO()
    book.save(file)
    return _with_results(file, results)


def _add_styles(book: Workbook) -> None:
    line = Side("thin", color="BFBFBF")
    styles = {
        "Heading": (Font(bold=True, color="FFFFFF"), "2F4B6E", "center"),
        "Label": (Font(bold=True), "E3EAF3", "left"),
        "Sum": (Font(italic=True), "F7F7F7", "center"),
        "Text": (Font(), None, "general"),
        "Value": (Font(), None, "center"),
    } | {f"Value {n}": (Font(), colour, "center") for n, colour in enumerate(_COLOURS)}
    for name, (font, colour, side) in styles.items():
        font.name, font.size = "Calibri", 11
        style = NamedStyle(f"Plan {name}", font, border=Border(line, line, line, line))
        style.alignment = Alignment(side, "center", wrap_text=name == "Text")
        style.fill = PatternFill("solid", colour) if colour else PatternFill()
        book.add_named_style(style)


class _Page:
    """One sheet, as it is filled."""

    def __init__(self, book: Workbook, name: str) -> None:
        self._sheet: Worksheet = book.create_sheet(_title(name, book.sheetnames))
        self._results: Results = {}
        self._widths: dict[int, int] = {}

    def show_rows(self, rows: Report) -> None:
        """The first row is a heading, and so is each that follows an empty one."""
        for number, row in enumerate(rows, start=1):
            style = "Text" if number > 1 and rows[number - 2] else "Heading"
            for column, value in enumerate(row, start=1):
                self._put(number, column, value, style)
            longest = max((len(str(value)) for value in row), default=0)
            self._sheet.row_dimensions[number].height = 16 * (longest // _WIDEST_COLUMN + 1)
        self._sheet.freeze_panes = "A2"

    def show_singles(self, grid: PlanGrid) -> None:
        for number, (name, value) in enumerate(grid.rows, start=1):
            self._put(number, 1, name, "Label")
            self._put(number, 2, value, "Value")

    def show_array(self, grid: PlanGrid, shape: Shape) -> None:
        header, *body = grid.rows
        coloured = [False, True] if shape.kind == "bool" else few_values(shape, len(_COLOURS))
        styles: dict[Scalar | None, str] = {x: f"Value {n}" for n, x in enumerate(coloured)}
        for column, label in enumerate(header, start=1):
            self._put(1, column, label, "Heading")
        for number, row in enumerate(body, start=2):
            for column, value in enumerate(row, start=1):
                style = "Label" if column <= grid.sides else styles.get(value, "Value")
                self._put(number, column, value, style)
        self._sheet.freeze_panes = f"{column_name(grid.sides + 1)}2"
        self._sheet.print_title_cols = f"A:{column_name(grid.sides)}"
        if shape.size:
            self._add_totals(grid, shape)
            self._colour_edits(grid, coloured)

    def finish(self) -> Results:
        sheet = self._sheet
        for column in range(1, sheet.max_column + 1):
            width = min(self._widths.get(column, 0), _WIDEST_COLUMN)
            sheet.column_dimensions[column_name(column)].width = 1.1 * width + 2
        sheet.print_title_rows = "1:1"
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        return self._results

    def _add_totals(self, grid: PlanGrid, shape: Shape) -> None:
        """Add the totals. An empty row above the lower ones keeps them in place in a sort."""
        header, *body = grid.rows
        left, right, bottom = grid.sides + 1, len(header), len(grid.rows)
        for number, total in enumerate(totals_for(shape), start=2):
            self._put(bottom + number, 1, f"{total.heading}:", "Label")
            for column in range(left, right + 1):
                cells = f"{column_name(column)}2:{column_name(column)}{bottom}"
                result = total.value([row[column - 1] for row in body])
                self._put_formula(bottom + number, column, total.formula(cells), result)
            if len(shape.axes) > 1:
                self._put(1, right + number - 1, total.heading, "Heading")
                for at, row in enumerate(body, start=2):
                    cells = f"{column_name(left)}{at}:{column_name(right)}{at}"
                    result = total.value(row[grid.sides :])
                    self._put_formula(at, right + number - 1, total.formula(cells), result)

    def _colour_edits(self, grid: PlanGrid, coloured: Sequence[Scalar]) -> None:
        """Let a cell that is changed by hand take the colour of its new value."""
        first = f"{column_name(grid.sides + 1)}2"
        cells = f"{first}:{column_name(len(grid.rows[0]))}{len(grid.rows)}"
        tests = [f'{first}=""'] + [
            f"{first}={str(x).upper()}" if isinstance(x, bool) else is_label(first, str(x))
            for x in coloured
        ]
        for test, colour in zip(tests, ("FFFFFF", *_COLOURS)) if coloured else ():
            style = DifferentialStyle(fill=PatternFill("solid", bgColor=colour))
            rule = Rule("expression", formula=[test], dxf=style, stopIfTrue=True)
            self._sheet.conditional_formatting.add(cells, rule)

    def _put(self, row: int, column: int, value: Scalar | None, style: str) -> Cell:
        if type(value) in (int, float) and not _is_exact(value):
            value = repr(value)
        cell = self._sheet.cell(row, column)
        assert isinstance(cell, Cell)
        cell.value = tidy(value) if isinstance(value, str) else value
        if isinstance(value, str):
            cell.data_type = "s"  # or a text that starts with = would be a formula
        cell.style = f"Plan {style}"
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that it stays text when the cell is edited
        self._widths[column] = max(self._widths.get(column, 0), len(str(value or 0)))
        return cell

    def _put_formula(self, row: int, column: int, formula: str, result: float) -> None:
        cell = self._put(row, column, round(result, 2), "Sum")
        cell.value = f"={formula}"
        self._results[cell.coordinate] = result


def _is_exact(number: object) -> bool:
    return isinstance(number, int | float) and float(f"{number:.{_EXACT_DIGITS}g}") == number


def _title(name: str, taken: Sequence[str]) -> str:
    """A title that Excel accepts: short, without some characters, and unique in any letter case."""
    title = stem = re.sub(r"[][\\/*?:']", "_", name)[:_LONGEST_TITLE]
    number = 1
    while title.lower() in ("history", *map(str.lower, taken)):  # Excel keeps History for itself
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 4]} {number}"
    return title


def _with_results(file: io.BytesIO, results: Sequence[Results]) -> bytes:
    """Add each formula's result, which openpyxl omits, for viewers that do not calculate."""
    sheets = {f"xl/worksheets/sheet{n}.xml": each for n, each in enumerate(results, start=1)}
    output = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, _filled_in(data, sheets[name]) if name in sheets else data)
    return output.getvalue()


def _filled_in(xml: bytes, results: Results) -> bytes:
    return _FORMULA.sub(
        lambda found: f"{found[1]}<v>{results[found[2]]}</v>", xml.decode()
    ).encode()
