"""If HiGHS fails or returns nonsense, a bound is lost and nothing else."""

import math
import random
import sys
from collections import Counter
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from fzn_backend.relaxation import simplex
from tests.search.support import free_search, presolved_solver
from tests.search.test_free_search import Roster

REAL_SOLVER = simplex._new_solver


class Faulty:
    """The real HiGHS, but that some of a method's results pass through a fault."""

    def __init__(self, faults, rng, tally):
        self._highs, self._faults, self._rng, self._tally = REAL_SOLVER(), faults, rng, tally

    def __getattr__(self, method):
        def call(*arguments):
            result = getattr(self._highs, method)(*arguments)
            if method not in self._faults or self._rng.random() < 0.3:
                return result
            self._tally["faults"] += 1
            return self._faults[method](result, self._rng)

        return call


def crash(result, rng):
    raise RuntimeError("a fault in HiGHS")


def numbers(change):
    def fault(solution, rng):
        values, duals = [
            [change(x, rng) for x in each] for each in (solution.col_value, solution.row_dual)
        ]
        return SimpleNamespace(col_value=values, row_dual=duals)

    return {"getSolution": fault}


def claims(status):
    return {"getModelStatus": lambda result, rng: SimpleNamespace(name=status)}


def random_ray(result, rng):
    return result[0], True, np.array([rng.uniform(-1, 1) for _ in result[2]])


METHODS = "addRows", "addCols", "changeColsBounds", "run", "getInfo", "getSolution"
FAULTS = {
    **{f"{method} raises": {method: crash} for method in METHODS},
    **{f"{method} gives None": {method: lambda result, rng: None} for method in METHODS[-2:]},
    "too few numbers": {"getSolution": lambda *_: SimpleNamespace(col_value=[], row_dual=[])},
    "words": numbers(lambda x, rng: "many"),
    "NaN": numbers(lambda x, rng: math.nan if rng.random() < 0.1 else x),
    "infinity": numbers(lambda x, rng: rng.choice((x, math.inf, -math.inf))),
    "huge": numbers(lambda x, rng: rng.uniform(-1, 1) * 10.0 ** rng.choice((9, 19, 90))),
    "noise": numbers(lambda x, rng: x + rng.uniform(-1, 1)),
    "too high": numbers(lambda x, rng: 1.5 * x),
    "zeros": numbers(lambda x, rng: 0.0),
    "falsely infeasible": claims("kInfeasible"),
    "with a false ray": claims("kInfeasible") | {"getDualRay": random_ray},
    "unbounded": claims("kUnbounded"),
    "unfinished": claims("kIterationLimit"),
}


@cache
def roster_of(seed):
    roster = Roster(seed)
    return roster.flatzinc(), roster.optimum()


def solve_rosters(monkeypatch):
    """With the strategies that use HiGHS first. Returns what was logged."""
    monkeypatch.setattr(simplex, "_WORK_TO_IMPORT", 0)
    lines = []
    for seed in range(2):
        text, optimum = roster_of(seed)
        for names in ["lp"], ["column-generation", "branch-and-price"]:
            solver = presolved_solver(text)
            solver.listener.log = lines.append
            scheduler, progress = free_search(solver)[0], solver.progress
            for account in [each for each in scheduler.accounts if each.name in names]:
                for _ in range(4):
                    if account in scheduler.accounts and account.strategy.is_ready():
                        scheduler.give_turn(account)
            scheduler.run()
            assert (progress.bound, progress.best) == (optimum, optimum)
    return "\n".join(lines)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_optimum_is_still_found_and_proved(fault, monkeypatch):
    rng, tally = random.Random(fault), Counter()
    monkeypatch.setattr(simplex, "_new_solver", lambda: Faulty(FAULTS[fault], rng, tally))
    solve_rosters(monkeypatch)
    assert tally["faults"]


def test_highspy_may_be_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    log = solve_rosters(monkeypatch)
    assert "no lp: HiGHS cannot be loaded" in log
    assert "no branch-and-price: HiGHS cannot be loaded" in log
