"""Index sets that the model leaves to the labels in the data."""

from collections.abc import Sequence

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock, Position
from fzn_backend.workbench.driver.data.declarations import Declarations
from fzn_backend.workbench.driver.data.labels import folded, identifier_for, quoted
from fzn_backend.workbench.driver.data.shapes import Domain
from fzn_backend.workbench.driver.data.values import Cell, whole_number


def labels_along(
    block: CellBlock, dimension: int, may_be_empty: bool, warnings: list[str]
) -> list[Cell]:
    """The labels of one dimension, each once, without totals and notes.

    `may_be_empty` says whether a label with only empty cells could be meant as one.
    """
    keys = [key for key in block.keys(dimension) if isinstance(key, Cell)]
    labels: dict[str, Cell] = {}
    for key in keys:
        if key.place in block.asides and may_be_empty:
            raise key.error(
                f'"{key.text[:60]}" could be a label or a note: delete it, or the empty row above'
            )
        if key.place in block.asides or block.is_surely_total(key):
            kind = "note" if key.place in block.asides else "total"
            warnings.append(f'{key.place}: "{key.text[:60]}" is taken for a {kind}, not a label')
        elif not key.text:
            raise key.is_not("a label")
        else:
            labels.setdefault(folded(key.text), key)
    found = list(labels.values())
    if found and block.is_total(found[-1]):
        raise found[-1].error(
            f'"{found[-1].text}" could be a label or a total: call it Total, or do not put it last'
        )
    return found


def enum_of(name: str, labels: Sequence[Cell], model: Declarations) -> Domain:
    members: dict[str, str] = {}
    seen: set[str] = set()
    for cell in labels:
        if not cell.text or isinstance(cell.value, list):
            raise cell.is_not(f"a label for {name}")
        if cell.text in seen:
            raise cell.error(f"{name} has {cell.text} twice")
        seen.add(cell.text)
        members[cell.text] = quoted(identifier_for(cell.text, model))
    return Domain(name, members)


def range_of(name: str, labels: Sequence[Cell]) -> Domain:
    """The labels as an index set of whole numbers, which can have no gaps."""
    numbers = {}
    for cell in labels:
        if (number := whole_number(cell)) is None:
            raise cell.is_not("a whole number as a label")
        numbers[number] = cell
    for number, cell in numbers.items():
        if number - 1 not in numbers and number != min(numbers):
            raise UserError(f"{cell.place}: there is a label {number}, but no {number - 1}")
    return Domain(name, ranges=((min(numbers), max(numbers)),)) if numbers else Domain("1..0")


def free_axis(block: CellBlock, dimension: int, warnings: list[str]) -> Domain:
    """The index set of a dimension that is declared as `int`."""
    keys = block.keys(dimension)
    if keys and isinstance(keys[0], Position):
        return Domain("int", ranges=((1, keys[0].length),))
    return range_of("int", labels_along(block, dimension, False, warnings))
