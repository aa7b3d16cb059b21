"""`fzn-backend solve`: each better solution as it is found, above a live line of progress."""

from collections.abc import Sequence
from pathlib import Path

from rich.live import Live
from rich.text import Text

from fzn_backend.errors import UserError
from fzn_backend.workbench.entrant import Entrant
from fzn_backend.workbench.messages import Message, solution_text
from fzn_backend.workbench.problem import Problem
from fzn_backend.workbench.process import stop_on_signal
from fzn_backend.workbench.run import Run
from fzn_backend.workbench.runner import Limits, run_solver
from fzn_backend.workbench.solver import SOLVER_ID
from fzn_backend.workbench.terminal import error_console

_LAST_LINES = {
    "optimal": "==========",
    "unsatisfiable": "=====UNSATISFIABLE=====",
    "unbounded": "=====UNBOUNDED=====",
    "unknown": "=====UNKNOWN=====",
}


def solve(model: Path, data: Sequence[Path], time_ms: int | None, flags: Sequence[str]) -> None:
    problem = Problem.read(model, data)
    entrant = Entrant(SOLVER_ID, SOLVER_ID, tuple(flags))
    console = error_console()
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def watch(run: Run, message: Message | None) -> None:
        if message is None:
            live.update(Text(_progress(run), style="cyan"), refresh=True)
        elif text := _text_of(message, problem):
            live.update("", refresh=True)  # or the live line would stay, in front of the text
            print(text, flush=True)

    with stop_on_signal() as stop:
        try:
            if console.is_terminal:
                live.start()
            run = run_solver(
                entrant, problem, Limits(time_ms), stop, ["--output-output-item"], watch
            )
        finally:
            live.stop()
    if run.error is not None:
        raise UserError(run.error)
    if run.status in _LAST_LINES:
        print(_LAST_LINES[run.status])
    print(f"% {run.status}: {_progress(run)}")


def _text_of(message: Message, problem: Problem) -> str:
    """What `minizinc` itself would print for a message."""
    match message["type"]:
        case "solution":
            return solution_text(message) + "\n----------"
        case "comment":
            return str(message["comment"]).rstrip()
        case "warning" if not problem.is_about_unpacking(message["message"]):
            return "% warning: " + " ".join(message["message"].split())
    return ""


def _progress(run: Run) -> str:
    bound = run.objective if run.status == "optimal" else run.statistic("objectiveBound")
    figures = {"objective": run.objective, "bound": bound}
    known = [f"{name} {value}" for name, value in figures.items() if value is not None]
    return ", ".join([*known, f"{run.flatten_seconds + run.seconds:.1f} s"])
