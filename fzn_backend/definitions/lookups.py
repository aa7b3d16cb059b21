"""Constraints that look values up in an array, a table or an automaton."""

from collections.abc import Callable, Container, Sequence
from typing import Final


def element(index: int, cells: Sequence[int], result: int) -> bool:
    return 1 <= index <= len(cells) and cells[index - 1] == result


def element2d(
    row: int,
    column: int,
    first_row: int,
    first_column: int,
    columns: int,
    cells: Sequence[int],
    result: int,
) -> bool:
    index = (row - first_row) * columns + (column - first_column) + 1
    return 0 <= column - first_column < columns and element(index, cells, result)


def table(x: Sequence[int], flat_rows: Sequence[int]) -> bool:
    """Rows of no columns cannot be counted once flattened, so an empty `x` always matches."""
    row, cells = list(x), list(flat_rows)
    width = len(row)
    return width == 0 or any(cells[i : i + width] == row for i in range(0, len(cells), width))


def regular(
    x: Sequence[int],
    states: int,
    symbols: int,
    transitions: Sequence[int],
    start: int,
    accepting: Container[int],
) -> bool:
    state = start
    for symbol in x:
        if not (1 <= state <= states and 1 <= symbol <= symbols):
            return False
        state = transitions[(state - 1) * symbols + symbol - 1]
    return 1 <= state <= states and state in accepting


DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "array_int_element": element,
    "array_var_int_element": element,
    "array_bool_element": element,
    "array_var_bool_element": element,
    "fzn_backend_element2d": element2d,
    "fzn_backend_table": table,
    "fzn_backend_regular": regular,
}
