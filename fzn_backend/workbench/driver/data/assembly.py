"""Turning sheets and Python data into MiniZinc data, each name after those that it needs."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock, arrange, describe_missing
from fzn_backend.workbench.driver.data.declarations import Declaration, Declarations
from fzn_backend.workbench.driver.data.labels import quoted, suggestion
from fzn_backend.workbench.driver.data.open_sets import enum_of, free_axis, labels_along, range_of
from fzn_backend.workbench.driver.data.probe import evaluate, shape_of
from fzn_backend.workbench.driver.data.python import block_of
from fzn_backend.workbench.driver.data.shapes import Domain, Index, Shape, Value
from fzn_backend.workbench.driver.data.sheets.files import read_sheets
from fzn_backend.workbench.driver.data.sheets.layouts import Headings, blocks_in
from fzn_backend.workbench.driver.data.values import TICKS, Cell, members_in, read_value

Source: TypeAlias = Path | Mapping[str, Any]


class Assembly:
    """Call `add` for each source, and then `finish`."""

    def __init__(self, files: Mapping[str, str], encoding: str | None) -> None:
        """`files` has the text of the model and of its other data."""
        self.warnings: list[str] = []
        self._model = Declarations(files)
        self._encoding = encoding
        self._texts: dict[str, str] = {}
        self._sheet_files: dict[str, Path] = {}
        self._found: list[tuple[str, CellBlock]] = []
        self._pending: dict[
            str, tuple[str, CellBlock]
        ] = {}  # by name, with the file to write it to
        self._sets: dict[str, Domain] = {}

    def add(self, file: str, source: Source) -> None:
        """Find the values in a source. `file` names the MiniZinc data that they will become."""
        self._texts[file] = ""
        if isinstance(source, Path):
            self._sheet_files[file] = source
            blocks = list(self._in_sheets(source))
        else:
            blocks = list(self._in_python(source))
        self._found += [(file, block) for block in blocks]

    def finish(self) -> dict[str, str]:
        """Convert all that was added, and return the MiniZinc data of each file."""
        for file, block in sorted(self._found, key=lambda found: found[1].is_fallback):
            self._admit(file, block)
        enums = [name for name in self._pending if self._model.declared[name].is_enum]
        for name in enums:
            file, block = self._pending.pop(name)
            self._define(file, enum_of(name, members_in(block.entries[0][1]), self._model))
        self._take_set_from_labels(dimensions=1)
        while self._pending and (self._read_what_is_ready() or self._take_set_from_labels()):
            pass
        idle = [
            f"{path}: gives the model nothing"
            for file, path in self._sheet_files.items()
            if not self._texts[file] and all(file != each for each, _ in self._pending.values())
        ]
        self._check_complete(idle)
        self.warnings += [f"{each}; if it is a plan, it is not data" for each in idle]
        return self._texts

    def _in_sheets(self, path: Path) -> Iterator[CellBlock]:
        model = self._model
        # The name of a set that has its value is likely to be the heading of a column of labels.
        names = Headings(
            each
            for each in model.declared.values()
            if each.kind and not each.is_variable
            if each.index_sets or not each.is_set or model.is_open(each.name)
        )
        for sheet in read_sheets(path, self._encoding, names.is_known, self.warnings):
            yield from blocks_in(sheet, names)

    def _in_python(self, data: Mapping[str, Any]) -> Iterator[CellBlock]:
        declared = self._model.declared
        for name, value in data.items():
            place = f"data[{name!r}]"
            if name not in declared:
                hint = suggestion(str(name), declared)
                raise UserError(f"{place}: the model declares no such name{hint}")
            if declared[name].kind is None:
                raise UserError(f"{place}: a value of its type must come from a .dzn or .json file")
            yield block_of(name, value, len(declared[name].index_sets), place)

    def _admit(self, file: str, block: CellBlock) -> None:
        name = block.name
        other = self._pending[name][1].place if name in self._pending else None
        other = other or self._model.given_by.get(name)
        if other is None:
            self._pending[name] = file, block
        elif block.is_sheet and other.endswith(".mzn") and not block.is_fallback:
            self.warnings.append(f"{block.place}: is ignored, as {other} itself defines {name}")
        elif not block.is_fallback:
            raise UserError(f"{block.place}: {name} is given twice, here and in {other}")

    def _write(self, file: str, item: str) -> None:
        self._texts[file] += item
        self._model.add_data(file, item)

    def _define(self, file: str, domain: Domain, name: str | None = None) -> None:
        self._sets[name or domain.name] = domain
        self._write(file, f"{quoted(name or domain.name)} = {domain.set_literal()};\n")

    def _can_evaluate(self, expression: str) -> bool:
        names = self._model.needed_by([expression])
        return not any(name in self._pending or self._model.is_missing(name) for name in names)

    def _evaluate(self, expressions: list[str]) -> None:
        self._sets |= evaluate(self._model, set(expressions) - set(self._sets))

    def _take_set_from_labels(self, dimensions: int | None = None) -> bool:
        """Define open index sets by the labels of arrays: of all lists, or of one other array."""
        declared, has_defined = self._model.declared, False
        # An array that needs a value in each cell tells labels from notes best.
        for name in sorted(self._pending, key=lambda name: _may_be_empty(declared[name])):
            (file, block), each = self._pending[name], declared[name]
            if dimensions not in (None, len(each.index_sets)):
                continue
            for dimension, index_set in enumerate(each.index_sets):
                if not self._model.is_missing(index_set) or index_set in self._pending:
                    continue
                reading = self._best_reading(block, each)
                keys = reading.keys(dimension)
                if not keys or not isinstance(keys[0], Cell):
                    continue
                labels = labels_along(reading, dimension, _may_be_empty(each), self.warnings)
                if declared[index_set].is_enum:
                    self._define(file, enum_of(index_set, labels, self._model))
                else:
                    self._define(file, range_of(index_set, labels), index_set)
                has_defined = True
            if has_defined and dimensions is None:
                break
        return has_defined

    def _best_reading(self, block: CellBlock, declaration: Declaration) -> CellBlock:
        """The first reading of the block whose labels fit the index sets known so far."""
        known = [each for each in declaration.expressions() if self._can_evaluate(each)]
        if block.other_readings:
            self._evaluate(known)
        axes = [self._sets.get(each) for each in declaration.index_sets]
        return next((each for each in block.readings(axes) if each.fits(axes)), block)

    def _read_what_is_ready(self) -> bool:
        waiting = [self._model.declared[name] for name in self._pending]
        ready = [each for each in waiting if all(map(self._can_evaluate, each.expressions()))]
        self._evaluate([expression for each in ready for expression in each.expressions()])
        for each in ready:
            file, block = self._pending.pop(each.name)
            axes = [
                free_axis(block, dimension, self.warnings) if text == "int" else self._sets[text]
                for dimension, text in enumerate(each.index_sets)
            ]
            shape = shape_of(each, axes, self._sets)
            self._write(file, shape.assignment(_values(block, shape)))
        return bool(ready)

    def _check_complete(self, idle: list[str]) -> None:
        model = self._model
        missing = [x for x in model.declared.values() if model.is_missing(x.name)]
        if absent := [each for each in missing if each.name not in self._pending]:
            hint = f": a sheet needs {_layout_for(absent[-1])}" if self._sheet_files else ""
            listed = ", ".join(each.name for each in absent)
            raise UserError("; ".join([*idle, f"the data has no {listed}{hint}"]))
        if self._pending:
            raise UserError(f"the index sets of {', '.join(self._pending)} depend on each other")


def _may_be_empty(declaration: Declaration) -> bool:
    return declaration.is_set or declaration.is_optional


def _layout_for(declaration: Declaration) -> str:
    name, dimensions = declaration.name, len(declaration.index_sets)
    if dimensions > 1:
        return f"to be called {name}, with labels down the side and along the top"
    if dimensions == 1 or declaration.is_enum:
        return f"a column headed {name}" + (", beside a column of labels" if dimensions else "")
    return f"a row with {name} and its value"


def _values(block: CellBlock, shape: Shape) -> dict[Index, Value]:
    cells = arrange(block, shape)
    if missing := describe_missing(cells, shape):
        raise UserError(f"{block.place}: {missing}")
    if shape.kind == "bool" and not shape.is_set and not shape.is_optional:
        marks = {cell.text.lower() for cell in cells.values()} - {""}
        if marks and marks <= set(TICKS):  # where the true cells are ticked, the rest are false
            cells = {index: cell.holding(bool(cell.text)) for index, cell in cells.items()}
    values = {}
    for index, cell in cells.items():
        values[index] = value = read_value(cell, shape)
        if not shape.allows(value):
            shown = shape.literal(value)[:60]
            raise cell.error(f"{shape.cell_name(index)} is {shown}, outside {shape.domain}")
    return values
