"""Finds the ranges in which an inner node can change without affecting the nodes that read it.

Of x - y, a model often asks only whether it is 0. Most changes of x then need go no further.
"""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.nodes import LARGEST, Nodes, terms_in
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum
from fzn_backend.support.vectors import filled

_LARGEST_VALUE: Final = 2**30  # the trail must hold it


@final
class Plateaus:
    """Records for each node the values below and above which all functions of it are constant."""

    def __init__(self, nodes: Nodes) -> None:
        readers: list[set[Function]] = [set() for _ in range(nodes.first_leaf)]
        terms = [term for node in nodes.all for term in node.terms]
        for variable, function in terms + [t for x in nodes.tallies for t in terms_in(x.operands)]:
            readers[nodes.of_variable[variable.index].number].add(function)
        # By node: the end of the lower plateau, the start of the upper, and 1 if they are level.
        self._cells: Final = filled(3 * nodes.first_leaf, 0)
        for node in nodes.all[nodes.choice_count : nodes.first_leaf]:
            cells, functions = [-2 * LARGEST, 2 * LARGEST, 0], readers[node.number]
            is_plain = isinstance(node.subject, Sum) and node.cost is None and node.allowed is None
            if is_plain and max(-node.low, node.high) < _LARGEST_VALUE:
                cells[0] = min([_end_of_lower(function) for function in functions])
                cells[1] = max([_start_of_upper(function) for function in functions])
                cells[2] = int(all(f.at(f.domain.high) == 0 for f in functions))
            for offset, cell in enumerate(cells):
                self._cells[3 * node.number + offset] = cell

    def hide(self, node: i64, old: i64, new: i64) -> bool:
        lower, upper = self._cells[3 * node], self._cells[3 * node + 1]
        if self._cells[3 * node + 2]:
            # This has no branches, because the processor could not predict them.
            return (((lower - old) & (old - upper)) | ((lower - new) & (new - upper))) >= 0
        return max(old, new) <= lower or min(old, new) >= upper


def _end_of_lower(function: Function) -> int:
    end = function.domain.low
    for value, height in function.corners():
        if height != 0:
            break
        end = value
    return end


def _start_of_upper(function: Function) -> int:
    start, top = function.corners()[-1]
    for value, height in reversed(function.corners()):
        if height != top:
            break
        start = value
    return start
