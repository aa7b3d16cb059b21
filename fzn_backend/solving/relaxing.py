"""What the strategies that work on a relaxation share: they raise the bound, and propose."""

from collections.abc import Callable
from functools import cached_property
from typing import Final

from fzn_backend.errors import AuditError, UnsuitableError
from fzn_backend.model.variables import Operation
from fzn_backend.presolve.algebra import LARGEST_VALUE
from fzn_backend.relaxation.branch_and_bound import (
    IMPOSSIBLE,
    NO_BOUND,
    BranchAndBound,
    Relaxation,
)
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving import shares
from fzn_backend.solving.auditor import Audit, drop
from fzn_backend.solving.context import Context
from fzn_backend.support.ranges import Ranges

_MOST_VALUES_TO_COUNT: Final = 500  # of one choice, as a wide one is not listed


class Relaxing(Strategy):
    """Its steps raise `UnsuitableError` if the model does not suit it, or HiGHS fails."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.tree, context.progress)
        assert context.presolved is not None
        self.context = context
        self.bridge = context.presolved.bridge
        self.auditor = context.presolved.auditor
        self.proposals = context.proposals
        allowed = self.bridge.to_model(self.domains.max(self.progress.objective))
        self._above_all = min(self.bridge.model.objective.high(), allowed) + 1

    @cached_property
    def longest_trial(self) -> int:
        """The work after which it is judged, result or no result."""
        model = self.bridge.model
        values = sum(min(choice.domain.size, _MOST_VALUES_TO_COUNT) for choice in model.choices)
        return shares.LEAST_TRIAL + shares.TRIAL_PER_TERM * (model.size() + values)

    def step(self, budget: int) -> None:
        self.advance()

    def advance(self) -> None:
        raise NotImplementedError

    def possible_values(self) -> list[Ranges]:
        """Of each choice, at the root."""
        possible = self.bridge.possible_values() if self.tree.to_root() else [[]]
        if not all(possible):
            self.progress.close()
            raise UnsuitableError("a choice has no value left")
        variables = self.bridge.model.variables
        results = [each.domain.ranges for each in variables if isinstance(each, Operation)]
        if any(max(-ranges[0][0], ranges[-1][1]) >= LARGEST_VALUE for ranges in possible + results):
            # The end of the range of values would pass for a bound, and could become a proof.
            raise UnsuitableError("a variable has no bound")
        return possible

    def admit(self, what: str, new_audit: Callable[[], Audit]) -> Audit:
        """Audit a relaxation before its first use, and retire if that fails."""
        try:
            return self.auditor.admit_relaxation(new_audit)
        except AuditError as error:
            drop(what, error)
            raise UnsuitableError("it failed its audit") from error

    def cutoff(self) -> int:
        """The model's cost at which a solution is of no use."""
        progress = self.progress
        best = self.bridge.to_model(progress.best) if progress.has_solution() else IMPOSSIBLE
        return min(best, self._above_all)

    def prove(self, bound: int) -> None:
        """No solution that is better than the incumbent costs less than this in the model."""
        if bound >= self.cutoff():
            self.progress.close()
        elif bound > NO_BOUND:
            self.progress.raise_bound_on_better(self.bridge.to_engine(bound))


class Branching(Relaxing):
    """Branch and bound, with a relaxation at each node."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.search: BranchAndBound | None = None
        self._next_repair = 0  # when the clock has come this far

    def new_relaxation(self) -> Relaxation:
        raise NotImplementedError

    def is_ready(self) -> bool:
        return self.search is None or not self.search.is_finished()

    def advance(self) -> None:
        search = self.search = self.search or BranchAndBound(self.new_relaxation())
        search.step(self.cutoff())
        self.prove(search.bound())
        if search.has_solved_node and not self.progress.is_closed():
            self.use_solved_node(search)

    def use_solved_node(self, search: BranchAndBound) -> None:
        """Offer a whole solution. Now and then repair a fractional one, surest values first."""
        clock = self.domains.clock
        if search.is_integral or clock.work >= self._next_repair:
            start, rounding = clock.work, search.relaxation.rounding()
            values = [value for value, _ in rounding]
            if not (search.is_integral and self.proposals.offer(values)):
                order = sorted(range(len(rounding)), key=lambda index: -rounding[index][1])
                if not self.proposals.repair(values, order, self.progress.bound):
                    self.proposals.repair(values, order)
            clock.spend(100 * len(values))
            self._next_repair = clock.work + shares.REPAIRS_APART * (clock.work - start)
