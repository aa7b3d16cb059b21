"""The strategies for a model that falls into blocks. All start from the first one's root."""

from typing import Final

from fzn_backend.engine.chance import Chance
from fzn_backend.relaxation.branch_and_bound import Relaxation
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.diving import Dive
from fzn_backend.relaxation.columns.generation import NodeRelaxation
from fzn_backend.relaxation.columns.lagrangian_heuristic import LagrangianHeuristic
from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.root import Root
from fzn_backend.solving.relaxing import Branching, Context, Relaxing

_BOUNDS_TO_RETIRE: Final = 12
_FIRST_ROUNDS: Final = 20
_MOST_ROUNDS: Final = 300
_FIRST_HASTE: Final = 0.12
_LEAST_HASTE: Final = 0.02
_ROUNDS_AFTER_A_DIVE: Final = 3


class ColumnGeneration(Relaxing):
    def __init__(self, share: float, context: Context, wants_proofs: bool) -> None:
        super().__init__(share, context)
        self.wants_proofs = wants_proofs
        self.least_boost = 1.0
        self.root: Root | None = None
        self._decomposition: Decomposition | None = None

    def advance(self) -> None:
        if self._decomposition is None:
            possible = self.possible_values()
            self._decomposition = Decomposition(self.bridge.model, possible, self.domains.clock)
        elif not self._decomposition.is_complete():
            self._decomposition.add_subproblem()
        else:
            root = self.root = self.root or Root(self._decomposition, self.wants_proofs)
            root.advance()
            self.prove(root.bound)
            if root.has_settled():
                self.least_boost = 0.05
                self.is_retired = root.bounds_without_rise > _BOUNDS_TO_RETIRE * self.wants_proofs


class BranchAndPrice(Branching):
    def __init__(self, share: float, context: Context, generation: ColumnGeneration) -> None:
        super().__init__(share, context)
        self.generation = generation
        self.least_boost = 1.0

    def is_ready(self) -> bool:
        root = self.generation.root
        has_start = self.search is not None or (root is not None and root.has_settled())
        return has_start and not self.is_retired

    def new_relaxation(self) -> Relaxation:
        assert self.generation.root is not None
        return NodeRelaxation(self.generation.root.master)


class ColumnHeuristic(Relaxing):
    """It loses its claim if the engine rejects its columns: the blocks then miss some rule."""

    def __init__(
        self, share: float, context: Context, generation: ColumnGeneration, chance: Chance
    ) -> None:
        super().__init__(share, context)
        self.generation = generation
        self.chance = chance
        self.least_boost = 1.0
        self.runs = 0
        self._pricing: Pricing | None = None

    def is_ready(self) -> bool:
        return self.generation.root is not None and self.generation.root.is_rough()

    def start(self) -> tuple[Pricing, Root]:
        root = self.generation.root
        assert root is not None
        self._pricing = self._pricing or Pricing(root.decomposition)
        self.runs += 1
        return self._pricing, root

    def propose(self, heuristic: LagrangianHeuristic) -> None:
        decomposition, (excess, cost) = heuristic.pricing.decomposition, heuristic.best_cost
        if decomposition.model_cost(cost) >= self.cutoff():
            return
        values = decomposition.values_in(heuristic.best)
        if not excess and self.proposals.offer(values):
            self.least_boost = 1.0
        else:
            self.proposals.repair(
                values, [x.index for b in decomposition.blocks for x in b.choices]
            )
            self.least_boost = max(0.7 * self.least_boost, 0.02)


class Lagrangian(ColumnHeuristic):
    """Each run is slower than the last, and has a softness of its own."""

    _run: LagrangianHeuristic | None = None

    def advance(self) -> None:
        if self._run is None:
            rounds = min(int(_FIRST_ROUNDS * 1.4 ** min(self.runs, 20)), _MOST_ROUNDS)
            pricing, root = self.start()
            softest = 0.04 * 0.1 ** (self.chance.fraction() if self.runs > 1 else 0.3)
            self._run = LagrangianHeuristic(pricing, root.master, self.chance, softest, rounds)
        self._run.advance()
        if self._run.is_over():
            self.propose(self._run)
            self._run = None


class Diving(ColumnHeuristic):
    """Some dives are from the root, and the others keep a part of the best solution."""

    _dive: Dive | None = None

    def is_ready(self) -> bool:
        root = self.generation.root
        return root is not None and (self.runs > 0 or root.has_settled())

    def advance(self) -> None:
        dive = self._dive = self._dive or self._new_dive()
        if not dive.is_over:
            dive.advance(self.cutoff())
            return
        self._dive = None
        if not dive.is_hopeless:
            run = LagrangianHeuristic(
                dive.pricing, dive.master, self.chance, 0.3, _ROUNDS_AFTER_A_DIVE
            )
            while not run.is_over():
                run.advance()
            self.propose(run)

    def _new_dive(self) -> Dive:
        pricing, root = self.start()
        haste = max(_FIRST_HASTE / self.runs**0.5, _LEAST_HASTE)
        return Dive(pricing, root.master, self.chance, haste)
