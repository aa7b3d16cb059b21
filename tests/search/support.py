"""Runs the strategies of free search one at a time."""

from contextlib import suppress
from unittest import mock

from fzn_backend.dispatch.allowance import BY_SIZE
from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.errors import UnsuitableError
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.enumeration import Enumeration
from fzn_backend.search.restarts import Restarts
from fzn_backend.solving.options import Options
from fzn_backend.solving.roles import Role
from fzn_backend.solving.solver import Solver
from fzn_backend.support.clock import Clock

TURN = 2_000_000


def presolved_solver(text, encoding=BY_SIZE):
    """None if propagation refutes the model."""
    flat = parse_model(text)
    loaded = LoadedModel(flat, flat.variables, Clock(lambda: None), 0, encoding)
    solver = Solver(loaded, Options(free=True), mock.Mock())
    if not loaded.problem.engine.propagate():
        return None
    solver.presolve()
    return solver


def solutions_left(solver, count):
    """In the engine, with all that presolve added: the values of the first `count` variables."""
    found = set()
    if solver is not None and solver.tree.to_root():
        Enumeration(solver.problem, solver.tree).run(
            Remaining(solver.tree.domains, None),
            Restarts("none"),
            lambda: found.add(tuple(solver.loaded.shown_values()[:count])),
        )
    return found


def free_search(solver, role=Role.ALONE):
    """The scheduler, and its strategies by name."""
    scheduler = solver.scheduler(solver.context(role))
    return scheduler, {each.name: each.strategy for each in scheduler.accounts}


def strategies_for(text):
    solver = presolved_solver(text)
    return solver.progress, *free_search(solver)


def run_alone(strategy, turns):
    """Until it is not ready, or turns out not to suit the model."""
    clock = strategy.domains.clock
    with suppress(UnsuitableError):
        for _ in range(turns):
            end = clock.work + TURN
            while clock.work < end and strategy.is_ready() and not strategy.progress.is_closed():
                clock.spend(TURN // 100)
                strategy.step(TURN)
