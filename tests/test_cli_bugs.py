"""A bug of the solver ends the run with code 4, after the best solution and without a proof."""

import pytest

from tests.cli_support import ENDLESS_OPTIMISATION, run_patched, solutions, statistics, status

IN_A_WORKER = """
import os, signal
from fzn_backend.solving.worker import Worker
trade_news = Worker._trade_news
def faulty(self):
    reply = trade_news(self)
    if self.progress.has_solution():
        {fault}
    return reply
Worker._trade_news = faulty
"""
ALONE = """
from fzn_backend.solving.runner import Run
announce = Run.announce
def faulty(self, text):
    announce(self, text)
    progress = self.search.solver.progress
    progress.raise_bound(progress.best + 1)
Run.announce = faulty
"""


def run_with(patch, *flags):
    done = run_patched(patch, "-f", "-s", "-t", 60_000, *flags, "-", stdin=ENDLESS_OPTIMISATION)
    assert (len(solutions(done.stdout)), status(done.stdout)) == (1, None)
    return done


@pytest.mark.parametrize(
    ("fault", "code", "cause"),
    [
        ("[][3]", 4, "IndexError"),
        ("raise ValueError(lambda: 'cannot be pickled')", 4, "ValueError"),
        ("self.progress.raise_bound(self.progress.best + 1)", 4, "the bound"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", 4, "SIGSEGV"),
        ("os._exit(7)", 4, "exit code 7"),
        ("raise SystemError from MemoryError()", 3, "out of memory"),
    ],
)
def test_a_crash_of_a_worker_is_reported(fault, code, cause):
    done = run_with(IN_A_WORKER.format(fault=fault), "-p", 2)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, 1)
    assert cause in done.stderr


def test_verbose_shows_where_a_worker_crashed():
    done = run_with(IN_A_WORKER.format(fault="[][3]"), "-p", 2, "-v")
    assert done.returncode == 4
    assert "in faulty" in done.stderr


def test_a_bound_above_a_solution_is_reported_and_withdrawn():
    done = run_with(ALONE)
    assert done.returncode == 4
    assert "internal error: the bound" in done.stderr
    assert "objectiveBound" not in statistics(done.stdout)
