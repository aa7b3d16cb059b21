"""Rows for whether two choices are equal, value by value: a rule that they differ, or a cost."""

from typing import Final, final

from fzn_backend.model.constraints import Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Expression, Sum
from fzn_backend.relaxation.linear.encoding import Encoder, Valued
from fzn_backend.relaxation.linear.program import Form, Row, Separator, combination
from fzn_backend.relaxation.pseudocosts import TOLERANCE
from fzn_backend.support.ranges import merge, size_of


def is_disequality(rule: Rule) -> bool:
    allowed = rule.allowed
    is_pair = isinstance(rule.variable, Sum) and len(rule.variable.terms) == 2
    return is_pair and len(allowed) == 2 and allowed[0][1] + 2 == allowed[1][0]


def add_disequality(encoder: Encoder, pair: Sum, rule: Rule) -> None:
    """The rule bans one value of the pair's sum."""
    banned = rule.allowed[0][1] + 1
    left = encoder.indicators(Expression(0, pair.terms[:1]))
    for value, form in encoder.indicators(Expression(0, pair.terms[1:])).items():
        if banned - value in left:
            form.add(left[banned - value], 1)
            encoder.program.add_row(form, None, 1, rule, is_lazy=True)


def spike_of(function: Function) -> int | None:
    """The one value at which the function differs from a constant, if it is like that."""
    if len(function.pieces) > 4:
        return None
    low, high = [merge(function.preimage([(h, h)])) for h in (function.low, function.high)]
    for one, rest in (low, high), (high, low):
        if size_of(one) == 1 and size_of(rest) == function.domain.size - 1:
            return one[0][0]
    return None


@final
class _Equality:
    """The form `holds` is 1 if the pair's sum is the target, and otherwise 0."""

    def __init__(self, pair: Sum, target: int, holds: Form) -> None:
        self.pair: Final = pair
        self.target: Final = target
        self.holds: Final = holds


@final
class Equalities(Separator):
    """Two choices are equal if both take one value, and differ by as much as their shares do."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder: Final = encoder
        self._equalities: Final[list[_Equality]] = []

    def encode(self, pair: Sum, functions: list[Function], encoding: Valued) -> bool:
        """False unless it is a sum of two listed choices, and the functions test for one value."""
        if len(pair.terms) != 2 or not functions:
            return False
        for choice, _ in pair.terms:
            if self._encoder.listed(choice) is None:
                return False
        target = spike_of(functions[0])
        if target is None or not pair.domain.low < target < pair.domain.high:
            return False
        if any(spike_of(function) != target for function in functions):
            return False
        column, holds = next(iter(self._encoder.function_column(pair, functions[0]).terms)), Form()
        holds.add_column(column, 1 if functions[0].at(target) > 0 else -1)
        for function in functions:
            encoding.bent[function] = combination([(function.at(target), holds)])
        if not self._equalities:
            self._encoder.program.separators.append(self)
        self._equalities.append(_Equality(pair, target, holds))
        return True

    def broken_rows(self, values: list[float]) -> list[Row]:
        rows: list[Row] = []
        for equality in self._equalities:
            self._add_rows_for(equality, values, rows)
        return rows

    def _add_rows_for(self, equality: _Equality, values: list[float], rows: list[Row]) -> None:
        holds, left = equality.holds.at(values), self._shares(equality, 0, values)
        right = self._shares(equality, 1, values)
        for height, share in left.items():
            if share + right.get(height, 0.0) - holds > 1.0 + TOLERANCE:
                rows.append(self._row(equality, {height}, 1))
        ahead = {height for height, share in left.items() if share > right.get(height, 0.0)}
        if sum([left[each] - right.get(each, 0.0) for each in ahead]) + holds > 1.0 + TOLERANCE:
            rows.append(self._row(equality, ahead, -1))

    def _shares(self, equality: _Equality, side: int, values: list[float]) -> dict[int, float]:
        """By the height that the first term has, or would need in order to meet the target."""
        choice, function = equality.pair.terms[side]
        encoding = self._encoder.listed(choice)
        assert encoding is not None
        self._encoder.clock.spend(100 + 5 * len(encoding.columns))
        shares: dict[int, float] = {}
        for value, share in encoding.shares(values):
            height = equality.target - function.at(value) if side else function.at(value)
            shares[height] = shares.get(height, 0.0) + share
        return shares

    def _row(self, equality: _Equality, heights: set[int], sign: int) -> Row:
        """first in heights + sign * (second in heights - holds) <= 1."""
        form = combination([(-sign, equality.holds)])
        for side, (choice, function) in enumerate(equality.pair.terms):
            encoding = self._encoder.listed(choice)
            assert encoding is not None
            self._encoder.clock.spend(15 * len(encoding.columns))
            for value in encoding.values():
                height = equality.target - function.at(value) if side else function.at(value)
                if height in heights:
                    encoding.add_literal(form, value, sign if side else 1)
        return Row(form, None, 1)
