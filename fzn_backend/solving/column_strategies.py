"""The strategies for a model that falls into blocks. All start from the first one's root."""

from functools import cached_property
from typing import Final

from fzn_backend.audit.diagrams import DiagramAudit
from fzn_backend.presolve.summary import places
from fzn_backend.relaxation.branch_and_bound import NO_BOUND, Relaxation
from fzn_backend.relaxation.columns.diving import Dive
from fzn_backend.relaxation.columns.generation import NodeRelaxation
from fzn_backend.relaxation.columns.lagrangian_heuristic import LagrangianHeuristic
from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.root import Root
from fzn_backend.solving.relaxing import Branching, Context, Relaxing

_BOUNDS_TO_RETIRE: Final = 12
_CLOSABLE: Final = 2_000  # the gap in cost units, times the number of links
_FAR_BEHIND: Final = 0.1
_BOOST_WHILE_CLOSE: Final = 0.5
_FIRST_ROUNDS: Final = 20
_MOST_ROUNDS: Final = 300
_FIRST_HASTE: Final = 0.12
_LEAST_HASTE: Final = 0.02
_ROUNDS_AFTER_A_DIVE: Final = 3


class ColumnGeneration(Relaxing):
    def __init__(self, share: float, context: Context, root: Root) -> None:
        super().__init__(share, context)
        self.root = root
        self.least_boost = 0.5
        self._audit: DiagramAudit | None = None

    def advance(self) -> None:
        root = self.root
        was_complete = root.decomposition.is_complete()
        root.advance()
        if root.decomposition.is_complete() and not was_complete:
            self._log_what_is_left_out()
            sampler = self.context.auditor.sampler(root.decomposition.possible)
            self._audit = self.admit(lambda: DiagramAudit(root.decomposition, sampler))
        if self._audit is not None:
            self._audit.check_root_bound(root.bound)
        self.prove(root.bound)
        if root.has_settled():
            self.least_boost, self.boost = 0.01, min(self.boost, 0.05)
            self.is_retired = root.bounds_without_rise > _BOUNDS_TO_RETIRE * root.wants_proofs

    def _log_what_is_left_out(self) -> None:
        subproblems = self.root.decomposition.subproblems
        origins = [total.origin for each in subproblems for total in each.diagram.left_out]
        if origins:
            flat = self.bridge.variables.model
            self.context.log(f"pricing leaves out {places(flat, origins)}")


class BranchAndPrice(Branching):
    def __init__(self, share: float, context: Context, root: Root) -> None:
        super().__init__(share, context)
        self.root = root
        self.least_boost = 1.0

    def is_ready(self) -> bool:
        return (self.search is not None or self.root.has_settled()) and not self.is_retired

    def step(self) -> None:
        """A large tree is of use only if the gap is small enough to close."""
        decomposition, progress = self.root.decomposition, self.progress
        gap = (int(progress.best) - int(progress.bound)) // self.bridge.model.cost_unit()
        self.least_boost = 1.0 if gap * decomposition.links.count < _CLOSABLE else 0.1
        self.boost = min(self.boost, 4 * self.least_boost)
        super().step()

    def new_relaxation(self) -> Relaxation:
        return NodeRelaxation(self.root.master)


class ColumnHeuristic(Relaxing):
    """Its claim falls with each run, and fast if its columns are far behind or are rejected."""

    def __init__(self, share: float, context: Context, root: Root) -> None:
        super().__init__(share, context)
        self.root = root
        self.random = context.random
        self.least_boost = 1.0
        self.runs = 0

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.root.decomposition)

    def start_run(self) -> None:
        self.runs += 1
        self.least_boost = max(0.98 * self.least_boost, min(self.least_boost, _BOOST_WHILE_CLOSE))

    def propose(self, heuristic: LagrangianHeuristic) -> None:
        decomposition, (excess, cost) = heuristic.pricing.decomposition, heuristic.best_cost
        lag = decomposition.model_cost(cost) - self.cutoff()
        if lag >= 0:
            if self.runs > 1 and lag > _FAR_BEHIND * abs(self.cutoff()):
                self.least_boost *= 0.7
            return
        values = decomposition.values_in(heuristic.best)
        if not excess and self.proposals.offer(values):
            self.least_boost = 1.0
        else:
            self.proposals.repair(
                values, [x.index for b in decomposition.blocks for x in b.choices]
            )
            self.least_boost *= 0.7


class Lagrangian(ColumnHeuristic):
    """Each run is slower than the last, and has a softness of its own.

    The first is early and takes one turn, as nothing else gives a good solution as soon.
    """

    _run: LagrangianHeuristic | None = None

    def is_ready(self) -> bool:
        return self.root.is_rough() if self.runs else self.root.bound > NO_BOUND

    def advance(self) -> None:
        if self._run is None:
            rounds = min(int(_FIRST_ROUNDS * 1.4 ** min(self.runs, 20)), _MOST_ROUNDS)
            softest = 0.04 * 0.1 ** (self.random.fraction() if self.runs else 0.3)
            self._run = LagrangianHeuristic(
                self.pricing, self.root.master, self.random, softest, rounds
            )
            self.start_run()
        self._run.advance()
        while self.runs == 1 and not self._run.is_over():
            self._run.advance()
        if self._run.is_over():
            self.propose(self._run)
            self._run = None


class Diving(ColumnHeuristic):
    """Some dives are from the root, and the others keep a part of the best solution.

    An equally good one takes its place, so that they move along plateaus.
    """

    _dive: Dive | None = None
    _centre: tuple[int, list[int]] | None = None  # a cost and values, as good as the best

    def is_ready(self) -> bool:
        return self.runs > 0 or self.root.has_settled()

    def advance(self) -> None:
        dive = self._dive = self._dive or self._new_dive()
        if not dive.is_over:
            dive.advance(self.cutoff() + 1)
            return
        self._dive = None
        if not dive.is_hopeless:
            run = LagrangianHeuristic(
                dive.pricing, dive.master, self.random, 0.3, _ROUNDS_AFTER_A_DIVE
            )
            while not run.is_over():
                run.advance()
            self.propose(run)
            decomposition, (excess, cost) = self.root.decomposition, run.best_cost
            if not excess and decomposition.model_cost(cost) == self.cutoff():
                self._centre = self.cutoff(), decomposition.values_in(run.best)

    def _new_dive(self) -> Dive:
        self.start_run()
        haste = max(_FIRST_HASTE / self.runs**0.5, _LEAST_HASTE)
        dive = Dive(self.pricing, self.root.master, self.random, haste)
        if self.runs % 3 != 1 and self.progress.has_solution():
            if self._centre is None or self._centre[0] != self.cutoff():
                self._centre = self.cutoff(), self.bridge.values_in(self.progress.solution)
            dive.stay_near(self._centre[1])
        return dive
