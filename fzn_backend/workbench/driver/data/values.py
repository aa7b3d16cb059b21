"""Reading one cell as a value of a declared type, however it was typed or saved."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.labels import folded, suggestion, tidy
from fzn_backend.workbench.driver.data.shapes import Domain, Label, Scalar, Shape, Value

ABSENT = "<>"
TICKS = ("x", "✓", "✔")
_TRUE = (*TICKS, "true", "yes", "y", "t", "1", "ja", "wahr", "oui", "vrai", "sí", "verdadero")
_FALSE = ("false", "no", "n", "f", "0", "nein", "falsch", "non", "faux", "falso")
_LARGEST_INTEGER = 2**63 - 1
_LARGEST_SET = 1_000_000
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_MEMBER = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[,;\n]|$)|([^,;\n]+)')


@dataclass(frozen=True)
class Unreadable:
    """What a cell holds in place of a value. It is an error only if the cell is needed."""

    reason: str


@dataclass(frozen=True)
class Span:
    """A range among the members of a set."""

    first: object
    last: object


class Cell(NamedTuple):
    value: object  # None if it is empty, and a list for a set that is already taken apart
    place: str
    decimal_mark: str = ""  # the one that the file is known to use

    def error(self, message: str) -> UserError:
        return UserError(f"{self.place}: {message}")

    def holding(self, value: object) -> "Cell":
        return Cell(value, self.place, self.decimal_mark)

    @property
    def text(self) -> str:
        """The cell as a label."""
        match self.value:
            case None:
                return ""
            case Unreadable(reason):
                raise self.error(reason)
            case float(number) if number.is_integer():
                return str(int(number))
            case datetime.datetime() as moment:
                return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
            case datetime.time() as time:
                return time.isoformat("minutes")
        return tidy(str(self.value))

    def is_not(self, expected: str) -> UserError:
        if isinstance(self.value, datetime.date | datetime.time | datetime.timedelta):
            return self.error(
                f"expected {expected}, but found the date or time {self.text}; "
                "if that is not what was typed, format the cell as text and type it again"
            )
        shown = f'"{self.text[:60]}"' if self.text else "nothing"
        return self.error(f"expected {expected}, but found {shown}")


def read_value(cell: Cell, shape: Shape) -> Value:
    """Read a cell by its type. An empty one is the absent value, the empty set or empty text."""
    if shape.is_optional and (cell.value is None or cell.value == ABSENT):
        return None
    if shape.is_set:
        return frozenset(_read_set(cell, shape))
    return _read_scalar(cell, shape)


def text_of(value: Value, shape: Shape) -> str:
    """A value as it is written in a cell. Braces keep an empty set from being an empty cell."""
    if isinstance(value, frozenset):
        parts = (text_of(each, shape) for each in shape.in_order(value))
        safe = ('"' + x.replace('"', '""') + '"' if re.search('[,;"]', x) else x for x in parts)
        return "{" + ", ".join(safe) + "}"
    return tidy(value) if isinstance(value, str) else shape.literal(value)


def read_label(cell: Cell, axis: Domain) -> Label:
    if axis.members:
        if (label := axis.spellings.find(cell.text)) is not None:
            return label
    elif (number := whole_number(cell)) is not None and number in axis:
        return number
    raise UserError(f"{cell.is_not(f'one of {axis}')}{suggestion(cell.text, axis.members)}")


def whole_number(cell: Cell) -> int | None:
    number = _number(cell, is_whole=True)
    return int(number) if number is not None and number == int(number) else None


def members_in(cell: Cell) -> list[Cell]:
    """The parts of a list such as `Ann, "Öz, Lena"; Bo`, with or without braces."""
    if isinstance(cell.value, list):
        return [cell.holding(each) for each in cell.value]
    if not isinstance(cell.value, str):
        return [] if cell.value is None else [cell]
    text = cell.value.strip()
    text = text[1:-1] if text[:1] + text[-1:] in ("{}", "[]") else text
    parts = (inside.replace('""', '"') or bare.strip() for inside, bare in _MEMBER.findall(text))
    return [cell.holding(part) for part in parts if part]


def _read_scalar(cell: Cell, shape: Shape) -> Scalar:
    if isinstance(cell.value, list | dict | Span):
        raise cell.error(f"expected one value for {shape.name}, but found several")
    if shape.kind == "enum" and shape.domain is not None:
        return read_label(cell, shape.domain)
    if shape.kind == "string":
        return cell.value if isinstance(cell.value, str) else cell.text
    if shape.kind == "bool":
        word = folded(cell.text)
        if word not in _TRUE and word not in _FALSE:
            raise cell.is_not(f"true or false for {shape.name}")
        return word in _TRUE
    if shape.kind == "float":
        number = _number(cell, is_whole=False)
        if number is None or abs(number) > Decimal("1.7976931348623157e308"):
            raise cell.is_not(f"a number for {shape.name}")
        return float(number)
    whole = whole_number(cell)
    if whole is None:
        raise cell.is_not(f"a whole number for {shape.name}")
    if abs(whole) > _LARGEST_INTEGER:
        raise cell.error(f"{cell.text[:60]} is too large for MiniZinc")
    return whole


def _number(cell: Cell, is_whole: bool) -> Decimal | None:
    if isinstance(cell.value, int):
        return Decimal(cell.value)
    if isinstance(cell.value, float):
        if not math.isfinite(cell.value):
            return None
        # A formula such as 0.1 * 3 * 10 is only nearly whole.
        is_nearly_whole = is_whole and abs(cell.value - round(cell.value)) < 1e-9
        return Decimal(round(cell.value) if is_nearly_whole else repr(cell.value))
    text = unicodedata.normalize("NFKC", cell.text).replace("−", "-")
    if either := _EITHER_WAY.fullmatch(text):
        if is_whole or either[1] != cell.decimal_mark:
            thousands = text.replace(either[1], "")
            decimal = f"{text}0" if text[-3:] != "000" else text[:-4]
            raise cell.error(f"{text} can be read in two ways: write {thousands} or {decimal}")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return Decimal(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None


def _read_set(cell: Cell, shape: Shape) -> Iterator[Scalar]:
    labels = shape.domain if shape.kind == "enum" else None
    if labels is not None and isinstance(cell.value, str) and labels.spellings.find(cell.text):
        parts = [cell]  # one label, which may have a comma in it
    elif labels is None and isinstance(cell.value, str):
        parts = _numbers_in(cell)
    else:
        parts = members_in(cell)
    for part in parts:
        span = _span(part, labels)
        if span is None:
            yield _read_scalar(part, shape)
            continue
        first, last = (_read_scalar(part.holding(end), shape) for end in (span.first, span.last))
        between: range | list[Label]
        if labels is not None:
            order = list(labels.labels)
            between = order[order.index(str(first)) : order.index(str(last)) + 1]
        elif isinstance(first, int) and isinstance(last, int) and last - first < _LARGEST_SET:
            between = range(first, last + 1)
        else:
            raise cell.error(f"a range holds whole numbers, and at most {_LARGEST_SET:,}")
        if not between and isinstance(part.value, str):
            raise cell.error(f"the range {part.text} ends before it starts")
        yield from between


def _numbers_in(cell: Cell) -> list[Cell]:
    """Split a set of numbers. Spaces may also separate them, and `4-6` is a range."""
    text = unicodedata.normalize("NFKC", str(cell.value).replace("…", ".."))
    if re.search(r"\d[, ]0\d\d\b", text):
        raise cell.error(f"{cell.text} can be read in two ways: write thousands without a mark")
    text = re.sub(r"\s*\.\.\s*|(?<=\d)(?:[-–]| [-–] )(?=\d)", "..", text)
    return members_in(cell.holding(re.sub(r"\s+", ",", text.strip())))


def _span(part: Cell, labels: Domain | None) -> Span | None:
    if isinstance(part.value, Span):
        return part.value
    if not isinstance(part.value, str) or (labels and labels.spellings.find(part.value)):
        return None
    first, dots, last = part.value.partition("..")
    return Span(first, last) if dots else None
