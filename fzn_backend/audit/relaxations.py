"""What the audits of the two relaxations have in common."""

from typing import Final

from fzn_backend.audit.walk import Sampler
from fzn_backend.errors import AuditError
from fzn_backend.model.evaluation import value_of

_MOST_WITNESSES: Final = 20


class RelaxationAudit:
    """A relaxation speaks of the assignments that its sampler admits, and of no others.

    A *witness* is one of those that satisfies the model. No bound may be above its cost.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.sampler: Final = sampler
        self._witnesses: Final[list[tuple[int, list[int]]]] = []  # costs and choices, by cost
        self._bound: int | None = None

    def check_assignment(self, values: list[int]) -> None:
        """Hold every fact whose premises hold against these values of the model's variables."""
        raise NotImplementedError

    def sample_from(self, start: list[int], work: int) -> None:
        """Check the assignments on a walk from `start`, for about that much work."""
        raise NotImplementedError

    def check_samples(self, start: list[int], work: int) -> None:
        """Sample from `start` if the sampler admits it, and else from a random assignment."""
        sampler = self.sampler
        self.sample_from(list(start) if sampler.admits(start) else sampler.at_random(), work)

    def check_solution(self, values: list[int]) -> None:
        if self.sampler.admits(values):
            self.check_assignment(values)
            self.add_witness(values)

    def add_witness(self, values: list[int]) -> None:
        model, witnesses = self.sampler.model, self._witnesses
        witnesses.append((value_of(model.objective, values), values[: len(model.choices)]))
        witnesses.sort()
        del witnesses[_MOST_WITNESSES:]
        if self._bound is not None:
            self.check_root_bound(self._bound)

    def check_root_bound(self, bound: int) -> None:
        """Hold the bound against the witnesses so far, and remember it for later ones."""
        self._bound = bound
        if self._witnesses and bound > self._witnesses[0][0]:
            cost = self._witnesses[0][0]
            raise AuditError(f"the bound {bound} is above an assignment of cost {cost}")

    def check_reduced_costs(
        self, least: int, amounts: list[tuple[int, int, int]], weight: int
    ) -> None:
        """weight * cost >= least + the amount of each (choice, value, amount) that is taken."""
        for cost, choices in self._witnesses:
            self.sampler.clock.spend(5 * len(amounts))
            paid = sum([amount for index, value, amount in amounts if choices[index] == value])
            if weight * cost < least + paid:
                raise AuditError("the reduced costs charge an assignment more than it costs")
