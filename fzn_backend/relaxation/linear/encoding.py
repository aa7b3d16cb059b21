"""How a variable of the model, and any function of it, is written in columns."""

from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Expression, Term, Variable
from fzn_backend.relaxation.linear.meanings import Measure
from fzn_backend.relaxation.linear.program import Form, Program, form_of_columns
from fzn_backend.support.clock import Clock

_MOST_ENTRIES = 1_500_000  # tests lower it, which they could not if it were Final


class Encoding:
    """The columns of one variable. `add_to` adds a function of that variable to a linear form."""

    def add_to(self, form: Form, function: Function) -> None:
        raise NotImplementedError

    def mean(self, function: Function, values: list[float]) -> float:
        """The function's height in a solution of the linear program."""
        form = Form()
        self.add_to(form, function)
        return form.at(values)


@final
class Listed(Encoding):
    """The direct encoding of a choice: a 0/1 column for each value but the `implicit` one, if any.

    The choices of a sorted set share their columns, which only the first one counts.
    """

    def __init__(self, columns: dict[int, int], implicit: int | None, is_counted: bool) -> None:
        self.columns: Final = columns
        self.implicit: Final = implicit
        self.is_counted: Final = is_counted

    def values(self) -> list[int]:
        return list(self.columns) if self.implicit is None else [self.implicit, *self.columns]

    def add_to(self, form: Form, function: Function) -> None:
        if self.implicit is not None:
            base = function.at(self.implicit)
            form.constant += base
            for value, column in self.columns.items():
                form.add_column(column, function.at(value) - base)
            return
        usual, exceptions = function.sparse()
        form.constant += usual
        for value, difference in exceptions.items():
            if self.is_counted and value in self.columns:
                form.add_column(self.columns[value], difference)

    def add_literal(self, form: Form, value: int, factor: int) -> None:
        if value == self.implicit:
            form.constant += factor
            for column in self.columns.values():
                form.add_column(column, -factor)
        else:
            form.add_column(self.columns[value], factor)

    def shares(self, values: list[float]) -> list[tuple[int, float]]:
        """The values that a solution of the linear program gives a share to, and those shares."""
        found = [(v, values[column]) for v, column in self.columns.items() if values[column] > 1e-9]
        rest = 1.0 - sum([share for _, share in found])
        if self.implicit is not None and rest > 1e-9:
            found.append((self.implicit, rest))
        return found


@final
class Valued(Encoding):
    """A linear form for the variable's value, and one in `bent` for each nonlinear function.

    To save memory, the value is let go if nothing more will read it.
    """

    def __init__(self, value: Form | None) -> None:
        self.value = value
        self.bent: Final[dict[Function, Form]] = {}

    def add_to(self, form: Form, function: Function) -> None:
        if function.slope:
            assert self.value is not None
            form.add(self.value, function.slope)
            form.constant -= function.slope * function.domain.low
        else:
            form.add(self.bent[function], 1)


@final
class Encoder:
    """A program that is being built, and the encodings of the model's first variables in it."""

    def __init__(self, clock: Clock) -> None:
        self.program: Final = Program()
        self.clock: Final = clock
        self.encodings: Final[list[Encoding]] = []
        self.sharing: Final[set[Variable]] = set()  # the choices that share their columns

    def room(self) -> int:
        """How many more entries the program may have. What does not fit is left out."""
        return _MOST_ENTRIES - self.program.entries - len(self.program.costs)

    def listed(self, variable: Variable) -> Listed | None:
        """Its encoding, if it has a column of its own for each value."""
        if variable.index >= len(self.encodings) or variable in self.sharing:
            return None
        encoding = self.encodings[variable.index]
        return encoding if isinstance(encoding, Listed) else None

    def form_of(self, terms: list[Term], constant: int = 0) -> Form:
        form = Form(constant)
        for variable, function in terms:
            self.encodings[variable.index].add_to(form, function)
        self.clock.spend(60 * (len(terms) + len(form.terms)))
        return form

    def form_for(self, expression: Expression) -> Form:
        return self.form_of(expression.terms, expression.constant)

    def indicators(self, operand: Expression) -> dict[int, Form]:
        """For each value of a simple expression, a form that is 1 if it has that value, or else 0.

        There are none unless the expression is fixed or `listed`.
        """
        if not operand.terms:
            return {operand.constant: Form(1)}
        variable, function = operand.terms[0]
        forms: dict[int, Form] = {}
        encoding = self.listed(variable)
        if encoding is not None:
            for value in encoding.values():
                form = forms.setdefault(operand.constant + function.at(value), Form())
                encoding.add_literal(form, value, 1)
        self.clock.spend(60 * len(forms))
        return forms

    def select(self, values: list[int], taken: int) -> dict[int, int]:
        """Add a 0/1 column for each value, of which so many are 1."""
        columns = {value: self.program.add_column(0, 1) for value in values}
        self.program.add_row(form_of_columns(list(columns.values())), taken, taken)
        return columns

    def value_column(
        self, variable: Variable, low: int, high: int, premises: list[Constraint]
    ) -> Form:
        column = self.program.add_column(low, high)
        self.program.meanings.append(Measure(premises, variable, None, 1, column))
        return form_of_columns([column])

    def function_column(self, variable: Variable, function: Function) -> Form:
        """Add a column for the function that is only bounded, and not linked to the variable."""
        unit = abs(function.unit)  # as the objective is divided by one of its divisors
        form, column = Form(), self.program.add_column(function.low // unit, function.high // unit)
        self.program.meanings.append(Measure([], variable, function, unit, column))
        form.add_column(column, unit)
        return form

    def branch_on(self, columns: list[int]) -> None:
        for column in columns:
            self.program.whole.push(column)
