"""`fzn-backend solve`: each better solution as it is found, above a live line of progress."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from rich.live import Live
from rich.text import Text

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import Message, checker_text, solution_text
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.driver.run import Number, Run
from fzn_backend.workbench.driver.runner import Limits, run_solver
from fzn_backend.workbench.driver.solver import SOLVER_ID
from fzn_backend.workbench.terminal import error_console

_LAST_LINES = {
    "optimal": "==========",
    "unsatisfiable": "=====UNSATISFIABLE=====",
    "unbounded": "=====UNBOUNDED=====",
    "unknown": "=====UNKNOWN=====",
}


@dataclass(frozen=True)
class Shown:
    """What the user wants to see."""

    all_solutions: bool = False
    statistics: bool = False
    log: bool = False
    as_json: bool = False

    def flags(self) -> list[str]:
        flags = ["--output-output-item"]
        flags += ["-a"] if self.all_solutions else []
        flags += ["--verbose-solving", "--keep-paths"] if self.log else []  # to cite source lines
        flags += ["--output-mode", "json"] if self.as_json else []
        return flags


def solve(problem: Problem, time_ms: int | None, flags: Sequence[str], shown: Shown) -> None:
    entrant = Entrant(SOLVER_ID, SOLVER_ID, tuple(flags))
    console = error_console()
    live = Live(
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    printer = (_JsonPrinter if shown.as_json else _Printer)(problem, shown, live)
    with stop_on_signal() as stop:
        try:
            if console.is_terminal:
                live.start()
            run = run_solver(entrant, problem, Limits(time_ms), stop, shown.flags(), printer.watch)
        finally:
            live.stop()
    if run.error is not None:
        raise UserError(run.error)
    printer.finish(run)


class _Printer:
    """Prints what `minizinc` itself would."""

    def __init__(self, problem: Problem, shown: Shown, live: Live) -> None:
        self.problem = problem
        self.shown = shown
        self.live = live
        self.has_listed_all = False

    def watch(self, run: Run, message: Message | None) -> None:
        if message is None:
            self.live.update(Text(_progress(run), style="cyan"), refresh=True)
            return
        match message["type"]:
            case "solution":
                self.solution(message)
            case "checker":
                self.verdict(checker_text(message))
            case "status":
                self.has_listed_all = message["status"] == "ALL_SOLUTIONS"
            case "comment":
                self.write(message["comment"].rstrip(), is_aside=self.shown.as_json)
            case "warning" if not self.problem.is_about_unpacking(message["message"]):
                self.write("% warning: " + " ".join(message["message"].split()), self.shown.as_json)
            case "log" if self.shown.log or "warning" in message["line"].lower():
                self.write(message["line"], is_aside=True)

    def write(self, text: str, is_aside: bool = False) -> None:
        self.live.update("", refresh=True)  # clear the progress line before printing
        print(text, flush=True, file=sys.stderr if is_aside else sys.stdout)

    def solution(self, message: Message) -> None:
        self.write(solution_text(message) + "\n----------")

    def verdict(self, text: str) -> None:
        self.write("\n% ".join(["% Solution checker report:", *text.splitlines()]))

    def finish(self, run: Run) -> None:
        if last_line := _LAST_LINES.get("optimal" if self.has_listed_all else run.status):
            print(last_line)
        if self.shown.statistics:
            for name, value in run.statistics.items():
                print(f"%%%mzn-stat: {name}={json.dumps(value)}")
            print("%%%mzn-stat-end")
        print(f"% {run.status}: {_progress(run)}")


class _JsonPrinter(_Printer):
    """Prints one object, at the end."""

    def __init__(self, problem: Problem, shown: Shown, live: Live) -> None:
        super().__init__(problem, shown, live)
        self.solutions: list[Message] = []
        self.output: str | None = None
        self.checker: str | None = None

    def solution(self, message: Message) -> None:
        values = dict(message["output"].get("json", {}))
        values.pop("_objective", None)
        self.output = values.pop("_output", None) or message["output"].get("raw")
        self.checker = values.pop("_checker", self.checker)
        if not self.shown.all_solutions:
            self.solutions.clear()
        self.solutions.append(values)

    def verdict(self, text: str) -> None:
        self.checker = text

    def finish(self, run: Run) -> None:
        result: Message = {
            "status": run.status,
            "objective": run.objective,
            "bound": _bound(run),
            "seconds": round(run.flatten_seconds + run.seconds, 3),
            "solution": self.solutions[-1] if self.solutions else None,
            "output": self.output,
            "checker": self.checker,
        }
        if self.shown.all_solutions:
            is_complete = self.has_listed_all or run.status in ("optimal", "unsatisfiable")
            result |= {"solutions": self.solutions, "complete": is_complete}
        if self.shown.statistics:
            result["statistics"] = run.statistics
        print(json.dumps(result))


def _bound(run: Run) -> Number | None:
    return run.objective if run.status == "optimal" else run.statistic("objectiveBound")


def _progress(run: Run) -> str:
    figures = {"objective": run.objective, "bound": _bound(run)}
    known = [f"{name} {value}" for name, value in figures.items() if value is not None]
    return ", ".join([*known, f"{run.flatten_seconds + run.seconds:.1f} s"])
