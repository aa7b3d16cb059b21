"""`fzn-backend solve`: each better solution as it is found, above a live line of progress."""

import dataclasses
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from rich.live import Live
from rich.text import Text

from fzn_backend.workbench.driver.messages import Message
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.outcome import count_broken
from fzn_backend.workbench.planning.replanning.sections import text_lines
from fzn_backend.workbench.planning.solve import best, running
from fzn_backend.workbench.planning.solve.running import Result
from fzn_backend.workbench.planning.task import Task
from fzn_backend.workbench.terminal import error_console, warn

_LAST_LINES = {
    "optimal": "==========",
    "unsatisfiable": "=====UNSATISFIABLE=====",
    "unbounded": "=====UNBOUNDED=====",
    "unknown": "=====UNKNOWN=====",
}
_ADVICE = {
    "unsatisfiable": ". `fzn-backend explain` says why, and --soften lets rules give way",
    "unknown": ". Give `fzn-backend explain` more time, or let rules give way with --soften",
}


@dataclass(frozen=True)
class Shown:
    """What the user wants to see."""

    all_solutions: bool = False
    statistics: bool = False
    log: bool = False
    as_json: bool = False

    def flags(self) -> list[str]:
        flags = ["-a"] if self.all_solutions else []
        return flags + (["--verbose-solving", "--keep-paths"] if self.log else [])  # to cite lines


def solve(
    task: Task, time_ms: int | None, flags: Sequence[str], shown: Shown, save: Path | None = None
) -> None:
    warn([task.advice_on_data()] if task.fixed_by_data() else [])
    console = error_console()
    live = Live(
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    printer = (_JsonPrinter if shown.as_json else _Printer)(task, shown, live)
    request = running.SolveRequest(time_ms, [*flags, *shown.flags()], has_values=shown.as_json)
    with stop_on_signal() as stop:
        try:
            if console.is_terminal:
                live.start()
            result = best.solve(task, request, save, stop, printer.watch)
        finally:
            live.stop()
    printer.finish(result)
    warn(
        [f"{save} is not written, as there is no solution"] if save and not result.has_plan else []
    )


class _Printer:
    """Prints what `minizinc` itself would, and then the broken rules and the levels as comments."""

    def __init__(self, task: Task, shown: Shown, live: Live) -> None:
        self.task = task
        self.shown = shown
        self.live = live

    def watch(self, result: Result, message: Message | None) -> None:
        if message is None:
            self.live.update(Text(self._progress(result), style="cyan"), refresh=True)
            return
        match message["type"]:
            case "solution":
                self.solution(result)
            case "checker" if not self.shown.as_json:
                lines = (result.checker or "").splitlines()
                self.write("\n% ".join(["% Solution checker report:", *lines]))
            case "comment":
                self.write(message["comment"].rstrip(), is_aside=self.shown.as_json)
            case "warning" if not self.task.problem.is_about_unpacking(message["message"]):
                self.write("% warning: " + " ".join(message["message"].split()), self.shown.as_json)
            case "log" if self.shown.log or "warning" in message["line"].lower():
                self.write(message["line"], is_aside=True)

    def write(self, text: str, is_aside: bool = False) -> None:
        self.live.update("", refresh=True)  # clear the progress line before printing
        print(text, flush=True, file=sys.stderr if is_aside else sys.stdout)

    def solution(self, result: Result) -> None:
        self.write(f"{result.output}\n----------")

    def finish(self, result: Result) -> None:
        has_listed_all = result.is_complete and result.status == "solution"
        if last_line := _LAST_LINES.get("optimal" if has_listed_all else result.status):
            print(last_line)
        if self.shown.statistics:
            for name, value in result.statistics.items():
                print(f"%%%mzn-stat: {name}={json.dumps(value)}")
            print("%%%mzn-stat-end")
        if self.task.options and result.violation is not None:
            print(f"% {count_broken(result.broken)}{':' if result.broken else '.'}")
            width = max((len(str(each.violation)) for each in result.broken), default=0)
            for each in result.broken:
                print(f"%   {each.violation:>{width}}  {' '.join(each.describe().splitlines())}")
        for line in filter(None, text_lines(None, result.changes, None)):
            print(f"% {line}")
        if len(result.levels) > 1:
            for level in result.levels:
                if figures := _known({"value": level.objective, "bound": level.bound}):
                    print(f"% {level.name}: {', '.join(figures).removeprefix('value ')}")
        advice = _ADVICE.get(result.status, "")
        if self.task.fixed_by_data():
            advice = ". `fzn-backend check` lists the broken rules and the costs of this plan"
        print(f"% {result.status}: {self._progress(result)}{advice}")

    def _progress(self, result: Result) -> str:
        figures = {"violation": result.violation} if self.task.options else {}
        bound = result.bound
        if self.task.goals.objective is None and len(result.levels) == 1:
            bound = result.levels[0].bound
        known = _known({**figures, "objective": result.objective, "bound": bound})
        return ", ".join([*known, f"{result.seconds:.1f} s"])


class _JsonPrinter(_Printer):
    """Prints one object, at the end."""

    def __init__(self, task: Task, shown: Shown, live: Live) -> None:
        super().__init__(task, shown, live)
        self.solutions: list[Message | None] = []

    def solution(self, result: Result) -> None:
        self.solutions += [result.solution] if self.shown.all_solutions else []

    def finish(self, result: Result) -> None:
        fields = dataclasses.asdict(result)
        is_complete, statistics = fields.pop("is_complete"), fields.pop("statistics")
        if self.shown.all_solutions:
            fields |= {"solutions": self.solutions, "complete": is_complete}
        if self.shown.statistics:
            fields["statistics"] = statistics
        print(json.dumps(fields))


def _known(figures: Mapping[str, Number | None]) -> list[str]:
    return [f"{name} {value}" for name, value in figures.items() if value is not None]
