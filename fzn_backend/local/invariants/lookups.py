"""How far a word is from an automaton's language, and a tuple from a table."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.model.constraints import Regular
from fzn_backend.support.ranges import intersection, members
from fzn_backend.support.vectors import filled, packed

_MOST_CELLS_TO_SCAN: Final = 200


@final
class Refusals(Invariant):
    """The violation of `regular`: the letters without a transition, plus 1 for a rejecting end.

    After such a letter, the automaton goes on from the state to which that letter most often leads.
    """

    def __init__(self, regular: Regular, word: Operands) -> None:
        super().__init__(3 * word.count)
        self._word: Final = word
        self._letters: Final[i64] = regular.automaton.letter_count
        self._start: Final[i64] = (
            regular.start if 1 <= regular.start <= regular.automaton.state_count else 0
        )
        states, letters = (
            range(1, regular.automaton.state_count + 1),
            range(1, regular.automaton.letter_count + 1),
        )
        self._is_rejecting: Final = filled(regular.automaton.state_count + 1, 1)
        for state in members(intersection([(1, regular.automaton.state_count)], regular.accepting)):
            self._is_rejecting[state] = 0
        # By state and letter: twice the next state, plus 1 if there is no such transition.
        self._steps: Final = filled((regular.automaton.state_count + 1) * self._letters, 1)
        for letter in letters:
            targets = [regular.automaton.after(state, letter) for state in states]
            usual = _commonest([target for target in targets if target])
            for state, target in enumerate(targets, 1):
                step = 2 * target if target else 2 * (usual or state) + 1
                self._steps[state * self._letters + letter - 1] = step

    def evaluate(self) -> i64:
        state = self._start
        faults: i64 = 0
        for index in range(self._word.count):
            letter = self._word.at(index)
            step = 2 * state + 1
            if 1 <= letter <= self._letters:
                step = self._steps[state * self._letters + letter - 1]
            state = step >> 1
            faults += step & 1
        return faults + self._is_rejecting[state]


@final
class TableDistance(Invariant):
    """The Hamming distance to the nearest row of a table. In a large table any miss counts as 1."""

    def __init__(self, operands: Operands, cells: list[int]) -> None:
        width = int(operands.count)
        is_small = len(cells) <= _MOST_CELLS_TO_SCAN
        super().__init__(len(cells) + width if is_small else 40 + 8 * width)
        self._operands: Final = operands
        self._cells: Final = packed(cells if is_small else [])
        starts = [] if is_small else list(range(0, len(cells), width))
        self._rows: Final = {tuple(cells[start : start + width]) for start in starts}

    def evaluate(self) -> i64:
        operands = self._operands
        if self._rows:
            return int(tuple([operands.at(k) for k in range(operands.count)]) not in self._rows)
        least = operands.count
        start: i64 = 0
        while least and start < len(self._cells):
            misses: i64 = 0
            for column in range(operands.count):
                if operands.at(column) != self._cells[start + column]:
                    misses += 1
            least = min(least, misses)
            start += operands.count
        return least


def _commonest(items: list[int]) -> int:
    counts = {0: 0}
    for item in items:
        counts[item] = counts.get(item, 0) + 1
    return max(counts, key=lambda item: counts[item])
