"""How a variable of the model, and any function of it, is written in columns."""

from typing import Final, final

from fzn_backend.model.functions import Function
from fzn_backend.relaxation.linear.program import Form


class Encoding:
    """The columns of one variable. `add_to` adds a function of that variable to a linear form."""

    def add_to(self, form: Form, function: Function) -> None:
        raise NotImplementedError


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


@final
class Valued(Encoding):
    """A linear form for the variable's value, and one in `bent` for each nonlinear function."""

    def __init__(self, value: Form) -> None:
        self.value: Final = value
        self.bent: Final[dict[Function, Form]] = {}

    def add_to(self, form: Form, function: Function) -> None:
        if function.slope:
            form.add(self.value, function.slope)
            form.constant -= function.slope * function.domain.low
        else:
            form.add(self.bent[function], 1)
