"""Cuts from one row with 0/1 columns: covers, implied bounds, and the other faces of a knapsack.

A face is found among the fractional columns, and the others are lifted into it one by one (Gu,
Nemhauser and Savelsbergh, 1998). The dynamic program runs over the cut's small coefficients, so
weights in the millions cost no more than small ones.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.constraints import Constraint
from fzn_backend.relaxation.cuts.derivations import Cut, KnapsackCut
from fzn_backend.relaxation.cuts.knapsack_hull import separating_face
from fzn_backend.relaxation.linear.program import Form, Program, Row
from fzn_backend.relaxation.pseudocosts import TOLERANCE
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled, first_at_least

_MOST_FRACTIONS: Final = 30
_LARGEST_DENOMINATOR: Final = 120
_MOST_PROFIT: Final = 3_000
_HEAVIEST: Final = 1 << 60
_LEAST_EXCESS: Final = 2e-3  # of a face, whose limit is 1


@final
class _Item:
    """It is packed if its column is 1, or if that is 0 and it `is_flipped`."""

    def __init__(self, column: int, coefficient: int) -> None:
        self.column: Final = column
        self.weight: Final = abs(coefficient)
        self.is_flipped: Final = coefficient < 0
        self.share = 0.0
        self.price = 0  # the size of its reduced cost


@final
class _Lifting:
    """The sum of the `profits` of the packed items is at most `limit`."""

    def __init__(self) -> None:
        self.profits: Final[list[tuple[_Item, int]]] = []
        self.limit = 0
        self.work = 0
        self._lightest = filled(1, 0)  # the least weight that has at least each profit

    def most_profit(self, room: int) -> int:
        return int(first_at_least(self._lightest, room + 1)) - 1

    def add(self, item: _Item, profit: i64, may_grow: bool) -> None:
        if profit <= 0:
            return
        self.profits.append((item, profit))
        size: i64 = len(self._lightest)
        if may_grow:
            self._lightest = vec[i64](list(self._lightest) + [_HEAVIEST] * profit)
            size += profit
        lightest = self._lightest
        weight: i64 = item.weight
        while size > 1:
            size -= 1
            lightest[size] = min(lightest[size], lightest[max(size - profit, i64(0))] + weight)
        self.work += len(lightest)

    def is_too_large(self) -> bool:
        return len(self._lightest) > _MOST_PROFIT


@final
class _Knapsack:
    """One side of a row, with its other columns at the bounds that leave the most room."""

    def __init__(self, program: Program, row: Row, is_high: bool, limit: int) -> None:
        self.row: Final = row
        self.is_high: Final = is_high
        self.items: Final[list[_Item]] = []
        self.capacity = limit if is_high else -limit
        for position in range(len(row.columns)):
            column = int(row.columns[position])
            coefficient = row.coefficients[position] if is_high else -row.coefficients[position]
            low, high = program.lows[column], program.highs[column]
            self.capacity -= coefficient * (low if coefficient > 0 else high)
            if (low, high) == (0, 1) and column not in program.fractional:
                self.items.append(_Item(column, coefficient))

    def has_cuts(self) -> bool:
        """It has none if all items fit, or if the row just counts them."""
        weights = [item.weight for item in self.items]
        if not 0 <= self.capacity < sum(weights) < _HEAVIEST:
            return False
        return min(weights) < max(weights) or self.capacity % weights[0] > 0

    def lifted_face(self, clock: Clock) -> _Lifting | None:
        fractions = [each for each in self.items if TOLERANCE < each.share < 1.0 - TOLERANCE]
        free = sorted(fractions, key=_wholeness)[:_MOST_FRACTIONS]
        chosen = set(free)
        rest = [each for each in self.items if each not in chosen]
        packed = [each for each in rest if each.share > 0.5]
        room = self.capacity - sum([each.weight for each in packed])
        profits = _face_among(free, room, clock) if free and room >= 0 else []
        if not profits:
            return None
        lifting, others = _Lifting(), [each for each in rest if each.share <= 0.5]
        for item, profit in zip(free, profits):
            lifting.add(item, profit, may_grow=True)
        lifting.limit = lifting.most_profit(room)
        for item, profit in zip(free, profits):
            if profit == 0:
                others.append(item)
        for item in sorted(packed, key=_price):
            room += item.weight
            rise = lifting.most_profit(room) - lifting.limit
            lifting.add(item, rise, may_grow=True)
            lifting.limit += rise
            if lifting.is_too_large():
                return None
        for item in sorted(others, key=_price):
            # An item that does not fit at all has -1 for its most profit.
            profit = lifting.limit - lifting.most_profit(room - item.weight)
            lifting.add(item, profit, may_grow=False)
        clock.spend(100 * len(self.items) + lifting.work)
        return lifting


def _face_among(items: list[_Item], room: int, clock: Clock) -> list[int]:
    """Whole coefficients for the items, or none."""
    misfits = [each for each in items if each.weight > room]
    if misfits:
        return [int(each.weight > room) for each in items]
    shares = [each.share for each in items]
    face = separating_face([each.weight for each in items], room, shares, clock)
    if sum([a * share for a, share in zip(face, shares)]) < 1.0 + _LEAST_EXCESS:
        return []
    for denominator in range(1, _LARGEST_DENOMINATOR):
        if all(abs(a * denominator - round(a * denominator)) < 1e-4 for a in face):
            return [round(a * denominator) for a in face]
    return [int(min(a, 1.0) * _LARGEST_DENOMINATOR + 1e-4) for a in face]


def _wholeness(item: _Item) -> float:
    return abs(item.share - 0.5)


def _price(item: _Item) -> int:
    """An item that is lifted early gets a stronger coefficient, so the nearly free come first."""
    return item.price


@final
class KnapsackCuts:
    """The program must be at its root."""

    def __init__(self, program: Program, constraints: list[Constraint], clock: Clock) -> None:
        self._constraints: Final = constraints
        self._clock: Final = clock
        self._knapsacks: Final[list[_Knapsack]] = []
        for row in program.rows:
            clock.spend(50 + 2 * len(row.columns))
            if any(abs(a) > 1 for a in row.coefficients):
                for is_high, limit in (True, row.high), (False, row.low):
                    if limit is not None:
                        knapsack = _Knapsack(program, row, is_high, limit)
                        if knapsack.has_cuts():
                            self._knapsacks.append(knapsack)
                        clock.spend(30 * len(row.columns))

    def find(self, values: list[float], reduced_costs: list[int]) -> list[Cut]:
        cuts: list[Cut] = []
        for knapsack in self._knapsacks:
            for item in knapsack.items:
                value = values[item.column]
                item.share = 1.0 - value if item.is_flipped else value
                item.price = abs(reduced_costs[item.column])
            self._clock.spend(200 + 20 * len(knapsack.items))
            lifting = knapsack.lifted_face(self._clock)
            if lifting is not None:
                form = Form()
                for item, profit in lifting.profits:
                    form.add_column(item.column, -profit if item.is_flipped else profit)
                    form.constant += profit if item.is_flipped else 0
                row = Row(form, None, lifting.limit, self._constraints)
                cuts.append(KnapsackCut(row, knapsack.row, knapsack.is_high))
        return cuts
