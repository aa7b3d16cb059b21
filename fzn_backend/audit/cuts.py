"""Each cut's derivation, checked exactly. Unlike the rest of the audit, this is no sample."""

from itertools import combinations
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.audit.violations import contains
from fzn_backend.errors import AuditError
from fzn_backend.model.constraints import AllDifferent, Constraint, Rule
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.relaxation.cuts.derivations import CliqueCut, Cut, KnapsackCut, SplitCut
from fzn_backend.relaxation.linear.meanings import Corners, Indicators
from fzn_backend.relaxation.linear.program import Program, Row
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled

_OUT_OF_REACH: Final = 1 << 61


@final
class CutAudit:
    """Checks each cut against the rows that it was derived from, which were audited before.

    `lows` and `highs` are the columns' ranges at the root.
    """

    def __init__(self, program: Program, lows: list[int], highs: list[int], clock: Clock) -> None:
        self._lows: Final = lows
        self._highs: Final = highs
        self._clock: Final = clock
        self._columns: Final[dict[Variable, dict[int, int]]] = {}  # by value
        self._mixed: Final = program.fractional
        for meaning in program.meanings:
            if isinstance(meaning, Indicators) and len(meaning.choices) == 1:
                self._columns[meaning.choices[0]] = meaning.columns
            elif isinstance(meaning, Corners):
                self._columns[meaning.variable] = meaning.columns

    def check(self, cut: Cut) -> None:
        row = cut.row
        if row.low is not None or row.high is None:
            raise AuditError("a cut has a side that was not derived")
        if isinstance(cut, CliqueCut):
            if not self._holds_for_clique(cut, row.high):
                raise AuditError("a clique cut counts values that can be taken together")
        elif isinstance(cut, KnapsackCut):
            if not self._holds_for_knapsack(cut, row.high):
                raise AuditError("a knapsack cut rules out a packing that fits")
        elif not (isinstance(cut, SplitCut) and self._holds_on_both_sides(cut, row.high)):
            raise AuditError("a Gomory cut does not follow from its rows")

    def _holds_for_clique(self, cut: CliqueCut, limit: int) -> bool:
        left = _entries_of(cut.row)
        for variable, value in cut.literals:
            columns = self._columns[variable]
            if value in columns:
                _add(left, {columns[value]: 1}, -1)
            else:  # the value without a column is taken if no other is
                _add(left, dict.fromkeys(columns.values(), 1), 1)
                limit += 1
        readers: dict[Variable, list[Constraint]] = {}
        for constraint in cut.constraints:
            for choice in _choices_below(constraint.inputs()):
                readers.setdefault(choice, []).append(constraint)
        self._clock.spend(200 * len(cut.literals) ** 2)
        pairs = combinations(cut.literals, 2)
        is_clique = all(_exclude_each_other(one, other, readers) for one, other in pairs)
        return is_clique and limit >= 1 and not any(left.values())

    def _holds_for_knapsack(self, cut: KnapsackCut, limit: int) -> bool:
        """Whether the lightest 0/1 point that breaks the cut also breaks its source row."""
        weights, capacity = dict[int, int](), cut.source.high if cut.is_high else cut.source.low
        if capacity is None:
            return False
        sign, profits = 1 if cut.is_high else -1, _entries_of(cut.row)
        _add(weights, _entries_of(cut.source), -sign)
        room, needed = sign * capacity + self._most(weights), limit + 1
        steps: list[tuple[int, int]] = []
        for column, profit in profits.items():
            if self._highs[column] - self._lows[column] != 1 or column in self._mixed:
                return False
            weight = -weights.get(column, 0)
            if weight * profit > 0:
                steps.append((abs(profit), min(abs(weight), _OUT_OF_REACH)))
                needed += abs(profit)
        needed -= self._most(profits)
        if needed <= 0:
            return room < 0
        self._clock.spend(len(steps) * (50 + needed))
        return _lightest(steps, needed) > room

    def _holds_on_both_sides(self, cut: SplitCut, limit: int) -> bool:
        whole = [*cut.split.terms, *cut.row.columns]
        if cut.scale < 1 or len(cut.sides) != 2 or any(each in self._mixed for each in whole):
            return False
        for (weight, multipliers), side in zip(cut.sides, (0, 1)):
            if weight * (1 - 2 * side) < 0:
                return False
            rest, most = dict[int, int](), weight * (side - cut.split.constant)
            _add(rest, _entries_of(cut.row), cut.scale)
            _add(rest, cut.split.terms, -weight)
            for source, multiplier in zip(cut.sources, multipliers):
                end = source.high if multiplier > 0 else source.low
                if end is not None:
                    most += multiplier * end
                    _add(rest, _entries_of(source), -multiplier)
                self._clock.spend(40 * len(source.columns))
            if most + self._most(rest) >= cut.scale * (limit + 1):
                return False
        return True

    def _most(self, entries: dict[int, int]) -> int:
        return sum([max(a * self._lows[c], a * self._highs[c]) for c, a in entries.items()])


def _entries_of(row: Row) -> dict[int, int]:
    return dict(zip(list(row.columns), row.coefficients))


def _add(total: dict[int, int], entries: dict[int, int], factor: int) -> None:
    for column, entry in entries.items():
        total[column] = total.get(column, 0) + factor * entry


def _lightest(steps: list[tuple[int, int]], needed: i64) -> int:
    """The least weight of some (profit, weight) whose profits add up to what is needed."""
    lightest = filled(needed + 1, _OUT_OF_REACH)  # by the profit that is still missing
    lightest[needed] = 0
    for step in steps:
        profit: i64 = min(step[0], needed)
        weight: i64 = step[1]
        for missing in range(1, needed + 1):
            after = max(missing - profit, i64(0))
            lightest[after] = min(lightest[after], lightest[missing] + weight)
    return int(lightest[0])


def _choices_below(variables: list[Variable]) -> set[Variable]:
    found = {each for each in variables if not each.inputs()}
    for variable in variables:
        if variable.inputs():
            found |= _choices_below(variable.inputs())
    return found


def _exclude_each_other(
    one: tuple[Variable, int],
    other: tuple[Variable, int],
    readers: dict[Variable, list[Constraint]],
) -> bool:
    if one[0] is other[0]:
        return one[1] != other[1]
    for (total, end), (choice, value) in (one, other), (other, one):
        if isinstance(total, Sum):
            low = sum([f.at(value) if x is choice else f.low for x, f in total.terms])
            high = sum([f.at(value) if x is choice else f.high for x, f in total.terms])
            return not low <= end <= high
    values = dict([one, other])
    shared = [each for each in readers.get(one[0], []) if each in readers.get(other[0], [])]
    return any(_is_broken(constraint, values) for constraint in shared)


def _is_broken(constraint: Constraint, values: dict[Variable, int]) -> bool:
    """Whether these values alone break the constraint, whatever the other choices are."""
    if isinstance(constraint, AllDifferent):
        terms = [(each.constant, term) for each in constraint.members for term in each.terms]
        taken = [start + f.at(values[x]) for start, (x, f) in terms if x in values]
        return len(set(taken)) < len(taken)
    if not isinstance(constraint, Rule):
        return False
    total = _settled(constraint.variable, values)
    return total is not None and not contains(constraint.allowed, total)


def _settled(variable: Variable, values: dict[Variable, int]) -> int | None:
    if not isinstance(variable, Sum):
        return values.get(variable)
    total = 0
    for each, function in variable.terms:
        value = _settled(each, values)
        if value is None:
            return None
        total += function.at(value)
    return total
