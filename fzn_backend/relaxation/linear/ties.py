"""Rows that say a sum is at its extreme only if each term is, as in `or` >= operand."""

from typing import Final, final

from fzn_backend.model.variables import Sum, Variable
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.relaxation.linear.program import Row, Separator
from fzn_backend.relaxation.pseudocosts import TOLERANCE


@final
class End:
    """The column is 1 if the sum is at the low or high end of its domain, and otherwise 0."""

    def __init__(self, total: Sum, column: int, is_low: bool) -> None:
        self.total: Final = total
        self.column: Final = column
        self.is_low: Final = is_low
        self._functions: Final = dict(total.terms)

    def is_left_by(self, choice: Variable, value: int) -> bool:
        """Whether the sum cannot be at this end while the choice has this value."""
        function = self._functions.get(choice)
        if function is None:
            return False
        return function.at(value) != (function.low if self.is_low else function.high)


@final
class TieRows(Separator):
    """Shared columns give only the total of their choices' terms, so those get no such row."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder: Final = encoder
        self.ends: Final[list[End]] = []

    def add(self, end: End) -> None:
        if not self.ends:
            self._encoder.program.separators.append(self)
        self.ends.append(end)

    def broken_rows(self, values: list[float]) -> list[Row]:
        rows: list[Row] = []
        self._encoder.clock.spend(5 * len(self.ends))
        for end in self.ends:
            if values[end.column] > TOLERANCE:
                self._add_rows_for(end, values, rows)
        return rows

    def _add_rows_for(self, end: End, values: list[float], rows: list[Row]) -> None:
        encoder = self._encoder
        encoder.clock.spend(40 * len(end.total.terms))
        for variable, function in end.total.terms:
            if variable in encoder.sharing:
                continue
            low, high = function.low, function.high
            mean = encoder.encodings[variable.index].mean(function, values)
            away = (mean - low if end.is_low else high - mean) / (high - low)
            if away + values[end.column] > 1.0 + TOLERANCE:
                form = encoder.form_of([(variable, function)])
                form.add_column(end.column, high - low if end.is_low else low - high)
                rows.append(Row(form, None, high) if end.is_low else Row(form, low, None))
