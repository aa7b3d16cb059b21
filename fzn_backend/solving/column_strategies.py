"""The strategies for a model that falls into blocks. All start from column generation's root."""

from functools import cached_property
from typing import Final

from fzn_backend.audit.diagrams import DiagramAudit
from fzn_backend.presolve.summary import places
from fzn_backend.relaxation.branch_and_bound import NO_BOUND, Relaxation
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.diving import Dive
from fzn_backend.relaxation.columns.generation import NodeRelaxation
from fzn_backend.relaxation.columns.lagrangian_heuristic import LagrangianHeuristic
from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.root import Root
from fzn_backend.solving.context import Context
from fzn_backend.solving.relaxing import Branching, Relaxing
from fzn_backend.solving.roles import Role

_BOUNDS_TO_RETIRE: Final = 12
_FIRST_ROUNDS: Final = 20
_MOST_ROUNDS: Final = 300
_FIRST_HASTE: Final = 0.12
_LEAST_HASTE: Final = 0.02
_ROUNDS_AFTER_A_DIVE: Final = 3


class ColumnGeneration(Relaxing):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        decomposition = Decomposition(self.bridge.model, self.possible_values(), self.domains.clock)
        self.root = context.root = Root(decomposition, context.role in Role.FOR_BOUNDS)
        self._audit: DiagramAudit | None = None

    def is_ready(self) -> bool:
        root = self.root
        bounds_to_retire = _BOUNDS_TO_RETIRE if root.wants_proofs else 0
        return not (root.has_settled() and root.bounds_without_rise > bounds_to_retire)

    def needs(self) -> int:
        return 0 if self.root.has_settled() else self.longest_trial

    def advance(self) -> None:
        root = self.root
        was_complete = root.decomposition.is_complete()
        root.advance()
        if root.decomposition.is_complete() and not was_complete:
            self._log_what_is_left_out()
            sampler = self.auditor.sampler(root.decomposition.possible)
            self._audit = self.admit(
                "the decomposition", lambda: DiagramAudit(root.decomposition, sampler)
            )
        if self._audit is not None:
            self._audit.check_root_bound(root.bound)
        self.prove(root.bound)

    def _log_what_is_left_out(self) -> None:
        subproblems = self.root.decomposition.subproblems
        origins = [total.origin for each in subproblems for total in each.diagram.left_out]
        if origins:
            flat = self.bridge.variables.model
            self.context.log(f"pricing leaves out {places(flat, origins)}")


class FromTheRoot(Relaxing):
    """A strategy that starts from the columns and multipliers of the root."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        assert context.root is not None
        self.root = context.root
        self._first_bound = self.bridge.to_model(self.progress.bound)

    def is_root_tight(self) -> bool:
        """Whether it has settled, at a bound that closes most of the gap that was there before."""
        is_tight = 2 * self.root.bound >= self._first_bound + self.cutoff()
        return self.root.has_settled() and (is_tight or not self.progress.has_solution())


class BranchAndPrice(Branching, FromTheRoot):
    def is_ready(self) -> bool:
        return self.is_root_tight() if self.search is None else not self.search.is_finished()

    def new_relaxation(self) -> Relaxation:
        return NodeRelaxation(self.root.master)


class ColumnHeuristic(FromTheRoot):
    """It looks for one column for each block, such that all fit together."""

    runs = 0

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.root.decomposition)

    def propose(self, heuristic: LagrangianHeuristic) -> None:
        decomposition, (excess, cost) = self.root.decomposition, heuristic.best_cost
        if decomposition.model_cost(cost) < self.cutoff():
            values = decomposition.values_in(heuristic.best)
            if excess or not self.proposals.offer(values):
                order = [x.index for block in decomposition.blocks for x in block.choices]
                self.proposals.repair(values, order)


class Lagrangian(ColumnHeuristic):
    """Each run has more rounds than the last, and a first proximal weight of its own.

    The first is early and takes one turn, as nothing else gives a good solution as soon.
    """

    _run: LagrangianHeuristic | None = None

    def is_ready(self) -> bool:
        return self.root.is_rough() if self.runs else self.root.bound > NO_BOUND

    def advance(self) -> None:
        if self._run is None:
            random = self.context.problem.random
            rounds = min(int(_FIRST_ROUNDS * 1.4 ** min(self.runs, 20)), _MOST_ROUNDS)
            weight = 0.04 * 0.1 ** (random.fraction() if self.runs else 0.3)
            self._run = LagrangianHeuristic(self.pricing, self.root.master, random, weight, rounds)
            self.runs += 1
        self._run.advance()
        while self.runs == 1 and not self._run.is_over():
            self._run.advance()
        if self._run.is_over():
            self.propose(self._run)
            self._run = None


class Diving(ColumnHeuristic):
    """Some dives are from the root, and the others keep a part of the incumbent.

    An equally good solution takes its place, so that they move along plateaus.
    """

    _dive: Dive | None = None
    _centre: tuple[int, list[int]] | None = None  # a cost and values, as good as the incumbent

    def is_ready(self) -> bool:
        return self.runs > 0 or self.is_root_tight()

    def needs(self) -> int:
        is_between_dives = self.runs > 0 and self._dive is None
        return 0 if is_between_dives else self.longest_trial

    def advance(self) -> None:
        dive = self._dive = self._dive or self._new_dive()
        if not dive.is_over:
            dive.advance(self.cutoff() + 1)
            return
        self._dive = None
        if not dive.is_hopeless:
            random = self.context.problem.random
            run = LagrangianHeuristic(dive.pricing, dive.master, random, 0.3, _ROUNDS_AFTER_A_DIVE)
            while not run.is_over():
                run.advance()
            self.propose(run)
            decomposition, (excess, cost) = self.root.decomposition, run.best_cost
            if not excess and decomposition.model_cost(cost) == self.cutoff():
                self._centre = self.cutoff(), decomposition.values_in(run.best)

    def _new_dive(self) -> Dive:
        self.runs += 1
        haste = max(_FIRST_HASTE / self.runs**0.5, _LEAST_HASTE)
        dive = Dive(self.pricing, self.root.master, self.context.problem.random, haste)
        if self.runs % 3 != 1 and self.progress.has_solution():
            if self._centre is None or self._centre[0] != self.cutoff():
                self._centre = self.cutoff(), self.bridge.values_in(self.progress.solution)
            dive.stay_near(self._centre[1])
        return dive
