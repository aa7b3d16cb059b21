"""Relaxations as strategies: they raise the bound, and propose solutions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, TypeVar

from fzn_backend.audit.relaxations import RelaxationAudit
from fzn_backend.errors import AuditError, UnsuitableError
from fzn_backend.model.variables import Operation
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.relaxation.branch_and_bound import (
    IMPOSSIBLE,
    NO_BOUND,
    BranchAndBound,
    Relaxation,
)
from fzn_backend.relaxation.simplex import SimplexError
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving.auditor import Auditor, drop
from fzn_backend.solving.proposals import Proposals
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges

_WORK_PER_TURN: Final = 2_000_000

Audit = TypeVar("Audit", bound=RelaxationAudit)


@dataclass
class Context:
    proposals: Proposals
    auditor: Auditor
    log: Callable[[str], None]
    random: RandomGenerator

    def possible_values(self) -> list[Ranges]:
        proposals = self.proposals
        possible = proposals.bridge.possible_values() if proposals.tree.to_root() else [[]]
        if not all(possible):
            proposals.progress.close()
            raise UnsuitableError("a choice has no value left")
        variables = proposals.bridge.model.variables
        results = [each.domain.ranges for each in variables if isinstance(each, Operation)]
        if any(max(-ranges[0][0], ranges[-1][1]) >= LARGEST_VALUE for ranges in possible + results):
            # The end of the range of values would pass for a bound, and could become a proof.
            raise UnsuitableError("a variable has no bound")
        return possible


class Relaxing(Strategy):
    """It retires, and says why, if the model does not suit it or HiGHS fails."""

    def __init__(self, share: float, context: Context) -> None:
        super().__init__(share, context.proposals.tree, context.proposals.progress)
        self.proposals = context.proposals
        self.bridge = context.proposals.bridge
        self.context = context
        self.is_retired = False
        self.earliest_start = 0  # on the clock
        allowed = self.bridge.to_model(self.domains.max(self.progress.objective))
        self._above_all = min(self.bridge.model.objective.high(), allowed) + 1

    def is_ready(self) -> bool:
        return not self.is_retired and self.domains.clock.work >= self.earliest_start

    def step(self) -> None:
        clock, progress = self.domains.clock, self.progress
        end = clock.work + _WORK_PER_TURN
        try:
            while clock.work < end and self.is_ready() and not progress.is_closed():
                clock.spend(10_000)
                self.advance()
        except (UnsuitableError, SimplexError) as reason:
            self.is_retired = True
            self.context.log(f"no {self.name}: {reason}")

    def advance(self) -> None:
        raise NotImplementedError

    def admit(self, new_audit: Callable[[], Audit]) -> Audit:
        """Audit a relaxation before its first use, and retire if that fails."""
        try:
            return self.context.auditor.admit_relaxation(new_audit)
        except AuditError as error:
            drop(self.name, error)
            raise UnsuitableError("it failed its audit") from error

    def cutoff(self) -> int:
        """The model's cost at which a solution is of no use."""
        progress = self.progress
        best = self.bridge.to_model(progress.best) if progress.has_solution() else IMPOSSIBLE
        return min(best, self._above_all)

    def prove(self, bound: int) -> None:
        """No solution that is better than the best costs less than this in the model."""
        if bound >= self.cutoff():
            self.progress.close()
        elif bound > NO_BOUND:
            self.progress.raise_bound_on_better(self.bridge.to_engine(bound))


class Branching(Relaxing):
    """A tree of relaxations."""

    def __init__(self, share: float, context: Context) -> None:
        super().__init__(share, context)
        self.search: BranchAndBound | None = None
        self._next_repair = 0  # when the clock has come this far

    def new_relaxation(self) -> Relaxation:
        raise NotImplementedError

    def advance(self) -> None:
        search = self.search = self.search or self._new_search()
        search.step(self.cutoff())
        self.prove(search.bound())
        if search.has_solved_node and not self.progress.is_closed():
            self.use_solved_node(search)
        self.is_retired = search.is_finished()

    def _new_search(self) -> BranchAndBound:
        """A large relaxation is given the time to solve its root, having cost so much to set up."""
        start = self.domains.clock.work
        search = BranchAndBound(self.new_relaxation())
        self.served -= 4 * int(self.domains.clock.work - start) / self.share
        return search

    def use_solved_node(self, search: BranchAndBound) -> None:
        """Offer a whole solution. Repair others, surest values first, with a tenth of the work."""
        clock = self.domains.clock
        if search.is_integral or clock.work >= self._next_repair:
            start, rounding = clock.work, search.relaxation.rounding()
            values = [value for value, _ in rounding]
            if not (search.is_integral and self.proposals.offer(values)):
                order = sorted(range(len(rounding)), key=lambda index: -rounding[index][1])
                if not self.proposals.repair(values, order, self.progress.bound):
                    self.proposals.repair(values, order)
            self._next_repair = clock.work + 10 * (clock.work - start + 100 * len(values))
