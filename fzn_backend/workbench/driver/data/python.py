"""Python's containers, NumPy's arrays and pandas' objects as blocks of cells.

Neither library is imported here: whoever passes one of their objects has imported it.
"""

import enum
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from decimal import Decimal
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock, Key, Position
from fzn_backend.workbench.driver.data.values import Cell, Unreadable


def plain(value: Any) -> object:
    """A value as a cell holds it: a number, text, a date, None, or a list for a set."""
    if isinstance(value, enum.Enum):
        return value.name
    if _is(value, "numpy", "datetime64"):
        return value.astype("datetime64[s]").item()
    if _is(value, "numpy", "generic") or (_is(value, "numpy", "ndarray") and not value.ndim):
        value = value.item()
    if (pandas := sys.modules.get("pandas")) and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, int | str):
        return value
    if isinstance(value, numbers.Real | Decimal):
        return None if math.isnan(value) else float(value)
    if isinstance(value, Mapping) or _is(value, "pandas", "DataFrame"):
        return Unreadable("has labels where a value was expected")
    if isinstance(value, set | frozenset):  # in an order that is the same in every run
        return sorted(map(plain, value), key=lambda x: (0, x) if type(x) is int else (1, str(x)))
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(each) for each in value]
    return value


def block_of(
    name: str,
    value: object,
    dimensions: int,
    place: str,
    convert: Callable[[Any], object] = plain,
) -> CellBlock:
    """The cells of a value. Dicts and pandas' objects go by label, and the rest by position."""
    entries = [
        (keys, Cell(convert(each), where, "."))
        for keys, each, where in _entries(value, dimensions, place)
    ]
    return CellBlock(name, place, entries)


def _entries(value: Any, depth: int, place: str) -> Iterator[tuple[tuple[Key, ...], object, str]]:
    if depth == 0:
        yield (), value, place
        return
    for keys, inner, where in _level(value, depth, place):
        if len(keys) > depth:
            raise UserError(f"{where}: has more labels than the array has dimensions")
        for more, each, inner_place in _entries(inner, depth - len(keys), where):
            yield (*keys, *more), each, inner_place


def _level(value: Any, depth: int, place: str) -> Iterator[tuple[tuple[Key, ...], object, str]]:
    """The outermost parts of a container, each with its keys and its place."""
    if _is(value, "pandas", "DataFrame"):
        if depth == 1 and len(value.columns) == 1:
            yield from _level(value.iloc[:, 0], depth, place)
        elif depth == 1:
            raise UserError(f"{place}: is a DataFrame, but the array has one dimension")
        else:  # as objects, or a row of whole numbers and floats would become all floats
            rows = [row for _, row in value.astype(object).iterrows()]
            yield from _labelled(value.index, rows, place)
    elif _is(value, "pandas", "Series"):
        yield from _labelled(value.index, value, place)
    elif isinstance(value, Mapping):
        yield from _labelled(value, value.values(), place)
    elif (items := _as_list(value)) is not None:
        for number, each in enumerate(items):
            yield (Position(number, len(items), place),), each, f"{place}[{number}]"
    else:
        wanted = "a list or a dict" + (f" with {depth} dimensions" if depth > 1 else "")
        raise UserError(f"{place}: expected {wanted}, but found {repr(value)[:60]}")


def _as_list(value: Any) -> list[object] | None:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    is_ordered = isinstance(value, Iterable) and not isinstance(value, Set)
    return list(value) if is_ordered and not is_scalar else None


def _labelled(
    labels: Any, values: Iterable[object], place: str
) -> Iterator[tuple[tuple[Key, ...], object, str]]:
    is_default = _is(labels, "pandas", "RangeIndex") and (labels.start, labels.step) == (0, 1)
    for row, (label, each) in enumerate(zip(labels, values)):
        parts = [plain(part) for part in (label if isinstance(label, tuple) else [label])]
        where = f"{place}[{', '.join(map(repr, parts))}]"
        if is_default and labels.name is None:
            yield (Position(row, len(labels), place, is_default_index=True),), each, where
        else:
            yield tuple(Cell(part, where) for part in parts), each, where


def _is(value: object, library: str, kind: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, getattr(module, kind))
