"""A linear program in exact integers, and the safe bound that any dual multipliers give for it."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.constraints import Constraint
from fzn_backend.relaxation.linear.meanings import ColumnMeaning
from fzn_backend.support.vectors import Stack

PRECISION: Final = 30  # multipliers are rounded to this many binary places
_NO_PREMISES: Final[list[Constraint]] = []


@final
class Form:
    """A constant plus multiples of columns."""

    def __init__(self, constant: int = 0) -> None:
        self.constant = constant
        self.terms: Final[dict[int, int]] = {}

    def add_column(self, column: int, coefficient: int) -> None:
        self.terms[column] = self.terms.get(column, 0) + coefficient

    def add(self, other: "Form", factor: int) -> None:
        self.constant += factor * other.constant
        for column, coefficient in other.terms.items():
            self.add_column(column, factor * coefficient)

    def at(self, values: list[float]) -> float:
        total = float(self.constant)
        for column, coefficient in self.terms.items():
            total += values[column] * coefficient
        return total


def combination(parts: list[tuple[int, Form]], constant: int = 0) -> Form:
    """The constant, plus each form times its factor."""
    total = Form(constant)
    for factor, form in parts:
        total.add(form, factor)
    return total


def form_of_columns(columns: list[int]) -> Form:
    form = Form()
    for column in columns:
        form.add_column(column, 1)
    return form


@final
class Row:
    """low <= the sum <= high, where None is no limit.

    It holds wherever its premises do, and the premises of the columns that it was made from.
    Those include the `unweighted` ones, whose coefficients came to 0.
    """

    def __init__(
        self,
        form: Form,
        low: int | None,
        high: int | None,
        premises: list[Constraint] = _NO_PREMISES,
    ) -> None:
        self.premises: Final = premises
        self.columns: Final = vec[i64]([column for column, a in form.terms.items() if a])
        self.coefficients: Final = [a for a in form.terms.values() if a]
        self.unweighted: Final = [column for column, a in form.terms.items() if not a]
        self.low: Final = None if low is None else low - form.constant
        self.high: Final = None if high is None else high - form.constant

    def violation(self, values: list[float]) -> float:
        total = 0.0
        for position in range(len(self.columns)):
            total += values[self.columns[position]] * self.coefficients[position]
        above = 0.0 if self.high is None else total - self.high
        return above if self.low is None else max(above, self.low - total)


class Separator:
    """A family of rows that are too many to list. It finds those that a solution breaks."""

    def broken_rows(self, values: list[float]) -> list[Row]:
        raise NotImplementedError


@final
class Selection:
    """The row with this number says that `taken` of its 0/1 columns are 1."""

    def __init__(self, number: int, taken: int) -> None:
        self.number: Final = number
        self.taken: Final = taken


@final
class Program:
    """Minimise `offset` plus the costs. Every column has both of its bounds."""

    def __init__(self) -> None:
        self.offset = 0
        self.costs: Final[list[int]] = []
        self.priced: Final[list[int]] = []  # the columns that the costs were made from
        self.lows: Final[list[int]] = []
        self.highs: Final[list[int]] = []
        self.rows: Final[list[Row]] = []
        self.lazy_rows: list[Row] = []  # these join the rows when a solution breaks them
        self.separators: Final[list[Separator]] = []
        self.selections: Final[list[Selection]] = []  # of the choices that have many values
        self.whole: Final = Stack()  # the columns that are worth branching on
        self.maxima: Final[list[int]] = []  # those among them that stand for a `max`
        self.fractional: Final[set[int]] = set()  # all others are integers in any solution
        self.meanings: Final[list[ColumnMeaning]] = []  # every column has one
        self.entries = 0

    def add_column(self, low: int, high: int) -> int:
        self.costs.append(0)
        self.lows.append(low)
        self.highs.append(high)
        return len(self.costs) - 1

    def add_row(
        self,
        form: Form,
        low: int | None,
        high: int | None,
        premise: Constraint | None = None,
        is_lazy: bool = False,
    ) -> None:
        self.add(Row(form, low, high, _NO_PREMISES if premise is None else [premise]), is_lazy)

    def add(self, row: Row, is_lazy: bool = False) -> None:
        (self.lazy_rows if is_lazy else self.rows).append(row)
        self.entries += len(row.columns)


@final
class Certificate:
    """A lower bound by weak duality, in the manner of Neumaier and Shcherbina, but in integers.

    For any multipliers y, cost = y * rows + reduced costs, and each part has a known minimum. So
    wrong multipliers give a weak bound, never a wrong one. All amounts are times 2^PRECISION, and
    the costs also times `cost_weight`. If that is 0, a `least` above 0 is a Farkas certificate that
    there is no solution.
    """

    def __init__(self, program: Program, multipliers: list[int], cost_weight: int) -> None:
        weight = cost_weight << PRECISION
        reduced_costs = [weight * cost for cost in program.costs]
        least = weight * program.offset
        for number, multiplier in enumerate(multipliers):
            row = program.rows[number]
            limit = row.low if multiplier > 0 else row.high
            if multiplier and limit is not None:
                least += multiplier * limit
                columns, coefficients = row.columns, row.coefficients
                for position in range(len(columns)):
                    reduced_costs[columns[position]] -= multiplier * coefficients[position]
        for column, cost in enumerate(reduced_costs):
            least += cost * (program.lows[column] if cost > 0 else program.highs[column])
        self.reduced_costs: Final = reduced_costs
        self.least: Final = least
        self.multipliers: Final = multipliers
        self.cost_weight: Final = cost_weight

    def bound(self) -> int:
        return -(-self.least // (self.cost_weight << PRECISION))
