"""The best plan of a task: saved as it improves, and never worse than the plan of `--from`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from fzn_backend.workbench.driver.messages import Message
from fzn_backend.workbench.driver.process import StopEvent
from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.outcome import Level
from fzn_backend.workbench.planning.replanning.saving import Saver, save_in_full
from fzn_backend.workbench.planning.solve.running import (
    SECONDS_TO_EVALUATE,
    Result,
    SolveRequest,
    Watch,
    search,
)
from fzn_backend.workbench.planning.task import Task


def solve(
    task: Task,
    request: SolveRequest,
    save: Path | None = None,
    stop: StopEvent | None = None,
    watch: Watch = lambda result, message: None,
) -> Result:
    """Solve the task. `watch` is called after each message, as in `running.search`."""
    saver = Saver(task, save) if save else None

    def watch_and_save(result: Result, message: Message | None) -> None:
        watch(result, message)
        if saver and message is None:
            saver.poll()
        elif saver and message and message["type"] == "solution":
            saver.offer(lambda: result.plan)

    result = search(task, request, stop, watch_and_save)
    if start := _start_if_better(task, request, result, stop):
        result = start
        watch(result, {"type": "solution"})
    if task.fixed_by_data() and result.has_plan and task.optimises:
        _claim_no_bound(task, result)
    result.changes = result.changes_from(task.terms.start)
    result.saves_by(partial(save_in_full, task))
    if saver and result.has_plan:
        saver.finish(result.plan)
    return result


def _start_if_better(
    task: Task, request: SolveRequest, result: Result, stop: StopEvent | None
) -> Result | None:
    """The plan of `--from`, if the run ended before it had anything as good."""
    is_short = result.status == "unknown" or (result.status == "solution" and task.optimises)
    if not is_short or not task.terms.has_whole_start or (stop is not None and stop.is_set()):
        return None
    brief = SolveRequest(SECONDS_TO_EVALUATE * 1000, ["-f"], request.has_values)
    start = search(task.under(task.terms.keeping_all()), brief, stop)
    if not start.has_plan or (result.has_plan and _rank(task, result) <= _rank(task, start)):
        return None
    _claim_no_bound(task, start)
    start.bound, start.statistics = result.bound, result.statistics
    start.seconds = round(start.seconds + result.seconds, 3)
    return start


def _rank(task: Task, result: Result) -> list[Number]:
    """The costs by goal, where less is better. The solver's own levels may be finer than these."""
    goals, values = task.goals, {level.name: level.objective for level in result.levels}
    return [
        goal.sign * ((result.objective if n == goals.objective else values.get(goal.name)) or 0)
        for n, goal in enumerate(goals.levels)
    ]


def _claim_no_bound(task: Task, result: Result) -> None:
    """What is proved with the decisions fixed says nothing about other plans."""
    result.status, result.bound, result.is_complete = "solution", None, False
    result.levels = [replace(level, bound=None) for level in result.levels]
    if task.goals.objective is not None and not task.goals.is_hierarchy:
        result.levels = [Level(task.goals.levels[0].name, result.objective, None)]
