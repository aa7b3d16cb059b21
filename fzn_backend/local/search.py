"""The entry point, which builds the network, the moves and the annealing for one model."""

from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.local.annealing import Annealing
from fzn_backend.local.blame import Blame
from fzn_backend.local.disequalities import without_implied
from fzn_backend.local.fusion import Fusion
from fzn_backend.local.limits import without_idle_limits
from fzn_backend.local.moves.grids import grids_of
from fzn_backend.local.moves.repertoire import kinds_of_move
from fzn_backend.local.moves.values import Alternatives, any_member
from fzn_backend.local.network import Network
from fzn_backend.local.symmetry import chains_in, symmetric, without_orders
from fzn_backend.local.targets import Targets, flat_terms, with_open_caps
from fzn_backend.local.walk import NO_COST, Walk
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice
from fzn_backend.support.clock import Clock
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges, intersection, merge

# The search may omit symmetry-breaking orders, or those and also loose limits on costs.
NOTHING: Final = 0
ORDERS: Final = 1
LIMITS: Final = 2


@final
class Search:
    """Local search on one model. It raises `UnsuitableError` for a model that it cannot work on.

    If it has omitted constraints, its solutions very likely satisfy them, but may not.
    """

    def __init__(self, model: Model, seed: int, clock: Clock, may_omit: int = LIMITS) -> None:
        if not model.choices:
            raise UnsuitableError("there is nothing to choose")
        random, grids = RandomGenerator(seed), grids_of(model.choices)
        chains = chains_in(model, grids) if may_omit >= ORDERS else []
        wanted = without_idle_limits(model, random) if may_omit >= LIMITS else model.constraints
        flat = flat_terms(model)
        fused = model if flat else Fusion(model, wanted).model
        while True:
            constraints = without_implied(without_orders(wanted, chains))
            network = Network(fused, with_open_caps(constraints, flat), clock)
            others = Alternatives(network, random)
            confirmed = symmetric(chains, network, others)
            if len(confirmed) == len(chains):
                break
            chains = confirmed
        clock.spend(50 * network.wiring.most_updates)
        has_all_limits = len(wanted) == len(model.constraints)
        self.omits: Final = LIMITS if not has_all_limits else ORDERS if chains else NOTHING
        blame = Blame(network, random)
        kinds = kinds_of_move(model, network, constraints, grids, blame, others)
        self.walk: Final = Walk(network, kinds, blame, others, clock)
        self.annealing: Final = Annealing(self.walk, model, Targets(flat, self.walk, random), clock)
        self._chains: Final = chains
        self._clock: Final = clock
        self._rounds: Final = self.annealing.rounds()
        self.walk.go_to(_cheapest_values(model, network.choices(), random))

    def run(self, work: int) -> None:
        end = self._clock.work + work
        while self._clock.work < end:
            next(self._rounds)

    def best_cost(self) -> int | None:
        return None if self.walk.best_cost == NO_COST else int(self.walk.best_cost)

    def best_choices(self) -> list[int]:
        choices = self.walk.best_choices()
        for chain in self._chains:
            chain.sort(choices)
        return choices


def _cheapest_values(model: Model, others: list[int], random: RandomGenerator) -> list[int]:
    """A choice with a cost of its own starts at one of its cheapest values. Others are as given."""
    values, cheapest = list(others), dict[object, Ranges]()
    for variable, cost in model.objective.terms:
        if isinstance(variable, Choice):
            key = (cost, tuple(variable.allowed))
            if key not in cheapest:
                least = merge(cost.preimage([(cost.low, cost.low)]))
                cheapest[key] = intersection(least, variable.allowed)
            if cheapest[key] and not cost.slope:
                values[variable.index] = any_member(cheapest[key], random)
    return values
