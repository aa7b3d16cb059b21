"""Why a cut holds. The `audit` package checks each kind exactly, by code of its own."""

from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.model.variables import Variable
from fzn_backend.relaxation.linear.program import Form, Row


class Cut:
    """The row has only a `high` limit. It holds in every solution of the model."""

    def __init__(self, row: Row) -> None:
        self.row: Final = row


@final
class CliqueCut(Cut):
    """At most one of these variables has the value beside it.

    Any two exclude each other by what they are, or by one of the `constraints`.
    """

    def __init__(
        self, row: Row, literals: list[tuple[Variable, int]], constraints: list[Constraint]
    ) -> None:
        super().__init__(row)
        self.literals: Final = literals
        self.constraints: Final = constraints


@final
class KnapsackCut(Cut):
    """Its columns are 0 or 1, and it holds wherever the source's `high` or else `low` side does."""

    def __init__(self, row: Row, source: Row, is_high: bool) -> None:
        super().__init__(row)
        self.source: Final = source
        self.is_high: Final = is_high


@final
class SplitCut(Cut):
    """The whole number `split` is at most 0, or at least 1, and either way the cut follows.

    Each side has a multiplier for the split and one for each source. With the columns' ranges,
    they show that `scale` times the cut's sum is below `scale` times one more than its limit.
    """

    def __init__(
        self,
        row: Row,
        split: Form,
        scale: int,
        sources: list[Row],
        sides: list[tuple[int, list[int]]],
    ) -> None:
        super().__init__(row)
        self.split: Final = split
        self.scale: Final = scale
        self.sources: Final = sources
        self.sides: Final = sides
