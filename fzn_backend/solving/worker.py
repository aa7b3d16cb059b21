"""One worker of `-p N`: a forked copy of the solver, which searches and trades news.

Workers come in pairs. The first of a pair leans towards bounds and the second towards solutions,
and the two halve the search for a proof, as `search/free/split.py` describes.
"""

import mmap
import os
import signal
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Final, NoReturn, cast

from fzn_backend.engine.atoms import negate
from fzn_backend.errors import InternalError, UserError, is_out_of_memory
from fzn_backend.search.exchange import adopt_clauses, adopt_solution, solution_bytes, take_clauses
from fzn_backend.solving.messages import News, Solution
from fzn_backend.solving.roles import Role
from fzn_backend.solving.solver import Solver
from fzn_backend.solving.stopping import Stop

_SECONDS_BETWEEN_NEWS: Final = 0.01
_LONGEST_CLAUSE_FOR_TWO: Final = 80
_ALWAYS_SHARED_LENGTH: Final = 5


class Worker:
    """`number` counts from 0, of `count`. The parent sets `is_closed` when the search is over."""

    def __init__(
        self, solver: Solver, number: int, count: int, connection: Connection, is_closed: mmap.mmap
    ) -> None:
        self.solver = solver
        self.progress = solver.progress
        self._number = number
        self._connection = connection
        self._is_closed = is_closed
        self._parent = os.getpid()  # it is made before the fork
        self._is_second = number % 2 == 1
        self._context = solver.context(Role.IMPROVER if self._is_second else Role.PROVER)
        self._context.split.leads = not self._is_second and number + 1 < count
        self._shared_views = solver.tree.domains.view_count()
        # Each worker reads all the others' clauses, so the more there are, the fewer they send.
        self._longest_clause = max(_ALWAYS_SHARED_LENGTH, _LONGEST_CLAUSE_FOR_TWO // (count - 1))

    def run(self, deadline: float) -> NoReturn:
        """In the forked process. At the end it audits its relaxations once more."""
        code, clock = 1, self.solver.tree.domains.clock
        try:
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, signal.SIG_IGN)
            clock.poll = self._stop_if_closed
            self._part_from_the_others(deadline)
            with suppress(Stop):
                self._search()
            clock.poll = self._end_if_orphaned
            self._trade_news()
            self.solver.audit_proof()
            code = 0
        except BaseException as error:
            self._connection.send(_for_the_parent(error, self._number))
        finally:
            os._exit(code)

    def _end_if_orphaned(self) -> None:
        if os.getppid() != self._parent:
            os._exit(0)

    def _stop_if_closed(self) -> None:
        self._end_if_orphaned()
        if self._is_closed[0]:
            raise Stop

    def _part_from_the_others(self, deadline: float) -> None:
        solver, tree, problem = self.solver, self.solver.tree, self.solver.problem
        solver.publish = self._send_solution
        # The parent has counted all that came before the fork.
        tree.nodes = tree.failures = tree.restarts = tree.engine.propagations = 0
        solver.achievements.clear()
        tree.engine.outbox.shared_views = self._shared_views
        tree.engine.outbox.longest_clause = self._longest_clause
        self._context.deadline = deadline
        problem.random.branch_off(self._number + 1)
        if self._number > 0:
            self._context.log = lambda _: None
            if not problem.is_optimisation:
                problem.decisions = problem.random.shuffled(problem.decisions)

    def _search(self) -> None:
        scheduler, progress = self.solver.scheduler(self._context), self.progress
        while not progress.is_closed():
            next_news = time.monotonic() + _SECONDS_BETWEEN_NEWS
            while not progress.is_closed() and time.monotonic() < next_news:
                if not scheduler.take_turn():
                    return
            reply = self._trade_news()
            adopt_clauses(self.solver.tree, reply.clauses)
            if self._is_second:
                self._context.split.half = negate(reply.half)

    def _send_solution(self) -> None:
        values = solution_bytes(self.progress, self._shared_views)
        text = self.solver.listener.solution_text()
        self._connection.send(Solution(self.progress.best, values, text))

    def _trade_news(self) -> News:
        solver, progress = self.solver, self.progress
        news = News(progress.bound, take_clauses(solver.tree), self._context.split.half)
        news.statistics = solver.statistics()
        news.out_of_range_view = solver.tree.domains.out_of_range_view
        self._connection.send(news)
        reply = cast(News, self._connection.recv())
        if reply.values:
            adopt_solution(progress, reply.values)
            solver.audit_solution(progress)
        progress.adopt_bound(reply.bound)
        return reply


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
