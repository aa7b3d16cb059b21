"""What the search knows of a model besides the engine's state."""

from typing import Final, final

from fzn_backend.engine.atoms import FALSE
from fzn_backend.engine.values import Values
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.restarts import Restarts
from fzn_backend.support.random_generator import RandomGenerator


@final
class SoftConstraint:
    """A posted soft gcc. `covers[i]` maps the number of each quota to its value for `views[i]`."""

    def __init__(self, views: list[int], covers: list[dict[int, int]], propagator: SoftGcc) -> None:
        self.views: Final = views
        self.covers: Final = covers
        self.propagator: Final = propagator
        self.weight = 0  # of z in the objective, where presolve found the constraint

    def edges_of(self, position: int) -> tuple[dict[int, int], int]:
        """A variable's edges by value, and its last edge, which any uncovered values share."""
        graph, cover = self.propagator.graph, self.covers[position]
        edges = range(graph.first_edge[position], graph.first_edge[position + 1])
        numbers = [(int(graph.value_of[edge]), edge) for edge in edges]
        return {cover[n]: edge for n, edge in numbers if n in cover}, edges[-1]


@final
class Problem:
    """A loaded model as the search sees it: the engine, the objective and the annotations."""

    def __init__(self, values: Values, random: RandomGenerator) -> None:
        self.values: Final = values
        self.engine: Final = values.engine
        self.random: Final = random
        self.shown: list[int] = []  # solutions are told apart by these views
        self.decisions: list[int] = []  # the decision variables, which should fix the others
        # The objective is minimised. It equals the offset plus the costs, whose weights are > 0.
        self.is_optimisation = False
        self.objective: int = FALSE
        self.costs: list[tuple[int, int]] = []
        self.cost_offset = 0
        # From the solve item's annotations.
        self.annotated: list[Brancher] = []
        self.warm_starts: list[Brancher] = []
        self.restarts = Restarts("none")
        self.relaxable: list[int] = []
        self.kept_percentage = 0
        self.soft_constraints: list[SoftConstraint] = []
