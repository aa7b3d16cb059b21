"""How far a word is from an automaton's language, and a tuple from a table."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Incremental, Invariant, Operands
from fzn_backend.local.nodes import LARGEST
from fzn_backend.model.constraints import Regular
from fzn_backend.support.automaton import Automaton
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import intersection, members
from fzn_backend.support.vectors import filled, first_at_least, packed, starts_of

_BLAMED_LETTERS: Final = 6


@final
class RowsByValue:
    """For each column and value of a table, a list of the rows that have it. List 0 is empty."""

    def __init__(self, width: int, cells: list[int]) -> None:
        self.count: Final[i64] = len(cells) // width
        lists: list[list[int]] = [[]]
        values: list[vec[i64]] = []
        self._first_lists: Final = filled(width, 0)
        for column in range(width):
            by_value: dict[int, list[int]] = {}
            for row, value in enumerate(cells[column::width]):
                if abs(value) <= LARGEST:
                    by_value.setdefault(value, []).append(row)
            self._first_lists[column] = len(lists)
            values.append(packed(sorted(by_value)))
            lists += [by_value[value] for value in sorted(by_value)]
        self._values: Final = vec[vec[i64]](values)
        self.rows: Final = packed([row for each in lists for row in each])
        self.starts: Final = starts_of(lists)

    def list_of(self, column: i64, value: i64) -> i64:
        values = self._values[column]
        index = first_at_least(values, value)
        is_listed = index < len(values) and values[index] == value
        return self._first_lists[column] + index if is_listed else i64(0)


@final
class Refusals(Incremental):
    """The violation of `regular`: the letters without a transition, plus 1 for a rejecting end.

    After such a letter, the automaton goes on from the state to which that letter most often leads.
    """

    def __init__(self, regular: Regular, word: Operands, steps: vec[i64]) -> None:
        super().__init__(word)
        state_count = regular.automaton.state_count
        self._steps: Final = steps
        self._letters: Final[i64] = regular.automaton.letter_count
        self._start: Final[i64] = regular.start if 1 <= regular.start <= state_count else 0
        self._is_rejecting: Final = filled(state_count + 1, 1)
        for state in members(intersection([(1, state_count)], regular.accepting)):
            self._is_rejecting[state] = 0
        self._states: Final = filled(word.count + 1, self._start)  # before each letter
        self._faults: Final = filled(word.count, 0)
        self._fault_count: i64 = 0

    def evaluate(self) -> i64:
        """Rereads from each changed letter, until the automaton is back in its earlier state."""
        word, states, faults, changed = self.operands, self._states, self._faults, self.changed
        self.work = 4
        index: i64 = 0
        while index < word.count:
            start = word.count
            for place in range(changed.size):
                if index <= changed.at(place) < start:
                    start = changed.at(place)
            index, goes_on = start, start < word.count
            while goes_on:
                letter, step = word.at(index), 2 * states[index] + 1
                if 1 <= letter <= self._letters:
                    step = self._steps[states[index] * self._letters + letter - 1]
                self._fault_count += (step & 1) - faults[index]
                faults[index] = step & 1
                index += 1
                goes_on = index < word.count and (states[index] != step >> 1 or changed.has(index))
                states[index] = step >> 1
            self.work += changed.size + 4 * (index - start)
        changed.clear()
        return self._fault_count + self._is_rejecting[states[word.count]]

    def culprit(self, random: RandomGenerator) -> i64:
        """A letter that was refused, or one shortly before it."""
        count = self.operands.count
        index = random.below(count)
        if self._fault_count:
            while not self._faults[index]:
                index = index + 1 if index + 1 < count else i64(0)
        return max(index - random.below(1 + random.below(_BLAMED_LETTERS)), i64(0))


@final
class TableDistance(Incremental):
    """The Hamming distance to the nearest row of a table, from each row's count of misses."""

    def __init__(self, operands: Operands, rows: RowsByValue) -> None:
        super().__init__(operands)
        self._rows: Final = rows
        self._lists: Final = filled(operands.count, 0)  # by column, the list of the rows it matches
        self._misses: Final = filled(rows.count, operands.count)
        self._rows_by_misses: Final = filled(operands.count + 1, 0)
        self._rows_by_misses[operands.count] = rows.count

    def evaluate(self) -> i64:
        self.work = 4
        while self.changed.size:
            column = self.changed.pop()
            matched = self._rows.list_of(column, self.operands.at(column))
            if matched != self._lists[column]:
                self._count_misses(self._lists[column], 1)
                self._count_misses(matched, -1)
                self._lists[column] = matched
        least: i64 = 0
        while least < self.operands.count and not self._rows_by_misses[least]:
            least += 1
        return least

    def _count_misses(self, matched: i64, step: i64) -> None:
        rows, misses, by_misses = self._rows, self._misses, self._rows_by_misses
        for index in range(rows.starts[matched], rows.starts[matched + 1]):
            row = rows.rows[index]
            by_misses[misses[row]] -= 1
            misses[row] += step
            by_misses[misses[row]] += 1
        self.work += 4 + 2 * (rows.starts[matched + 1] - rows.starts[matched])


@final
class TableMiss(Invariant):
    """1 unless the operands are a row. It is for tables in which too many rows share a value."""

    def __init__(self, operands: Operands, rows: set[tuple[int, ...]]) -> None:
        super().__init__(40 + 8 * operands.count)
        self._operands: Final = operands
        self._rows: Final = rows

    def evaluate(self) -> i64:
        operands = self._operands
        return int(tuple([operands.at(k) for k in range(operands.count)]) not in self._rows)


def steps_of(automaton: Automaton) -> vec[i64]:
    """By state and letter: twice the next state, plus 1 if there is no such transition."""
    letters = automaton.letter_count
    steps = filled((automaton.state_count + 1) * letters, 1)
    for letter in range(1, letters + 1):
        targets = [automaton.after(state, letter) for state in range(1, automaton.state_count + 1)]
        usual = _commonest([target for target in targets if target])
        for state, target in enumerate(targets, 1):
            steps[state * letters + letter - 1] = 2 * target if target else 2 * (usual or state) + 1
    return steps


def _commonest(items: list[int]) -> int:
    counts = {0: 0}
    for item in items:
        counts[item] = counts.get(item, 0) + 1
    return max(counts, key=lambda item: counts[item])
