"""Gomory's mixed-integer cuts, which strengthen Chvátal-Gomory cuts, derived in whole numbers.

A row of the basis's inverse suggests multipliers. They are rounded, the rows are added up exactly,
and mixed-integer rounding is applied to that sum. So HiGHS's errors can only weaken a cut.
"""

from math import gcd
from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.relaxation.cuts.derivations import Cut, SplitCut
from fzn_backend.relaxation.linear.program import Form, Program, Row, combination
from fzn_backend.relaxation.linear.working_set import WorkingSet
from fzn_backend.support.clock import Clock

_DIVISOR: Final = 720_720 << 16  # every number up to 16 divides it, so most multipliers are exact
_LARGEST_COEFFICIENT: Final = 1 << 12
_MOST_TRIES: Final = 40
_MOST_ENTRIES: Final = 20_000  # of the rows that are added up
_LEAST_FRACTION: Final = 0.02


@final
class _Rounding:
    """Mixed-integer rounding of "the sum of coefficients times counts is at most `limit`"."""

    def __init__(self, limit: int) -> None:
        self.quotient: Final = limit // _DIVISOR
        self.rest: Final = limit % _DIVISOR

    def in_cut(self, coefficient: int) -> int:
        quotient, rest = divmod(coefficient, _DIVISOR)
        return (_DIVISOR - self.rest) * quotient + max(rest - self.rest, 0)

    def in_split(self, coefficient: int) -> int:
        quotient, rest = divmod(coefficient, _DIVISOR)
        return quotient + int(rest > self.rest)


@final
class GomoryCuts:
    """The program must be at its root whenever cuts are sought."""

    def __init__(
        self, program: Program, working_set: WorkingSet, constraints: list[Constraint], clock: Clock
    ) -> None:
        self._program: Final = program
        self._working_set: Final = working_set
        self._constraints: Final = constraints
        self._clock: Final = clock

    def find(self, values: list[float]) -> list[Cut]:
        ranked = sorted(
            [
                (abs(values[column] % 1 - 0.5), place)
                for place, column in self._working_set.basic_columns()
                if column not in self._program.fractional
            ]
        )
        cuts: list[Cut] = []
        for wholeness, place in ranked[:_MOST_TRIES]:
            if wholeness < 0.5 - _LEAST_FRACTION:
                cut = self._cut_from(self._working_set.tableau_multipliers(place, _DIVISOR), values)
                cuts += [] if cut is None else [cut]
        return cuts

    def _cut_from(self, multipliers: list[tuple[Row, int]], values: list[float]) -> Cut | None:
        """The counts are each column's and each row's distance from its nearest limit."""
        program, rows = self._program, [row for row, _ in multipliers]
        entries = sum([len(row.columns) for row in rows])
        if entries > _MOST_ENTRIES:
            return None
        self._clock.spend(150 * entries)
        total, slacks = Form(), list[tuple[int, int, Form]]()  # total + the slacks' part = 0
        for row, multiplier in multipliers:
            sign, slack = _slack_of(row, values)
            total.add(slack, sign * multiplier)
            slacks.append((sign, 0 if row.low == row.high else -sign * multiplier, slack))
        if any(column in program.fractional for column in total.terms):
            return None
        counts, limit = [(weight, slack) for _, weight, slack in slacks], -total.constant
        for column, coefficient in total.terms.items():
            low, high = program.lows[column], program.highs[column]
            sign, bound = (1, low) if 2 * values[column] <= low + high else (-1, high)
            limit -= coefficient * bound
            counts.append((sign * coefficient, Form(-sign * bound)))
            counts[-1][1].add_column(column, sign)
        rounding = _Rounding(limit)
        if not _LEAST_FRACTION < rounding.rest / _DIVISOR < 1 - _LEAST_FRACTION:
            return None
        rest, gap = rounding.rest, _DIVISOR - rounding.rest
        in_cut = [(rounding.in_cut(a), count) for a, count in counts]
        in_split = [(rounding.in_split(a), count) for a, count in counts]
        exact = combination([each for each in in_cut if each[0]], -gap * rounding.quotient)
        split = combination([each for each in in_split if each[0]], -rounding.quotient)
        below, above = list[int](), list[int]()
        for number, (sign, _, _) in enumerate(slacks):
            cut, part = in_cut[number][0], in_split[number][0]
            below.append(sign * (cut - gap * part))
            above.append(sign * (cut + rest * part) + multipliers[number][1])
        row, scale = self._shortened(exact, values)
        return SplitCut(row, split, scale, rows, [(gap, below), (-rest, above)])

    def _shortened(self, exact: Form, values: list[float]) -> tuple[Row, int]:
        """A row with small coefficients that follows from exact <= 0, and what divided them."""
        program, coefficients = self._program, [abs(a) for a in exact.terms.values()]
        scale = max(gcd(*coefficients), max([0, *coefficients]) // _LARGEST_COEFFICIENT, 1)
        form, limit = Form(), -exact.constant
        for column, coefficient in exact.terms.items():
            low, high = program.lows[column], program.highs[column]
            # At a bound, one way of rounding loses nothing of the violation.
            lift = (
                0 if values[column] <= low else scale - 1 if values[column] >= high else scale // 2
            )
            short = (coefficient + lift) // scale
            error = short * scale - coefficient
            limit += max(error * low, error * high)
            if short:
                form.add_column(column, short)
        return Row(form, None, limit // scale, self._constraints), scale


def _slack_of(row: Row, values: list[float]) -> tuple[int, Form]:
    """A sign and a form that is never negative: the sign times the row's sum, less its limit."""
    form = Form()
    for position in range(len(row.columns)):
        form.add_column(row.columns[position], row.coefficients[position])
    if row.low is not None and (row.high is None or 2 * form.at(values) <= row.low + row.high):
        return 1, combination([(1, form)], -row.low)
    assert row.high is not None
    return -1, combination([(-1, form)], row.high)
