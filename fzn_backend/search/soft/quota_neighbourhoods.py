"""LNS neighbourhoods that are read off the soft constraints and the model's blocks.

A *block* is a group of decisions that presolve found to belong together, such as one employee's.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.search.free.neighbourhoods import Neighbourhood
from fzn_backend.search.problem import Problem
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import packed

_TRIES_TO_FIND_VIOLATION: Final = 8


@final
class Quotas:
    """The soft constraints' scopes and the model's blocks, as positions among the decisions."""

    def __init__(self, problem: Problem, blocks: list[list[int]]) -> None:
        positions = {view: position for position, view in enumerate(problem.decisions)}
        softs = [
            soft for soft in problem.soft_constraints if any(x in positions for x in soft.views)
        ]
        self.random: Final = problem.random
        self.views: Final = packed(problem.decisions)
        self.violations: Final = packed([soft.propagator.z for soft in softs])
        self.scopes: Final = vec[vec[i64]](
            [packed([positions[x] for x in soft.views if x in positions]) for soft in softs]
        )
        self.blocks: Final = vec[vec[i64]]([packed(block) for block in blocks])
        self.options: Final = vec[vec[i64]](
            [problem.values.known(view).values for view in problem.decisions]
        )

    def violated(self, solution: vec[i64]) -> i64:
        """A constraint at random, the more likely the more it is violated."""
        chosen = self.random.below(len(self.scopes))
        for _ in range(self.random.below(_TRIES_TO_FIND_VIOLATION)):
            rival = self.random.below(len(self.scopes))
            if solution[self.violations[rival]] > solution[self.violations[chosen]]:
                chosen = rival
        return chosen


class _OfQuotas(Neighbourhood):
    def __init__(self, quotas: Quotas) -> None:
        super().__init__(quotas.random, len(quotas.views))
        self.quotas: Final = quotas

    def add_some(self, free: IndexSet, positions: vec[i64], wanted: i64) -> None:
        start = self.random.below(len(positions))
        for offset in range(len(positions)):
            if free.size < wanted:
                free.add(positions[(start + offset) % len(positions)])


@final
class Scopes(_OfQuotas):
    """The scope of a violated constraint and of those next to it: in a roster, a run of days."""

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        scopes = self.quotas.scopes
        centre, is_scattered = self.quotas.violated(solution), self.random.below(3) == 0
        for step in range(len(scopes)):
            number = centre + (-(step >> 1) if step & 1 == 0 else (step + 1) >> 1)
            if is_scattered:
                number = self.quotas.violated(solution)
            self.add_some(free, scopes[number % len(scopes)], wanted)
            if free.size >= wanted:
                return


@final
class Blocks(_OfQuotas):
    """Whole blocks: in a roster, some employees."""

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        blocks = self.quotas.blocks
        for _ in range(2 * len(blocks)):
            self.add_some(free, blocks[self.random.below(len(blocks))], wanted)
            if free.size >= wanted:
                return


@final
class BlockWindows(_OfQuotas):
    """The variables of some blocks in consecutive scopes: some employees, around a bad day."""

    def __init__(self, quotas: Quotas, run_length: i64) -> None:
        super().__init__(quotas)
        self.run_length: Final = run_length
        self._in_run: Final = IndexSet(len(quotas.views))

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        scopes, blocks = self.quotas.scopes, self.quotas.blocks
        length = min(self.run_length, len(scopes))
        start = self.quotas.violated(solution) - self.random.below(length)
        start = max(0, min(start, len(scopes) - length))
        self._in_run.clear()
        for number in range(start, start + length):
            for position in scopes[number]:
                self._in_run.add(position)
        for _ in range(2 * len(blocks)):
            for position in blocks[self.random.below(len(blocks))]:
                if self._in_run.has(position):
                    free.add(position)
            if free.size >= wanted:
                return


@final
class Competitors(_OfQuotas):
    """Variables of one violated constraint that compete for the same values, as in a Hall set."""

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        quotas = self.quotas
        while free.size < wanted:
            scope = quotas.scopes[quotas.violated(solution)]
            holders: dict[int, list[int]] = {}
            for position in scope:
                holders.setdefault(solution[quotas.views[position]], []).append(position)
            reached = free.size
            free.add(scope[self.random.below(len(scope))])
            if free.size == reached:
                return
            while reached < free.size < wanted:
                for value in quotas.options[free.at(reached)]:
                    for holder in holders.pop(value, []):
                        if free.size < wanted:
                            free.add(holder)
                reached += 1


def quota_neighbourhoods(problem: Problem, blocks: list[list[int]]) -> list[Neighbourhood]:
    quotas = Quotas(problem, blocks)
    if len(quotas.scopes) == 0:
        return []
    found: list[Neighbourhood] = [Competitors(quotas)]
    if len(quotas.scopes) > 1:
        found.append(Scopes(quotas))
    if 1 < len(quotas.blocks) <= len(problem.decisions) // 3:
        found.append(Blocks(quotas))
        run_length = 4
        while run_length < len(quotas.scopes) and run_length <= 32:
            found.append(BlockWindows(quotas, run_length))
            run_length *= 2
    return found
