"""The totals of a saved grid: formulas, so that they follow edits, and their present values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from fzn_backend.workbench.driver.data.shapes import Label, Scalar, Shape
from fzn_backend.workbench.driver.data.values import ABSENT

_MOST_COUNTED = 12  # values that each get a total of their own
_LONGEST_TEXT = 255  # in a formula, for Excel


@dataclass(frozen=True)
class SheetTotal:
    heading: str  # it starts with Total, which is how reading knows to skip it
    formula: Callable[[str], str]  # of a range of cells
    value: Callable[[Sequence[Scalar | None]], float]


def totals_for(shape: Shape) -> list[SheetTotal]:
    if shape.kind == "bool" and not shape.is_set:
        return [SheetTotal("Total", lambda cells: f"COUNTIF({cells},TRUE)", _sum)]
    labels = few_values(shape, _MOST_COUNTED)
    counts = [
        SheetTotal(f"Total {label}", partial(_count_formula, label), partial(_count, label))
        for label in (labels if labels != [0, 1] else [])
    ]
    if shape.kind in ("int", "float") and not shape.is_set:
        return [SheetTotal("Total", lambda cells: f"SUM({cells})", _sum), *counts]
    return counts or [SheetTotal("Total filled", _filled_formula, _filled)]


def few_values(shape: Shape, most: int) -> list[Label]:
    """The labels or whole numbers that a cell can hold, unless they are more than `most`."""
    domain = shape.domain
    if domain is None or shape.is_set or shape.kind == "float" or domain.size > most:
        return []
    return [label for label in domain.labels if len(str(label)) <= _LONGEST_TEXT // 2]


def is_label(cells: str, label: Label) -> str:
    """A formula's test. Unlike COUNTIF, it takes no character of the label for a wildcard."""
    text = str(label).replace('"', '""')
    return f'EXACT({cells},"{text}")'


def _count_formula(label: Label, cells: str) -> str:
    return f"SUMPRODUCT(--{is_label(cells, label)})"


def _count(label: Label, cells: Sequence[Scalar | None]) -> int:
    return cells.count(label)


def _sum(cells: Sequence[Scalar | None]) -> float:
    return sum(each for each in cells if isinstance(each, int | float))


def _filled_formula(cells: str) -> str:
    return f'SUMPRODUCT(({cells}<>"")*({cells}<>"{ABSENT}")*({cells}<>"{{}}"))'


def _filled(cells: Sequence[Scalar | None]) -> int:
    return sum(each not in (None, ABSENT, "{}") for each in cells)
