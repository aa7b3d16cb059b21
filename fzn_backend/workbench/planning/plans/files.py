"""Reading and saving a plan in the format that its file's name asks for."""

import contextlib
import dataclasses
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock
from fzn_backend.workbench.driver.data.sheets.files import (
    SHEET_SUFFIXES,
    read_sheets,
)
from fzn_backend.workbench.driver.data.sheets.layouts import Headings, blocks_in
from fzn_backend.workbench.driver.data.sheets.sheet import MOST_CELLS
from fzn_backend.workbench.driver.encodings import (
    check_is_file,
    read_text,
    unreadable,
)
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.dzn_plans import dzn_blocks, dzn_text
from fzn_backend.workbench.planning.plans.grids import REPORT_TITLE, Report, csv_text
from fzn_backend.workbench.planning.plans.json_plans import json_blocks, json_text, solution_blocks
from fzn_backend.workbench.planning.plans.plan import Plan, ignoring
from fzn_backend.workbench.planning.plans.totals import totals_for

_TEXT_WRITERS = {".csv": csv_text, ".json": json_text, ".dzn": dzn_text}
_MOST_COLUMNS = 16_384  # of a sheet, for Excel


def plan_of_solution(decisions: Decisions, solution: str | Mapping[str, Any]) -> Plan:
    """Read a solution in MiniZinc's dzn or JSON. `Decisions.shown_by` makes it show them all."""
    if isinstance(solution, str):
        return Plan.of_blocks(decisions, dzn_blocks(solution, "the solution", decisions))
    return Plan.of_blocks(decisions, solution_blocks(solution, "the solution", decisions))


def read_plan(path: Path, decisions: Decisions, encoding: str | None = None) -> Plan:
    """Read a plan, in which a missing cell is open. The caller must show its `warnings`."""
    suffix = _suffix(path)
    check_is_file(path)
    warnings: list[str] = []
    variables = decisions.with_worked_out()
    if suffix in SHEET_SUFFIXES:
        blocks = _sheet_blocks(path, decisions, encoding, warnings)
    else:
        try:
            text = read_text(path, encoding, warnings)
        except OSError as error:
            raise unreadable(path, error) from None
        blocks = (json_blocks if suffix == ".json" else dzn_blocks)(text, str(path), variables)
    if stale := list(dict.fromkeys(each.name for each in blocks if each.name not in decisions)):
        warnings.append(f"{path}: {ignoring(stale)}")
    blocks = [block for block in blocks if block.name in decisions]
    if not blocks:
        raise UserError(f"{path}: has none of the model's decisions: {', '.join(decisions)}")
    given = {block.name for block in blocks}
    if others := [name for name in decisions if name not in given]:
        warnings.append(f"{path}: has no {', '.join(others)}, which is left open")
    return Plan.of_blocks(decisions, blocks, warnings)


def check_can_save(path: Path, decisions: Decisions) -> None:
    """Refuse, before solving, a place or a format that could not hold the model's plan."""
    suffix = _suffix(path)
    target = path.resolve()
    is_locked = target.exists() and not (target.is_file() and os.access(target, os.W_OK))
    if is_locked or not target.parent.is_dir() or not os.access(target.parent, os.W_OK):
        raise UserError(f"{path}: cannot write a file there")
    if not decisions:
        raise UserError(f"{path}: the model has no decisions to save")
    if reason := _why_not(suffix, decisions):
        raise UserError(f"{path}: {reason}")


def save_plan(plan: Plan, path: Path, report: Report = ()) -> None:
    """Replace the file in one step. Only a workbook shows the report.

    Its first row is a heading, and so is each row that follows an empty one.
    """
    check_can_save(path, plan.decisions)
    if writer := _TEXT_WRITERS.get(_suffix(path)):
        data = writer(plan).encode()
    else:  # openpyxl is slow to import
        from fzn_backend.workbench.planning.plans.workbook import workbook_bytes

        data = workbook_bytes(plan, report)
    target = path.resolve()
    draft = target.with_name(f".plan-{uuid.uuid4().hex[:8]}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise UserError(f"{path}: cannot be saved: {(error.strerror or '').lower()}") from None
    finally:
        draft.unlink(missing_ok=True)


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in (".xlsx", *_TEXT_WRITERS):
        raise UserError(f"{path}: the name of a plan ends in .xlsx, .csv, .json or .dzn")
    return path.suffix.lower()


def _why_not(suffix: str, decisions: Decisions) -> str | None:
    arrays = [shape for shape in decisions.values() if shape.axes]
    if suffix == ".csv" and len(arrays) > 1:
        names = ", ".join(shape.name for shape in arrays)
        return f"CSV holds one array, and the model decides {names}: use .xlsx, .json or .dzn"
    if suffix == ".dzn":
        odd = (label for label, literal in decisions.members() if literal.startswith("["))
        if label := next(odd, None):
            return f"a .dzn file cannot spell the label {label}: use .xlsx or .json"
    if suffix in SHEET_SUFFIXES:
        cells = 2 * len(decisions)
        for shape in arrays:
            width = int(shape.axes[-1].size) if len(shape.axes) > 1 else 1
            margin = len(shape.axes) + (len(totals_for(shape)) if suffix == ".xlsx" else 0)
            cells += (width + margin) * (shape.size // max(width, 1) + margin)
            if suffix == ".xlsx" and width + margin > _MOST_COLUMNS:
                return f"a sheet has too few columns for {shape.name}: use .json or .dzn"
        if cells > MOST_CELLS:
            return f"the plan would have more than {MOST_CELLS:,} cells: use .json or .dzn"
    return None


def _sheet_blocks(
    path: Path, decisions: Decisions, encoding: str | None, warnings: list[str]
) -> list[CellBlock]:
    names = Headings(decisions.model.declared[name] for name in decisions.with_worked_out())
    sheets = read_sheets(path, encoding, names.is_known, warnings)
    sheets = [sheet for sheet in sheets if sheet.rows and sheet.title != REPORT_TITLE]
    blocks = [block for sheet in sheets for block in blocks_in(sheet, names)]
    grids = [name for name, shape in decisions.items() if len(shape.axes) > 1]
    if not blocks and len(sheets) == len(grids) == 1:  # a hand-made grid need not say what it is
        return blocks_in(dataclasses.replace(sheets[0], title=grids[0]), names)
    return blocks
