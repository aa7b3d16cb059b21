"""What a run prints, in the FlatZinc output format."""

import sys
from collections.abc import Mapping
from math import inf
from typing import TextIO

from fzn_backend.solving.backlog import Backlog
from fzn_backend.solving.options import Options
from fzn_backend.solving.stopping import Stop


def warn(text: str) -> None:
    print(f"Warning: {' '.join(text.splitlines())}", file=sys.stderr, flush=True)


class Report:
    """Prints solutions as they come or, where only the best is wanted, at the end.

    While the reader is behind, an improving solution waits, and a better one takes its place.
    """

    def __init__(
        self, out: TextIO, options: Options, is_optimisation: bool, deadline: float = inf
    ) -> None:
        self.out = out
        self.options = options
        self.solution_count = 0
        wants_each = options.all_solutions or options.intermediate or bool(options.solution_limit)
        self.prints_at_once = wants_each or not is_optimisation
        self._limit = options.solution_limit
        if not self._limit and not is_optimisation and not options.all_solutions:
            self._limit = 1
        self._backlog = Backlog(out, deadline) if is_optimisation and not self._limit else None
        self._held_back = ""

    def solution(self, text: str, statistics: Mapping[str, object]) -> None:
        self.solution_count += 1
        self._held_back = f"{text}----------\n"
        if self.prints_at_once:
            self._held_back = self._block(statistics) + self._held_back
            self.catch_up()
        if self.solution_count == self._limit:
            raise Stop

    def catch_up(self) -> None:
        is_due = self.prints_at_once and self._held_back
        if is_due and (self._backlog is None or self._backlog.has_room()):
            self._write(self._held_back)
            self._held_back = ""

    def finish(self, is_complete: bool, statistics: Mapping[str, object]) -> None:
        if self.solution_count:
            verdict = "==========\n" if is_complete else ""
        else:
            verdict = "=====UNSATISFIABLE=====\n" if is_complete else "=====UNKNOWN=====\n"
        self._write(self._held_back + verdict + self._block(statistics))
        self._held_back = ""

    def _block(self, statistics: Mapping[str, object]) -> str:
        if not (self.options.statistics and statistics):
            return ""
        lines = [f"%%%mzn-stat: {name}={value}\n" for name, value in statistics.items()]
        return "".join(lines) + "%%%mzn-stat-end\n"

    def _write(self, text: str) -> None:
        self.out.write(text)
        self.out.flush()
