"""`-p N`: the parent forks N workers, prints their solutions, and passes their news on.

The parent holds every solution as soon as it is found, and only a worker's own word ends the
search as complete. So a worker that is killed loses nothing and proves nothing. One that crashes
has met a bug, which ends the run.
"""

import mmap
import os
import signal
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from typing import Final, cast

from fzn_backend.engine.atoms import TRUE
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import InternalError
from fzn_backend.search.exchange import adopt_solution, solution_bytes
from fzn_backend.solving.messages import News, Solution
from fzn_backend.solving.report import warn
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.statistics import Statistics
from fzn_backend.solving.worker import Worker

_SECONDS_BETWEEN_POLLS: Final = 0.02
_CRASH_SIGNALS: Final = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT")


@dataclass
class _Child:
    """What the parent knows of a worker."""

    number: int
    pid: int
    best_known: int
    unread_clauses: bytes = b""


class Parent:
    """It keeps each worker's latest statistics in `statistics`, by its number."""

    def __init__(self, solver: Solver, statistics: dict[int, Statistics]) -> None:
        self.solver = solver
        self.progress = solver.progress
        self.domains = solver.tree.domains
        self.statistics = statistics
        self.children: dict[Connection, _Child] = {}
        self._shared_views = 0
        self.halves: list[int] = []  # by worker
        self.is_closed = mmap.mmap(-1, 1)  # shared, so that a worker sees it in the midst of a turn

    def start(self, count: int, deadline: float) -> None:
        self.halves = [TRUE] * count
        self._shared_views = self.domains.view_count()
        for number in range(count):
            self._start(number, deadline)

    def run(self, is_over: Callable[[], bool] | None = None) -> None:
        """Until the search is complete, or `is_over`. If every worker dies, the parent takes over.

        Between two calls the workers rest, as each waits for the answer to its news.
        """
        while self.children and not self.progress.is_closed():
            if is_over is not None and is_over():
                return
            self._serve_all()
        if not self.progress.is_closed():
            self.solver.search(is_over)

    def finish(self) -> None:
        """Let the workers end by themselves, each after a last audit."""
        self.is_closed[0] = True
        while self.children:
            self._serve_all()

    def dismiss_all(self) -> None:
        for connection in list(self.children):
            self._dismiss(connection)

    def _serve_all(self) -> None:
        self.domains.clock.poll()
        for connection in wait(list(self.children), _SECONDS_BETWEEN_POLLS):
            self._serve(cast(Connection, connection))

    def _start(self, number: int, deadline: float) -> None:
        ours, theirs = Pipe()
        worker = Worker(self.solver, number, len(self.halves), theirs, self.is_closed)
        pid = os.fork()
        if pid == 0:
            for connection in (ours, *self.children):
                connection.close()
            worker.run(deadline)
        theirs.close()
        self.children[ours] = _Child(number, pid, self.progress.best)

    def _dismiss(self, connection: Connection) -> int:
        """Returns the worker's exit code, or minus the signal that ended it."""
        pid = self.children.pop(connection).pid
        connection.close()
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _mourn(self, connection: Connection) -> None:
        worker, code = f"worker {self.children[connection].number + 1}", self._dismiss(connection)
        if code > 0:
            raise InternalError(f"{worker} ended with exit code {code}")
        if code < 0:
            name = {each.value: each.name for each in signal.Signals}.get(-code, f"signal {-code}")
            if name in _CRASH_SIGNALS:
                raise InternalError(f"{worker} crashed with {name}")
            warn(f"{worker} was killed by {name}; the search goes on without it")

    def _serve(self, connection: Connection) -> None:
        try:
            message = connection.recv()
            if isinstance(message, News):
                connection.send(self._trade(self.children[connection], message))
        except (EOFError, OSError):
            self._mourn(connection)
            return
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Solution) and message.objective < self.progress.best:
            adopt_solution(self.progress, message.values)
            self.solver.listener.announce(message.text)

    def _trade(self, worker: _Child, news: News) -> News:
        if news.out_of_range_view != NO_VIEW:
            self.domains.out_of_range_view = news.out_of_range_view
        self.progress.adopt_bound(news.bound)
        self.statistics[worker.number] = news.statistics
        for other in self.children.values():
            if other is not worker:
                other.unread_clauses += news.clauses
        self.halves[worker.number] = news.half
        leader = worker.number - worker.number % 2
        reply = News(self.progress.bound, worker.unread_clauses, self.halves[leader])
        if self.progress.best < worker.best_known:
            reply.values = solution_bytes(self.progress, self._shared_views)
            worker.best_known = self.progress.best
        worker.unread_clauses = b""
        return reply
