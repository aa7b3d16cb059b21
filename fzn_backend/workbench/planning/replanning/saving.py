"""`--save`: writing the best plan, again as it improves."""

import time
from collections.abc import Callable
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.problem import check_spares
from fzn_backend.workbench.planning.plans.files import check_can_save, save_plan
from fzn_backend.workbench.planning.plans.grids import Report
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.task import Task

_LEAST_PAUSE_SECONDS = 0.2
_PAUSE_PER_SECOND_OF_SAVING = 10
_UNFINISHED: Report = [
    ["Saved during the search"],
    ["Run `fzn-backend check` on this plan for its costs and broken rules."],
]


def save_in_full(task: Task, plan: Plan, path: Path) -> None:
    Saver(task, path).finish(plan)


class Saver:
    def __init__(self, task: Task, path: Path) -> None:
        """Refuses a place or a format that would not do, before anything is solved."""
        check_spares(path, task.original.inputs)
        check_can_save(path, task.decisions())
        self._task = task
        self._path = path
        self._waiting: Callable[[], Plan] | None = None
        self._due = 0.0

    def offer(self, plan: Callable[[], Plan]) -> None:
        """Note a better plan. It comes as a function, so that it is read only if it is saved."""
        self._waiting = plan

    def poll(self) -> None:
        """Save what was offered, unless saving would take much of the time."""
        started = time.monotonic()
        if self._waiting is not None and started >= self._due:
            save_plan(self._waiting(), self._path, _UNFINISHED)
            self._waiting = None
            pause = (time.monotonic() - started) * _PAUSE_PER_SECOND_OF_SAVING
            self._due = started + max(pause, _LEAST_PAUSE_SECONDS)

    def finish(self, plan: Plan) -> None:
        """Save the last plan. A workbook is saved before its costs too, in case of Ctrl-C."""
        save_plan(plan, self._path, _UNFINISHED)
        if self._path.suffix.lower() == ".xlsx":
            save_plan(plan, self._path, self._report(plan))

    def _report(self, plan: Plan) -> Report:
        # These are slow to import.
        from fzn_backend.workbench.planning.check.checking import check
        from fzn_backend.workbench.planning.check.report import as_rows

        try:
            return as_rows(check(self._task.original, self._task.changes, plan))
        except KeyboardInterrupt:  # the run's own report is still to be printed
            return _UNFINISHED
        except UserError as error:
            return [["The costs could not be worked out"], [str(error)]]
