"""How far values are from being distinct, a circuit, or each other's inverse."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.support.vectors import filled


@final
class Repeats(Invariant):
    """Counts the repeated values of an all_different that has too many values for a `Tally`."""

    def __init__(self, operands: Operands) -> None:
        super().__init__(20 * operands.count)
        self._operands: Final = operands

    def evaluate(self) -> i64:
        operands = self._operands
        return operands.count - len({operands.at(index) for index in range(operands.count)})


@final
class Subtours(Invariant):
    """Counts a circuit's extra subtours and open paths. An all_different is stated separately."""

    def __init__(self, successors: Operands, first_index: int, may_skip: bool) -> None:
        super().__init__(4 * successors.count)
        self._successors: Final = successors
        self._first_index: Final[i64] = first_index
        self._may_skip: Final = may_skip
        self._visits: Final = filled(successors.count, 0)
        self._stamp: i64 = 0

    def evaluate(self) -> i64:
        successors = self._successors
        self._stamp += 1
        walks: i64 = 0
        faults: i64 = 0
        for start in range(successors.count):
            if self._visits[start] == self._stamp:
                continue
            if successors.at(start) - self._first_index == start:
                faults += int(not self._may_skip)
                continue
            walks += 1
            node = start
            while 0 <= node < successors.count and self._visits[node] != self._stamp:
                self._visits[node] = self._stamp
                node = successors.at(node) - self._first_index
            faults += int(node != start)
        return faults + max(walks - 1, i64(0))


@final
class Mismatches(Invariant):
    """The violation of `inverse`: it counts the indices i for which back[there[i]] is not i."""

    def __init__(self, there: Operands, first: int, back: Operands, first_back: int) -> None:
        super().__init__(4 * there.count)
        self._there: Final = there
        self._back: Final = back
        self._first: Final[i64] = first
        self._first_back: Final[i64] = first_back

    def evaluate(self) -> i64:
        there, back = self._there, self._back
        faults = max(back.count - there.count, i64(0))
        for index in range(there.count):
            image = there.at(index) - self._first_back
            if not 0 <= image < back.count or back.at(image) != index + self._first:
                faults += 1
        return faults
