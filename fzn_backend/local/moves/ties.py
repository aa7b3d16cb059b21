"""Choices that a cost ties together, such as a patient's rooms on two nights in a row."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.disequalities import neighbour_lists
from fzn_backend.local.move import Move
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import packed, starts_of

_LARGEST_GROUP: Final = 64


def tied_pairs(model: Model) -> list[tuple[int, int]]:
    """The pairs whose difference has a cost that is least at 0, or counts in a sum unless 0."""
    readings = list(model.objective.terms)
    for variable in model.variables:
        if isinstance(variable, Sum) and len(variable.terms) > 2:
            readings += [term for term in variable.terms if isinstance(term[0], Sum)]
    pairs = [_pair_of(variable, function) for variable, function in readings]
    return sorted({pair for pair in pairs if pair is not None})


def _pair_of(variable: Variable, function: Function) -> tuple[int, int] | None:
    if not isinstance(variable, Sum) or len(variable.terms) != 2:
        return None
    (left, rising), (right, falling) = variable.terms
    are_choices = isinstance(left, Choice) and isinstance(right, Choice)
    if not are_choices or (rising.slope, falling.slope) != (1, -1):
        return None
    when_equal = right.domain.low - left.domain.low
    is_tie = function.preimage([(function.low, function.low)]) == [(when_equal, when_equal)]
    return (left.index, right.index) if is_tie else None


@final
class Ties:
    def __init__(self, pairs: list[tuple[int, int]], move: Move) -> None:
        neighbours = neighbour_lists(pairs, len(move.choices))
        self._move: Final = move
        self._neighbours: Final = packed([other for each in neighbours for other in each])
        self._starts: Final = starts_of(neighbours)
        self._group: Final = IndexSet(len(neighbours))

    def put_group(self, choice: i64, value: i64, only_equals: bool, moved: IndexSet) -> bool:
        """Give the value to the choice and to all that are tied to it, unless they have moved."""
        move, group = self._move, self._group
        group.clear()
        group.add(choice)
        done: i64 = 0
        while done < group.size <= _LARGEST_GROUP:
            member = group.at(done)
            done += 1
            if not move.put(member, value):
                return False
            for index in range(self._starts[member], self._starts[member + 1]):
                other = self._neighbours[index]
                is_equal = move.values[other] == move.values[choice]
                if (is_equal or not only_equals) and not moved.has(other):
                    group.add(other)
        move.work += 3 * done
        return True
