"""The linear relaxation, held against the model.

Each column has a stated meaning, so any values of the choices give values to the columns. A row
that defines something must hold on all of them, and a row made from a rule where that rule does.
"""

from fractions import Fraction
from itertools import pairwise
from typing import Final, TypeAlias, final

from fzn_backend.audit.cuts import CutAudit
from fzn_backend.audit.relaxations import RelaxationAudit
from fzn_backend.audit.violations import states_visited, violation
from fzn_backend.audit.walk import Sampler, SampleWalk
from fzn_backend.errors import AuditError
from fzn_backend.model.constraints import Constraint
from fzn_backend.model.evaluation import value_of
from fzn_backend.relaxation.cuts.derivations import Cut
from fzn_backend.relaxation.linear.meanings import (
    ColumnMeaning,
    Corners,
    Flow,
    Indicators,
    Measure,
    Segments,
    Total,
)
from fzn_backend.relaxation.linear.program import Program, Row

# A column has no value where a premise of its meaning is broken.
_Point: TypeAlias = list[int | Fraction | None]

_SAMPLES_PER_VARIABLE: Final = 4
_MOST_KEPT_SAMPLES: Final = 8
_MOST_KEPT_NUMBERS: Final = 500_000
_MOST_LATER_ROWS: Final = 5_000


@final
class RowAudit(RelaxationAudit):
    def __init__(self, program: Program, sampler: Sampler) -> None:
        """The program must be at its root, since branching narrows the columns' ranges."""
        super().__init__(sampler)
        self._program: Final = program
        self._rows: Final = program.rows + program.lazy_rows
        self._later_rows: list[Row] = []
        self._samples: Final[list[tuple[list[int], _Point]]] = []  # to hold later rows against
        self._sample_count = 0
        self._lows: Final = list(program.lows)
        self._highs: Final = list(program.highs)
        self._cut_audit: Final = CutAudit(program, self._lows, self._highs, sampler.clock)

    def sample_from(self, start: list[int], work: int) -> None:
        """A sample tests nothing of columns whose premises it breaks. If the model is too hard
        for the walk, that may be every sample, so a first walk keeps to such premises alone.
        """
        clock, meanings = self.sampler.clock, self._program.meanings
        end = int(clock.work) + work
        self.check_assignment(start)
        widest = [each for each in meanings if isinstance(each, (Indicators, Flow))]
        premises = [premise for meaning in widest for premise in meaning.premises]
        if premises:
            self._walk(list(start), premises, end - work // 2)
        self._walk(start, self.sampler.model.constraints, end)

    def _walk(self, values: list[int], constraints: list[Constraint], end: int) -> None:
        model, clock = self.sampler.model, self.sampler.clock
        if clock.work >= end:
            return
        walk = SampleWalk(self.sampler, values, model.variables, constraints)
        for _ in range(_SAMPLES_PER_VARIABLE * len(model.variables)):
            walk.wander()
            self.check_assignment(values)
            if walk.total_violation == 0 and constraints is model.constraints:
                self.add_witness(values)
            if clock.work >= end:
                return

    def check_assignment(self, values: list[int]) -> None:
        program = self._program
        self.sampler.clock.spend(20 * len(self._lows))
        point: _Point = [None] * len(self._lows)
        has_cost = True
        for meaning in program.meanings:
            if not any(violation(premise, values) for premise in meaning.premises):
                _fill_in(point, meaning, values)
            elif isinstance(meaning, Segments):
                has_cost = False  # where the rule leaves one value, no column would show that
        for column, value in enumerate(point):
            if value is not None and not self._lows[column] <= value <= self._highs[column]:
                raise AuditError("the range of a column cuts off an assignment")
            if not (value is None or isinstance(value, int) or column in program.fractional):
                raise AuditError("a column that counts as whole is a fraction")
        self._check_rows(self._rows, values, point)
        self._check_rows(self._later_rows, values, point)
        self._keep(values, point)
        if has_cost and all(point[column] is not None for column in program.priced):
            self._check_cost(point, values)

    def _check_rows(self, rows: list[Row], values: list[int], point: _Point) -> None:
        holds: dict[Constraint, bool] = {}
        for row in rows:
            self.sampler.clock.spend(20 + 6 * len(row.columns))
            if _is_broken(row, point):
                for premise in row.premises:
                    if premise not in holds:
                        holds[premise] = not violation(premise, values)
                if all(holds[premise] for premise in row.premises):
                    raise AuditError("a row cuts off an assignment that keeps to the row's rule")

    def _keep(self, values: list[int], point: _Point) -> None:
        """Store a sample. The first stays, as it may be a solution, and the rest are replaced."""
        room = min(max(_MOST_KEPT_NUMBERS // (len(values) + len(point) + 1), 2), _MOST_KEPT_SAMPLES)
        self._sample_count += 1
        if len(self._samples) < room:
            self._samples.append((list(values), point))
        else:
            self._samples[1 + self._sample_count % (room - 1)] = list(values), point

    def check_new_rows(self, rows: list[Row], cuts: list[Cut]) -> None:
        """Hold rows that were found later against the kept samples, and keep them for the next.

        Those that are cuts come with their derivations.
        """
        for cut in cuts:
            self._cut_audit.check(cut)
        for values, point in self._samples:
            self._check_rows(rows, values, point)
        self._later_rows += rows
        if len(self._later_rows) > _MOST_LATER_ROWS:
            self._later_rows = self._later_rows[::2]

    def _check_cost(self, point: _Point, values: list[int]) -> None:
        program, model = self._program, self.sampler.model
        cost = _weighted_sum(list(range(len(point))), program.costs, point)
        if cost is not None:
            charged = model.objective.constant + model.cost_unit() * (program.offset + cost)
            if charged > value_of(model.objective, values):
                raise AuditError("the linear objective charges an assignment more than it costs")


def _is_broken(row: Row, point: _Point) -> bool:
    total = _weighted_sum(list(row.columns), row.coefficients, point)
    if total is None or any(point[column] is None for column in row.unweighted):
        return False
    return (row.low is not None and total < row.low) or (row.high is not None and total > row.high)


def _weighted_sum(columns: list[int], weights: list[int], point: _Point) -> int | Fraction | None:
    whole = 0
    fractions: list[Fraction] = []
    for place, column in enumerate(columns):
        value = point[column]
        if isinstance(value, int):
            whole += weights[place] * value
        elif value is not None:
            fractions.append(weights[place] * value)
        elif weights[place]:
            return None
    return sum(fractions, Fraction(whole)) if fractions else whole


def _fill_in(point: _Point, meaning: ColumnMeaning, values: list[int]) -> None:
    if isinstance(meaning, Indicators):
        taken = [values[choice.index] for choice in meaning.choices]
        for value, column in meaning.columns.items():
            point[column] = taken.count(value)
    elif isinstance(meaning, Measure):
        value, function = values[meaning.variable.index], meaning.function
        if abs(value) <= 2**62 or function is not None:  # beyond that, an operation is clamped
            amount = value if function is None else function.at(value)
            point[meaning.column] = amount // meaning.unit
    elif isinstance(meaning, Segments):
        for column, start, end in meaning.segments:
            point[column] = min(max(values[meaning.variable.index], start), end) - start
    elif isinstance(meaning, Corners):
        _mix_corners(point, meaning.columns, values[meaning.variable.index])
    elif isinstance(meaning, Flow):
        states = states_visited(meaning.regular, values)
        letters = [value_of(letter, values) for letter in meaning.regular.word]
        for column, position, state, letter in meaning.arcs:
            point[column] = int(states[position] == state and letters[position] == letter)
    else:
        assert isinstance(meaning, Total)
        point[meaning.column] = _weighted_sum(meaning.columns, [1] * len(meaning.columns), point)


def _mix_corners(point: _Point, columns: dict[int, int], value: int) -> None:
    for corner, column in columns.items():
        point[column] = int(corner == value)
    for below, above in [] if value in columns else pairwise(sorted(columns)):
        if below < value < above:
            point[columns[below]] = Fraction(above - value, above - below)
            point[columns[above]] = Fraction(value - below, above - below)
