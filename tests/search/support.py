"""Runs the strategies of free search one at a time."""

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree
from fzn_backend.solving.schedule import free_search


def strategies_for(text):
    problem = LoadedModel(parse_model(text), [], Clock(lambda: None), 0).problem
    assert problem.engine.propagate()
    progress = Progress(problem, lambda: None)
    scheduler = free_search(problem, Tree(problem.engine, learns=True), progress)
    return progress, scheduler, {type(each): each for each in scheduler.strategies}


def run_alone(strategy, steps):
    for _ in range(steps):
        if strategy.is_ready() and not strategy.progress.is_closed():
            strategy.step()
