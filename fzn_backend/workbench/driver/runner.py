"""Running one solver on one problem through `minizinc`, within limits of time and memory."""

import itertools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import (
    Message,
    describe_error,
    last_line,
    messages_in,
    objective_of,
)
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import (
    POLL_SECONDS,
    ProcessTree,
    StopEvent,
    scratch_folder,
)
from fzn_backend.workbench.driver.run import Run, Status

_OUTPUT_FLAGS = ("--json-stream", "-s", "-i", "--output-mode", "dzn", "--output-objective")
_STATUSES: dict[str, Status] = {
    "OPTIMAL_SOLUTION": "optimal",
    "UNSATISFIABLE": "unsatisfiable",
    "UNBOUNDED": "unbounded",
}
_OVERTIME_SECONDS = 2.0  # MiniZinc itself stops a solver one second after the limit
_SECONDS_TO_PRINT = 120.0  # MiniZinc can take many seconds over each solution of a large model


@dataclass(frozen=True)
class Limits:
    time_ms: int | None = None  # for the solver alone
    memory_mb: int | None = None  # for MiniZinc and the solver together
    flatten_ms: int | None = None


def run_solver(
    entrant: Entrant,
    problem: Problem,
    limits: Limits,
    stop: StopEvent | None = None,
    flags: Sequence[str] = (),
    watch: Callable[[Run, Message | None], None] = lambda run, message: None,
    trusts_solver: bool = False,
) -> Run:
    """Run the solver until it ends, passes a limit, or `stop` is set.

    `watch` is called with the run so far after each message, and several times a second with None.
    A line of standard error comes as a message of the type "log".

    MiniZinc drops the solutions that it has not read by its time limit. With `trusts_solver` only
    the solver is told the limit, and MiniZinc has time to print all that was found within it.
    """
    with scratch_folder() as scratch:
        command = [*entrant.command(scratch), *_OUTPUT_FLAGS, *flags, *problem.unpack(scratch)]
        if limits.time_ms is not None and trusts_solver:
            command += ["--fzn-flags", f"-t {limits.time_ms}"]
        elif limits.time_ms is not None:
            command += ["--solver-time-limit", str(limits.time_ms)]

        with ProcessTree(command) as tree:
            recorder = _Recorder(
                tree, limits, _SECONDS_TO_PRINT if trusts_solver else _OVERTIME_SECONDS
            )
            for lines in itertools.chain(tree.output(), [[]]):  # the log may come last
                for line in tree.new_errors():
                    own = problem.with_own_paths(line, scratch)
                    watch(recorder.run, {"type": "log", "line": own})
                recorder.tick()
                for message in messages_in(lines):
                    recorder.record(message)
                    watch(recorder.run, message)
                watch(recorder.run, None)
                if recorder.is_over_limit() or (stop is not None and stop.is_set()):
                    recorder.was_stopped = True
                    tree.terminate()
        run = recorder.finish()
        if run.error is not None:
            run.error = problem.with_own_paths(run.error, scratch)
        return run


class _Recorder:
    """Fills in a `Run` from MiniZinc's messages, the clock and the process tree."""

    def __init__(self, tree: ProcessTree, limits: Limits, overtime: float) -> None:
        self.run = Run()
        self.was_stopped = False
        self._tree = tree
        self._limits = limits
        self._overtime = overtime
        self._launched = self._measured = time.monotonic()
        self._solver_failed = False

    def tick(self) -> None:
        now = time.monotonic()
        if now - self._measured >= POLL_SECONDS:
            self._measured = now
            self.run.peak_memory_mb = max(self.run.peak_memory_mb, self._tree.measure() >> 20)
        elapsed = now - self._launched
        # Flattening ends when the solver's process starts. MiniZinc's `flatTime` comes late and
        # leaves out writing the FlatZinc, so it serves only if no such process is seen: the solver
        # may be linked into MiniZinc, or may end too soon.
        flattening = self._tree.first_child_delay or self.run.statistic("flatTime") or elapsed
        self.run.flatten_seconds = round(flattening, 3)
        self.run.seconds = round(max(0.0, elapsed - flattening), 3)

    def record(self, message: Message) -> None:
        run = self.run
        match message["type"]:
            case "statistics":
                run.statistics.update(message["statistics"])
                if "flatTime" in message["statistics"]:
                    run.goal = message["statistics"].get("method", run.goal)
                    self._tree.measure()
                    self.tick()
            case "solution":
                run.status = "solution"
                run.solution = message["output"].get("dzn", "")
                as_json = message["output"].get("json", {})
                run.objective = as_json.get("_objective", objective_of(run.solution or ""))
                if run.objective is not None:
                    run.progress.append((run.seconds, run.objective))
            case "status":
                self._solver_failed |= message["status"] == "ERROR"
                run.status = _STATUSES.get(message["status"], run.status)
            case "error" if message.get("what") != "warning":
                run.error = run.error or describe_error(message)

    def is_over_limit(self) -> bool:
        run, limits = self.run, self._limits
        if limits.memory_mb is not None and run.peak_memory_mb > limits.memory_mb:
            run.error = f"went over the memory limit of {limits.memory_mb} MB"
            return True
        if limits.time_ms is None:
            return False
        allowed = limits.time_ms / 1000 + self._overtime
        if self._tree.first_child_delay is not None:
            return run.seconds > allowed
        # A solver that is linked into MiniZinc cannot be told from flattening, so add both limits.
        elapsed = run.flatten_seconds + run.seconds
        if limits.flatten_ms is None or elapsed <= limits.flatten_ms / 1000 + allowed:
            return False
        if run.solution is None:
            run.error = f"flattening took more than {limits.flatten_ms} ms"
        return True

    def finish(self) -> Run:
        run = self.run
        failed = self._solver_failed or self._tree.exit_code != 0
        if failed and run.error is None and not self.was_stopped:
            run.error = last_line(self._tree.errors) or "the solver failed without a message"
        if run.status == "optimal" and run.solution is None:
            run.status, run.error = "unknown", "claimed an optimum but gave no solution"
        if run.error is not None and run.status == "unknown":
            run.status = "error"
        return run
