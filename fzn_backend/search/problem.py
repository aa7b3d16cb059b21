"""What the search knows of a model besides the engine's state."""

from collections.abc import Callable
from typing import Final, final

from fzn_backend.engine.atoms import FALSE, INFINITE_INT
from fzn_backend.engine.chance import Chance
from fzn_backend.engine.values import Values
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.restarts import Restarts


@final
class SoftConstraint:
    """The costs of these quotas add up to at most the propagator's z."""

    def __init__(self, views: list[int], sides: list[list[Quota]], propagator: SoftGcc) -> None:
        self.views: Final = views
        self.sides: Final = sides
        self.cover: Final = [quota.value for quota in sides[0]]
        self.propagator: Final = propagator

    def edges_of(self, position: int) -> dict[int, int]:
        """By value. The edge for all values outside the cover is the last, and has no real key."""
        graph = self.propagator.graph
        edges: dict[int, int] = {}
        for edge in range(graph.first_edge[position], graph.first_edge[position + 1]):
            number = graph.value_of[edge]
            edges[self.cover[number] if number < len(self.cover) else INFINITE_INT] = edge
        return edges

    def weighted_quotas(self, weight: int) -> list[Quota]:
        """The sides as one."""
        return [
            Quota(
                quota.value,
                quota.lbound,
                quota.ubound,
                weight * sum(side[index].shortage_cost for side in self.sides),
                weight * sum(side[index].excess_cost for side in self.sides),
            )
            for index, quota in enumerate(self.sides[0])
        ]


@final
class Problem:
    def __init__(self, values: Values, chance: Chance) -> None:
        self.values: Final = values
        self.engine: Final = values.engine
        self.chance: Final = chance
        self.shown: list[int] = []  # solutions are told apart by these views
        self.decisions: list[int] = []  # the views that the modeller thinks in
        # The objective is minimised. It equals the offset plus the costs, whose weights are > 0.
        self.is_optimisation = False
        self.objective: int = FALSE
        self.costs: list[tuple[int, int]] = []
        self.cost_offset = 0
        self.partial_sums: list[int] = []  # the views that were expanded into costs
        # From the solve item's annotations.
        self.annotated: list[Brancher] = []
        self.warm_starts: list[Brancher] = []
        self.restarts = Restarts("none")
        self.relaxable: list[int] = []
        self.kept_percentage = 0
        self.soft_constraints: list[SoftConstraint] = []
        self.lookups: dict[int, tuple[int, dict[int, int]]] = {}  # view -> x, and its value by x's
        # The views of each hard constraint. Worked out on demand, since few searches need them.
        self.hard_scopes: Callable[[], list[list[int]]] = list
