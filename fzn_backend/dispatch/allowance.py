"""The budget for encoding a model as Booleans and clauses, in place of propagators."""

from typing import Final, NamedTuple, final

from fzn_backend.engine.values import Values


class Thresholds(NamedTuple):
    free_values: int = 64  # Booleans for x = v that any variable may have
    booleans: int = 30_000  # further Booleans, shared by the whole model
    free_clauses: int = 24  # clauses that any constraint may become
    clauses: int = 200_000  # for all larger constraints together
    table_clauses: int = 150  # a table or lookup that needs more is faster as a propagator
    fewest_for_hall_sets: int = 5  # among fewer variables or tasks, learning finds them as fast
    grows_with_model: bool = False
    counted_values: int = 150_000  # Booleans for the hard counts over more than `free_values`


# The solver uses BY_SIZE. The other encodings let tests force each way of posting.
BY_SIZE: Final = "by size"
ENCODINGS: Final = {
    BY_SIZE: Thresholds(grows_with_model=True),
    "clauses": Thresholds(booleans=10**6, clauses=10**7, table_clauses=10**7),
    "propagators on Booleans": Thresholds(64, 10**6, -1, -1, -1, 2),
    "propagators on bounds": Thresholds(0, 0, -1, -1, -1, 2, counted_values=0),
}
CLAUSES_PER_BOOLEAN: Final = 6  # what a Boolean costs, in memory and in time to load

# A model of many constraints is large anyway, and so may have more.
_BOOLEANS_PER_CONSTRAINT: Final = 2
_CLAUSES_PER_CONSTRAINT: Final = 4


@final
class Allowance:
    """Booleans for x = v and clauses learn best, but can be far larger than the constraint.

    So the whole model shares a limited number. A constraint that is refused becomes a propagator.
    """

    def __init__(self, values: Values, constraints: int, thresholds: Thresholds) -> None:
        self.values: Final = values
        self.thresholds: Final = thresholds
        growth = constraints if thresholds.grows_with_model else 0
        self._booleans = thresholds.booleans + _BOOLEANS_PER_CONSTRAINT * growth
        self._clauses = thresholds.clauses + _CLAUSES_PER_CONSTRAINT * growth
        self.on_bounds: Final[set[int]] = set()  # views that are to get no Booleans at all

    def grants_booleans(self, views: list[int]) -> bool:
        """Whether every value of these views may have a Boolean. If so, the budget is charged."""
        free, wanted = self.thresholds.free_values, 0
        for view in views:
            if view in self.on_bounds:
                return False
            wanted += max(0, self.values.unlisted(view) - free)
        if wanted > self._booleans:
            return False
        self._booleans -= wanted
        return True

    def grants_table(self, clauses: int, views: list[int]) -> bool:
        return clauses <= self.thresholds.table_clauses and self.grants_clauses(clauses, views)

    def grants_clauses(self, clauses: int, views: list[int]) -> bool:
        """Whether the budget has room for the clauses and the Booleans. If so, it is charged."""
        wanted = 0 if clauses <= self.thresholds.free_clauses else clauses
        if wanted > self._clauses or not self.grants_booleans(views):
            return False
        self._clauses -= wanted
        return True
