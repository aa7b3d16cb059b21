"""Small presolved models, each with all of its solutions."""

import os
import random
from dataclasses import dataclass
from functools import cache

from fzn_backend.model.model import Model
from fzn_backend.relaxation.branch_and_bound import IMPOSSIBLE, BranchAndBound
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import members, ranges_of
from tests.differential.case import flatzinc
from tests.presolve.plain_model import assignment_count, costs_by_solution, presolved
from tests.presolve.random_penalties import priced_case
from tests.presolve.small_problems import small_flatzinc

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "200"))
_MOST_ASSIGNMENTS = 300
_MOST_STEPS = 200


@dataclass(frozen=True)
class Sample:
    seed: int
    model: Model
    possible: list  # the ranges of each choice, with some values gone as if by propagation
    costs: dict  # by solution

    def optimum(self):
        return min(self.costs.values(), default=IMPOSSIBLE)

    def some_solutions(self, rng):
        solutions = sorted(self.costs, key=self.costs.get)
        return solutions[:1] + rng.sample(solutions, min(len(solutions), 3))


def idle_clock():
    return Clock(lambda: None)


@cache
def samples():
    return [sample for seed in range(COUNT) if (sample := sample_of(seed))]


def sample_of(seed):
    rng = random.Random(seed)
    model = presolved(small_flatzinc(rng) if rng.random() < 0.85 else flatzinc(priced_case(rng)))
    if not model or model.is_infeasible or not 1 < assignment_count(model) <= _MOST_ASSIGNMENTS:
        return None
    listed = [members(choice.allowed) for choice in model.choices]
    kept = [[value for value in each if rng.random() < 0.95] or each for each in listed]
    costs = {
        solution: cost
        for solution, cost in costs_by_solution(model).items()
        if all(value in values for value, values in zip(solution, kept))
    }
    return Sample(seed, model, [ranges_of(values) for values in kept], costs)


def final_bound(relaxation, sample):
    """Of a tree that has to keep the optimum. No bound on the way may be above that."""
    search, optimum = BranchAndBound(relaxation), sample.optimum()
    for _ in range(_MOST_STEPS):
        search.step(min(optimum, sample.model.objective.high()) + 1)
        assert search.bound() <= optimum or not sample.costs, sample.seed
        if search.is_finished():
            break
    return search.bound()
