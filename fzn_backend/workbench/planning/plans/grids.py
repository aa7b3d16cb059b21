"""A decision as rows of cells with labels, as a CSV file or a sheet shows it."""

import csv
import io
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fzn_backend.workbench.driver.data.shapes import Scalar, Shape
from fzn_backend.workbench.driver.data.sheets.csv_files import guarded
from fzn_backend.workbench.driver.data.values import text_of
from fzn_backend.workbench.planning.plans.plan import Plan

Report: TypeAlias = Sequence[Sequence[Scalar | None]]  # rows of costs and broken rules
REPORT_TITLE = "Costs and broken rules"


@dataclass(frozen=True)
class PlanGrid:
    rows: list[list[Scalar | None]]  # the header first; None is an open cell
    sides: int  # how many columns hold labels

    @classmethod
    def of_array(cls, plan: Plan, shape: Shape) -> "PlanGrid":
        header: list[Scalar | None]
        *sides, top = shape.axes
        if not sides:
            sides, header = [top], [top.name if top.name.isidentifier() else "#", shape.name]
        else:
            header = [shape.name, *(axis.name for axis in sides[1:]), *top.labels]
        cells = iter(_cells(plan, shape))
        width = len(header) - len(sides)
        labels = itertools.product(*(axis.labels for axis in sides))
        return cls([header, *([*x, *itertools.islice(cells, width)] for x in labels)], len(sides))

    @classmethod
    def of_singles(cls, plan: Plan, shapes: list[Shape]) -> "PlanGrid":
        return cls([[shape.name, *_cells(plan, shape)] for shape in shapes], 1)


def _cells(plan: Plan, shape: Shape) -> list[Scalar | None]:
    values = plan.values[shape.name]
    cells: list[Scalar | None] = []
    for index in shape.indices():
        value = values.get(index)
        if isinstance(value, int | float):
            cells.append(value)
        else:
            cells.append(text_of(value, shape) if index in values else None)
    return cells


def csv_text(plan: Plan) -> str:
    """The plan's one array, and below it any single values."""
    shapes = list(plan.decisions.values())
    grids = [PlanGrid.of_array(plan, shape) for shape in shapes if shape.axes]
    if singles := [shape for shape in shapes if not shape.axes]:
        grids.append(PlanGrid.of_singles(plan, singles))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for grid in grids:
        if grid is not grids[0]:
            writer.writerow([])
        writer.writerows(map(_field, row) for row in grid.rows)
    # Without the mark, Excel takes the file for one in the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _field(cell: Scalar | None) -> str:
    if isinstance(cell, str):
        return guarded(cell)
    return "" if cell is None else repr(cell).lower()
