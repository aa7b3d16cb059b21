"""Runs the strategies of free search one at a time."""

from unittest import mock

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.options import Options
from fzn_backend.solving.schedule import ALONE
from fzn_backend.solving.solver import Solver


def presolved_solver(text):
    """None if propagation refutes the model."""
    loaded = LoadedModel(parse_model(text), [], Clock(lambda: None), 0)
    solver = Solver(loaded, Options(free=True), mock.Mock())
    if not loaded.problem.engine.propagate():
        return None
    loaded.presolve()
    return solver


def strategies_for(text):
    solver = presolved_solver(text)
    scheduler = solver.free_search(ALONE)
    return solver.progress, scheduler, {type(each): each for each in scheduler.strategies}


def run_alone(strategy, steps):
    for _ in range(steps):
        if strategy.is_ready() and not strategy.progress.is_closed():
            strategy.step()
