"""Constraints that read an array as a function from its indices to indices."""

from collections.abc import Callable, Sequence
from typing import Final


def subcircuit(x: Sequence[int], first_index: int) -> bool:
    """The nodes that are not their own successor form one cycle, or there are none."""
    successor = dict(enumerate(x, first_index))
    if set(successor.values()) != set(successor):
        return False
    moved = [node for node, following in successor.items() if node != following]
    if not moved:
        return True
    node, length = successor[moved[0]], 1
    while node != moved[0]:
        node, length = successor[node], length + 1
    return length == len(moved)


def circuit(x: Sequence[int], first_index: int) -> bool:
    """As in MiniZinc's library, no node is its own successor, not even a single one."""
    no_loop = all(node != following for node, following in enumerate(x, first_index))
    return no_loop and subcircuit(x, first_index)


def inverse(f: Sequence[int], f_first_index: int, g: Sequence[int], g_first_index: int) -> bool:
    return set(enumerate(f, f_first_index)) == {(i, j) for j, i in enumerate(g, g_first_index)}


DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "fzn_backend_circuit": circuit,
    "fzn_backend_subcircuit": subcircuit,
    "fzn_backend_inverse": inverse,
}
