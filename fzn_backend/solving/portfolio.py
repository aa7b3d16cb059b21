"""`-p N`: worker processes search side by side, and the parent prints and passes news on.

The parent holds every solution as soon as it is found, and only a worker's own word ends the
search as complete. So a worker that is killed loses nothing and proves nothing. One that crashes
has met a bug, which ends the run. Before a proof is claimed, each worker that is left audits its
own relaxations against the best solution.
"""

import mmap
import os
import signal
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, Pipe, wait
from typing import Final, NoReturn, cast

from fzn_backend.engine.atoms import TRUE, negate
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import InternalError, UserError, is_out_of_memory
from fzn_backend.search.exchange import adopt_clauses, adopt_solution, solution_bytes, take_clauses
from fzn_backend.solving.report import warn
from fzn_backend.solving.schedule import ALONE
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.stopping import Stop

_SECONDS_BETWEEN_NEWS: Final = 0.01
_SECONDS_BETWEEN_POLLS: Final = 0.02
_LONGEST_CLAUSE_FOR_TWO: Final = 80
_ALWAYS_SHARED_LENGTH: Final = 5
_CRASH_SIGNALS: Final = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT")


@dataclass
class _Solution:
    objective: int
    values: bytes
    text: str


@dataclass
class _News:
    """A worker sends its own, and waits for the others' in return."""

    bound: int
    clauses: bytes
    half: int  # of the search, which the worker has taken, or in return the leader of its pair
    values: bytes = b""
    counters: dict[str, int] = field(default_factory=dict)
    achievements: dict[str, tuple[int, int, int]] = field(default_factory=dict)
    audit_seconds: float = 0.0
    out_of_range_view: int = NO_VIEW


@dataclass
class _Worker:
    number: int
    pid: int
    best_known: int
    unread_clauses: bytes = b""


class Portfolio:
    def __init__(
        self, solver: Solver, render: Callable[[], str], announce: Callable[[str], None]
    ) -> None:
        self.solver = solver
        self.progress = solver.progress
        self.domains = solver.tree.domains
        self.render = render
        self.announce = announce
        self.shared_views = self.domains.view_count()
        self.longest_clause = 0
        self.workers: dict[Connection, _Worker] = {}
        self.best_values = b""
        self.halves: list[int] = []  # by worker
        self.is_closed = mmap.mmap(-1, 1)  # shared, so that a worker sees it in the midst of a turn

    def run(self, size: int) -> None:
        """Returns once the search is complete. If every worker dies, the parent takes over."""
        # Each worker reads all the others' clauses, so the more there are, the fewer they send.
        self.longest_clause = max(_ALWAYS_SHARED_LENGTH, _LONGEST_CLAUSE_FOR_TWO // (size - 1))
        self.halves = [TRUE] * size
        try:
            for number in range(size):
                self._start(number)
            while self.workers:
                self.is_closed[0] = self.progress.is_closed()
                self.domains.clock.poll()
                for connection in wait(list(self.workers), _SECONDS_BETWEEN_POLLS):
                    self._serve(cast(Connection, connection))
        finally:
            for connection in list(self.workers):
                self._dismiss(connection)
        if not self.progress.is_closed():
            self.solver.free_search(ALONE).run()

    def _start(self, number: int) -> None:
        ours, theirs = Pipe()
        parent = os.getpid()
        pid = os.fork()
        if pid == 0:
            for connection in (ours, *self.workers):
                connection.close()
            self._work(number, theirs, parent)
        theirs.close()
        self.workers[ours] = _Worker(number, pid, self.progress.best)

    def _dismiss(self, connection: Connection) -> int:
        """Returns the worker's exit code, or minus the signal that ended it."""
        pid = self.workers.pop(connection).pid
        connection.close()
        os.kill(pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _mourn(self, connection: Connection) -> None:
        worker, code = f"worker {self.workers[connection].number + 1}", self._dismiss(connection)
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
            if isinstance(message, _News):
                connection.send(self._trade(self.workers[connection], message))
        except (EOFError, OSError):
            self._mourn(connection)
            return
        if isinstance(message, Exception):
            raise message
        if isinstance(message, _Solution) and message.objective < self.progress.best:
            self.best_values = message.values
            adopt_solution(self.progress, message.values)
            self.announce(message.text)

    def _trade(self, worker: _Worker, news: _News) -> _News:
        if news.out_of_range_view != NO_VIEW:
            self.domains.out_of_range_view = news.out_of_range_view
        self.progress.raise_bound(news.bound)
        self.solver.worker_counters[worker.number] = news.counters
        self.solver.worker_records[worker.number] = news.achievements
        self.solver.worker_audit_seconds[worker.number] = news.audit_seconds
        for other in self.workers.values():
            if other is not worker:
                other.unread_clauses += news.clauses
        self.halves[worker.number] = news.half
        leader = worker.number - worker.number % 2
        reply = _News(self.progress.bound, worker.unread_clauses, self.halves[leader])
        if self.progress.best < worker.best_known:
            reply.values, worker.best_known = self.best_values, self.progress.best
        worker.unread_clauses = b""
        return reply

    def _work(self, number: int, connection: Connection, parent: int) -> NoReturn:
        def end_if_orphaned() -> None:
            if os.getppid() != parent:
                os._exit(0)

        def stop_if_closed() -> None:
            end_if_orphaned()
            if self.is_closed[0]:
                raise Stop

        def send_solution() -> None:
            values = solution_bytes(self.progress, self.shared_views)
            connection.send(_Solution(self.progress.best, values, self.render()))

        code = 1
        try:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, signal.SIG_IGN)
            self.domains.clock.poll = stop_if_closed
            self.solver.publish = send_solution
            with suppress(Stop):
                self._search(number, connection)
            self.domains.clock.poll = end_if_orphaned
            self._take_in(self._send_news(connection))
            self.solver.audit_proof()
            code = 0
        except BaseException as error:
            connection.send(_for_the_parent(error, number))
        finally:
            os._exit(code)

    def _search(self, number: int, connection: Connection) -> None:
        solver, progress = self.solver, self.progress
        outbox, split = solver.tree.engine.outbox, solver.split
        outbox.shared_views, outbox.longest_clause = self.shared_views, self.longest_clause
        is_partner = number % 2 == 1
        split.leads = not is_partner and number + 1 < len(self.halves)
        solver.forget_counts()
        search = solver.free_search(number + 1)
        while not progress.is_closed():
            next_news = time.monotonic() + _SECONDS_BETWEEN_NEWS
            while not progress.is_closed() and time.monotonic() < next_news:
                search.take_turn()
            reply = self._send_news(connection)
            self._take_in(reply)
            adopt_clauses(solver.tree, reply.clauses)
            if is_partner:
                split.half = negate(reply.half)

    def _take_in(self, reply: _News) -> None:
        if reply.values:
            adopt_solution(self.progress, reply.values)
            self.solver.audit_solution(self.progress)
        self.progress.raise_bound(reply.bound)

    def _send_news(self, connection: Connection) -> _News:
        solver = self.solver
        news = _News(self.progress.bound, take_clauses(solver.tree), solver.split.half)
        news.counters, news.achievements = solver.counters(), solver.achievements()
        news.audit_seconds = solver.audit_seconds()
        news.out_of_range_view = self.domains.out_of_range_view
        connection.send(news)
        return cast(_News, connection.recv())


def _for_the_parent(error: BaseException, number: int) -> Exception:
    """Not every exception can be pickled, and none keeps its traceback."""
    if is_out_of_memory(error):
        return MemoryError()
    if isinstance(error, UserError):
        return UserError(str(error))
    cause = str(error) if isinstance(error, InternalError) else repr(error)
    crash = InternalError(f"worker {number + 1}: {cause}")
    crash.add_note("".join(traceback.format_exception(error)))
    return crash
