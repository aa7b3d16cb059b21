"""What each strategy proves and posts, against enumeration.

A bound that is a little too high shows only while the best solution is a little too dear. So each
strategy starts from the runner-up, or from the worst solution.
"""

import os
import random
from collections import Counter

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.relaxation import simplex
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.tree import SOLVED
from fzn_backend.search.trial import Trial
from tests.presolve.plain_model import assignment_count, costs_by_solution, presolved
from tests.presolve.small_problems import small_flatzinc
from tests.search.support import free_search, presolved_solver, run_alone

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "200")) // 2
PROVERS = ["cores", "lp", "column-generation", "branch-and-price"]


def move_to(solver, solution, objective):
    """False if the engine rules it out."""
    trial, views = Trial(solver.tree), [*solver.presolved.bridge.views, solver.problem.objective]
    solver.tree.work_limit = INFINITE_INT
    is_open = trial.open() and all(map(trial.fix, views, [*solution, objective]))
    is_solved = is_open and solver.tree.run(Remaining(solver.tree.domains, None), 10_000) == SOLVED
    if is_solved:
        solver.progress.offer_solution()
    trial.close()
    return is_solved


def check(text, costs, prover, rng, tally):
    solver = presolved_solver(text)
    progress, model = solver.progress, solver.presolved.bridge.model
    model.blocks = model.blocks or [model.choices[::2], model.choices[1::2]][: len(model.choices)]
    strategies = free_search(solver)[1]
    if prover not in strategies:
        return
    objectives = {x: cost + (solver.loaded.flat.goal == "maximize") for x, cost in costs.items()}
    ranked = sorted(objectives, key=objectives.get)
    optimum = objectives[ranked[0]]
    start = [x for x in ranked if objectives[x] > optimum][rng.choice((0, 0, -1))]
    assert move_to(solver, start, objectives[start])
    progress.raise_bound(optimum - rng.choice((1, 2, 1000)))
    bound = progress.bound
    if prover == "branch-and-price":
        run_alone(strategies["column-generation"], 1)
    run_alone(strategies[prover], 1)
    assert progress.bound <= optimum <= progress.best
    tally[prover] += progress.bound > bound
    for solution in [ranked[0], *rng.sample(ranked, 2)]:
        assert move_to(solver, solution, objectives[solution]), "the engine has lost a solution"


def test_no_strategy_loses_a_solution_or_passes_the_optimum(monkeypatch):
    monkeypatch.setattr(simplex, "_WORK_TO_IMPORT", 0)
    tally = Counter()
    for seed in range(COUNT):
        rng = random.Random(seed)
        text = small_flatzinc(rng)
        model = presolved(text)
        costs = costs_by_solution(model) if assignment_count(model) <= 300 else {}
        for prover in PROVERS if len(set(costs.values())) > 1 else ():
            try:
                check(text, costs, prover, rng, tally)
            except Exception as error:
                error.add_note(f"seed {seed}, {prover}")
                raise
    assert all(tally[prover] >= COUNT // 20 for prover in PROVERS), tally
