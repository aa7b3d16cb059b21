"""What each column stands for in the model. The `audit` package uses this to check the rows."""

from typing import Final, final

from fzn_backend.model.constraints import Constraint, Regular
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Choice, Variable


class ColumnMeaning:
    """It gives values to some columns, on any assignment that satisfies the `premises`."""

    def __init__(self, premises: list[Constraint]) -> None:
        self.premises: Final = premises


@final
class Indicators(ColumnMeaning):
    """For each value, a column counts the choices that take it."""

    def __init__(
        self, premises: list[Constraint], choices: list[Choice], columns: dict[int, int]
    ) -> None:
        super().__init__(premises)
        self.choices: Final = choices
        self.columns: Final = columns


@final
class Measure(ColumnMeaning):
    """The column is a variable, or a function of it, counted in this unit."""

    def __init__(
        self,
        premises: list[Constraint],
        variable: Variable,
        function: Function | None,
        unit: int,
        column: int,
    ) -> None:
        super().__init__(premises)
        self.variable: Final = variable
        self.function: Final = function
        self.unit: Final = unit
        self.column: Final = column


@final
class Segments(ColumnMeaning):
    """Each (column, start, end) is how far the variable has come from that start to that end."""

    def __init__(
        self, premises: list[Constraint], variable: Variable, segments: list[tuple[int, int, int]]
    ) -> None:
        super().__init__(premises)
        self.variable: Final = variable
        self.segments: Final = segments


@final
class Corners(ColumnMeaning):
    """For each corner, a column has its weight when the variable is a mix of the two beside it."""

    def __init__(
        self, premises: list[Constraint], variable: Variable, columns: dict[int, int]
    ) -> None:
        super().__init__(premises)
        self.variable: Final = variable
        self.columns: Final = columns


@final
class Flow(ColumnMeaning):
    """Each (column, position, state, letter) is 1 if the automaton's run takes that arc."""

    def __init__(self, regular: Regular, arcs: list[tuple[int, int, int, int]]) -> None:
        super().__init__([regular])
        self.regular: Final = regular
        self.arcs: Final = arcs


@final
class Total(ColumnMeaning):
    """The column is the sum of some earlier ones."""

    def __init__(self, column: int, columns: list[int]) -> None:
        super().__init__([])
        self.column: Final = column
        self.columns: Final = columns
