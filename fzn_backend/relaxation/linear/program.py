"""A linear program in exact integers, and the safe bound that any dual multipliers give for it."""

from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.relaxation.linear.meanings import Meaning

PRECISION: Final = 30  # multipliers are rounded to this many binary places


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


@final
class Row:
    """low <= the sum <= high, where None is no limit.

    It holds wherever its premise does, and the premises of the columns that it was made from.
    Those include the `unweighted` ones, whose coefficients came to 0.
    """

    def __init__(
        self, form: Form, low: int | None, high: int | None, premise: Constraint | None
    ) -> None:
        self.premise: Final = premise
        self.columns: Final = [column for column, a in form.terms.items() if a]
        self.coefficients: Final = [a for a in form.terms.values() if a]
        self.unweighted: Final = [column for column, a in form.terms.items() if not a]
        self.low: Final = None if low is None else low - form.constant
        self.high: Final = None if high is None else high - form.constant

    def violation(self, values: list[float]) -> float:
        total = 0.0
        for position, column in enumerate(self.columns):
            total += values[column] * self.coefficients[position]
        above = 0.0 if self.high is None else total - self.high
        return above if self.low is None else max(above, self.low - total)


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
        self.meanings: Final[list[Meaning]] = []  # every column has one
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
        (self.lazy_rows if is_lazy else self.rows).append(Row(form, low, high, premise))
        self.entries += len(form.terms)


@final
class Certificate:
    """A lower bound by weak duality, in the manner of Neumaier and Shcherbina, but in integers.

    For any multipliers y, cost = y * rows + reduced costs, and each part has a known minimum. So
    wrong multipliers give a weak bound, never a wrong one. All amounts are times 2^PRECISION. With
    a `cost_weight` of 0, a `least` above 0 is a Farkas certificate that there is no solution.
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
                for position, column in enumerate(row.columns):
                    reduced_costs[column] -= multiplier * row.coefficients[position]
        for column, cost in enumerate(reduced_costs):
            least += cost * (program.lows[column] if cost > 0 else program.highs[column])
        self.reduced_costs: Final = reduced_costs
        self.least: Final = least

    def bound(self) -> int:
        return -(-self.least >> PRECISION)
