"""The part of a linear program that HiGHS is shown, in numbers that suit floats.

Rows join when they are broken, and leave when they have long been slack. A large program starts
with the cheapest values of each choice, and the others are priced in, which is called sifting.
Every bound is proved on the whole program, so none of this can make one wrong.
"""

from math import inf
from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.linear.program import PRECISION, Certificate, Program, Row, Selection
from fzn_backend.relaxation.simplex import INFEASIBLE, Simplex, Vector
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled

_MOST_COLUMNS_AT_ONCE = 30_000  # tests lower these two, which they could not if they were Final
_FIRST_VALUES = 6  # of a choice that has four times as many
_NEW_VALUES: Final = 4  # of a choice, in one round of pricing
_COST_BITS: Final = 20  # HiGHS is shown no longer numbers than these
_ENTRY_BITS: Final = 10
_VALUE_BITS: Final = 20
_LARGEST_VALUE: Final[int] = 2**64  # of a column. From 10^20 on, HiGHS takes a number for infinite
_UNLIMITED: Final = 1e30
_HIDDEN: Final = -1
_STAYS: Final = -1
_SOLVES_TO_LEAVE: Final = 10
_FEWEST_TO_LEAVE: Final = 30
_ITERATIONS_TO_PROBE: Final = 30


@final
class WorkingSet:
    """HiGHS has the `program.rows`, in their order, and some of the columns."""

    def __init__(self, program: Program, clock: Clock) -> None:
        self._program: Final = program
        self._clock: Final = clock
        count = len(program.costs)
        sizes = [max(-program.lows[c], program.highs[c]) for c in range(count)]
        self._widest: Final = max([0, *sizes])
        if self._widest > _LARGEST_VALUE:
            raise UnsuitableError("its numbers are too large")
        # A column or a row is shown divided by 2 to the power of its shift.
        self._shifts: Final = filled(count, 0)
        for column, size in enumerate(sizes):
            self._shifts[column] = max(size.bit_length() - _VALUE_BITS, 0)
        for place in range(program.whole.size):
            self._shifts[program.whole.at(place)] = 0
        dearest = max([0, *[abs(self._cost_of(column)) for column in range(count)]])
        self._cost_shift: Final = max(dearest.bit_length() - _COST_BITS, 0)
        self._row_shifts: list[int] = []
        self._idle_solves: list[int] = []  # of each row, or _STAYS
        self._places: Final = filled(count, _HIDDEN)
        self._shown: Final[list[int]] = []  # the column in each of HiGHS's places, or _HIDDEN
        self._sifted: Final = self._selections_to_sift()
        self._stand_ins: list[int] = []
        self.simplex: Final = Simplex(clock.spend)
        self.show_columns(self._first_columns())
        self._show_rows(program.rows, _STAYS)
        self._add_stand_ins(10.0 * (1 + (dearest >> self._cost_shift)))

    def _cost_of(self, column: int) -> int:
        return self._program.costs[column] << int(self._shifts[column])

    def _selections_to_sift(self) -> list[Selection]:
        program = self._program
        if len(program.costs) <= _MOST_COLUMNS_AT_ONCE:
            return []
        rows = program.rows
        return [s for s in program.selections if len(rows[s.number].columns) >= 4 * _FIRST_VALUES]

    def _first_columns(self) -> list[int]:
        costs = self._program.costs
        is_shown = [True for _ in costs]
        for selection in self._sifted:
            columns = self._program.rows[selection.number].columns
            ranked = sorted([(costs[c], _scattered(c), int(c)) for c in columns])
            for _, _, column in ranked[_FIRST_VALUES * selection.taken :]:
                is_shown[column] = False
            self._clock.spend(100 * len(columns))
        return [column for column in range(len(costs)) if is_shown[column]]

    def _add_stand_ins(self, cost: float) -> None:
        """A dear column stands in for a choice's hidden values, until pricing has found enough."""
        count, first = len(self._sifted), len(self._shown)
        if count:
            entries: list[Vector] = [([each.number], [1.0]) for each in self._sifted]
            self.simplex.add_columns([cost] * count, [0.0] * count, [_UNLIMITED] * count, entries)
            self._stand_ins = list(range(first, first + count))
            self._shown.extend([_HIDDEN] * count)

    def close_stand_ins(self) -> bool:
        """False if there were none."""
        places, self._stand_ins = self._stand_ins, []
        self.simplex.set_bounds(places, [0.0] * len(places), [0.0] * len(places))
        return bool(places)

    def _shown_bounds(self, bounds: list[int], columns: list[int]) -> list[float]:
        return [bounds[column] / (1 << int(self._shifts[column])) for column in columns]

    def show_columns(self, columns: list[int]) -> None:
        program, places, first = self._program, self._places, len(self._shown)
        entries: list[Vector] = [([], []) for _ in columns]
        for column in columns:
            places[column] = len(self._shown)
            self._shown.append(column)
        for number, shift in enumerate(self._row_shifts):
            row = program.rows[number]
            for position in range(len(row.columns)):
                place = int(places[row.columns[position]])
                if place >= first:
                    entries[place - first][0].append(number)
                    entries[place - first][1].append(self._entry(row, position, shift))
            self._clock.spend(len(row.columns))
        self.simplex.add_columns(
            [self._cost_of(column) / (1 << self._cost_shift) for column in columns],
            self._shown_bounds(program.lows, columns),
            self._shown_bounds(program.highs, columns),
            entries,
        )

    def _entry(self, row: Row, position: int, shift: int) -> float:
        return (row.coefficients[position] << int(self._shifts[row.columns[position]])) / (
            1 << shift
        )

    def add_rows(self, rows: list[Row], may_leave: bool) -> None:
        self._program.rows.extend(rows)
        self._show_rows(rows, 0 if may_leave else _STAYS)

    def _show_rows(self, rows: list[Row], idle_solves: int) -> None:
        lows, highs, entries = list[float](), list[float](), list[Vector]()
        for row in rows:
            columns, largest = row.columns, 0
            for at in range(len(columns)):
                largest = max(largest, abs(row.coefficients[at]) << int(self._shifts[columns[at]]))
            shift = max(largest.bit_length() - _ENTRY_BITS, 0)
            shown = [at for at in range(len(columns)) if self._places[columns[at]] != _HIDDEN]
            places = [int(self._places[columns[at]]) for at in shown]
            entries.append((places, [self._entry(row, at, shift) for at in shown]))
            lows.append(-_UNLIMITED if row.low is None else row.low / (1 << shift))
            highs.append(_UNLIMITED if row.high is None else row.high / (1 << shift))
            self._row_shifts.append(shift)
            self._idle_solves.append(idle_solves)
            self._clock.spend(100 + 5 * len(columns))
        self.simplex.add_rows(lows, highs, entries)

    def drop_idle_rows(self, is_all: bool) -> list[Row]:
        """Those that have long had no multiplier, or all that have none now. Returns them."""
        least, rows = 1 if is_all else _SOLVES_TO_LEAVE, self._program.rows
        numbers = [number for number, idle in enumerate(self._idle_solves) if idle >= least]
        if len(numbers) < (1 if is_all else _FEWEST_TO_LEAVE):
            return []
        dropped = [rows[number] for number in numbers]
        kept = [number for number, idle in enumerate(self._idle_solves) if idle < least]
        self.simplex.delete_rows(numbers)
        rows[:] = [rows[number] for number in kept]
        self._row_shifts = [self._row_shifts[number] for number in kept]
        self._idle_solves = [self._idle_solves[number] for number in kept]
        return dropped

    def keep_rows_of(self, certificate: Certificate) -> None:
        """Those that it has a multiplier for will not leave."""
        for number, multiplier in enumerate(certificate.multipliers):
            if multiplier:
                self._idle_solves[number] = _STAYS

    def update_bounds(self, columns: list[int]) -> None:
        program, places = self._program, self._places
        needed = [c for c in columns if places[c] == _HIDDEN and program.lows[c] > 0]
        if needed:
            self.show_columns(needed)
        shown = [column for column in columns if places[column] != _HIDDEN]
        self.simplex.set_bounds(
            [int(places[column]) for column in shown],
            self._shown_bounds(program.lows, shown),
            self._shown_bounds(program.highs, shown),
        )

    def value(self) -> float:
        """HiGHS's own figure for the costs, which leaves out the offset and proves nothing."""
        return self.simplex.value() * (1 << self._cost_shift)

    def value_within(self, column: int, low: int, high: int) -> float:
        """The `value` after a few iterations with a whole column so bounded, or infinity."""
        self.simplex.set_bounds([int(self._places[column])], [float(low)], [float(high)])
        outcome = self.simplex.solve(most_iterations=_ITERATIONS_TO_PROBE)
        value = inf if outcome == INFEASIBLE else self.value()
        self.update_bounds([column])
        return value

    def solution(self) -> tuple[list[float], Certificate]:
        """The value of every column, and what HiGHS's multipliers prove."""
        shown, multipliers = self.simplex.solution()
        values = [0.0] * len(self._program.costs)
        for place, column in enumerate(self._shown):
            if column != _HIDDEN:
                values[column] = shown[place] * (1 << int(self._shifts[column]))
        extra = max(self._extra_places() - self._cost_shift, 0)
        rounded = self.whole_multipliers(multipliers, PRECISION + extra + self._cost_shift)
        return values, self.certify(rounded, 1 << extra)

    def _extra_places(self) -> int:
        """Long entries and wide columns magnify the rounding of a multiplier by so many bits."""
        return max([0, *self._row_shifts]) + max(self._widest.bit_length() - _ENTRY_BITS, 0)

    def note_idle_rows(self, values: list[float], certificate: Certificate) -> None:
        idle, rows = self._idle_solves, self._program.rows
        for number, multiplier in enumerate(certificate.multipliers):
            if idle[number] != _STAYS:
                is_idle = multiplier == 0 and rows[number].violation(values) < -1e-6
                idle[number] = idle[number] + 1 if is_idle else 0

    def whole_multipliers(self, multipliers: list[float], places: int) -> list[int]:
        """For the program's own rows, and times 2^places."""
        shifts = self._row_shifts
        return [_times_power(y, places - shifts[n]) if y else 0 for n, y in enumerate(multipliers)]

    def certify(self, multipliers: list[int], cost_weight: int) -> Certificate:
        rows = self._program.rows
        entries = sum([len(rows[n].columns) for n, each in enumerate(multipliers) if each])
        self._clock.spend(8 * entries + 15 * len(self._program.costs) + 40 * len(multipliers))
        return Certificate(self._program, multipliers, cost_weight)

    def basic_columns(self) -> list[tuple[int, int]]:
        """Places in the basis, with their columns. None if columns are hidden or rows are none."""
        if self._sifted or not self._row_shifts:
            return []
        basis = [
            (place, self._shown[at]) for place, at in enumerate(self.simplex.basis()) if at >= 0
        ]
        return [(place, column) for place, column in basis if self._shifts[column] == 0]

    def tableau_multipliers(self, place: int, factor: int) -> list[tuple[Row, int]]:
        """Rows and multipliers, such that the column in this place of the basis has the factor."""
        found: list[tuple[Row, int]] = []
        for number, y in enumerate(self.simplex.inverse_row(place)):
            if abs(y) > 1e-9:
                multiplier = round(y * factor / (1 << self._row_shifts[number]))
                found += [(self._program.rows[number], multiplier)] if multiplier else []
        return found

    def rays(self) -> list[Certificate]:
        """HiGHS's dual ray, with either sign."""
        ray = self.simplex.ray()
        longest = max([1e-9, *[abs(y) for y in ray]])
        places = PRECISION + _ENTRY_BITS + self._extra_places()
        rounded = self.whole_multipliers([y / longest for y in ray], places)
        return [self.certify([sign * y for y in rounded], 0) for sign in (1, -1)]

    def entering_columns(self, certificate: Certificate) -> list[int]:
        """For each choice, the hidden values with the most negative reduced costs."""
        program, prices, found = self._program, certificate.reduced_costs, list[int]()
        noise = -(max(certificate.cost_weight, 1) << (PRECISION + self._cost_shift - 20))
        for selection in self._sifted:
            columns = program.rows[selection.number].columns
            hidden = [int(c) for c in columns if self._places[c] == _HIDDEN and prices[c] < noise]
            ranked = sorted([(prices[c], _scattered(c), c) for c in hidden if program.highs[c]])
            found += [column for _, _, column in ranked[: _NEW_VALUES * selection.taken]]
            self._clock.spend(3 * len(columns) + 60 * len(hidden))
        return found

    def with_cheapest_values(self, certificate: Certificate) -> Certificate:
        """The same, but each sifted choice pays for its cheapest value and for no other.

        That is the best multiplier for its row, and gives a fair bound long before pricing ends.
        """
        program, multipliers = self._program, list(certificate.multipliers)
        for selection in self._sifted:
            columns = program.rows[selection.number].columns
            prices = [certificate.reduced_costs[c] for c in columns if program.highs[c]]
            if len(prices) >= selection.taken:
                multipliers[selection.number] += sorted(prices)[selection.taken - 1]
            self._clock.spend(20 * len(columns))
        return self.certify(multipliers, certificate.cost_weight) if self._sifted else certificate


def _scattered(column: int) -> int:
    """It breaks ties, so that choices which are alike do not all start with the same values."""
    return (column * column * 7919 + column) % 1_000_003


def _times_power(number: float, places: int) -> int:
    return (int(number * (1 << 52)) << places) >> 52 if places >= 0 else int(number) >> -places
