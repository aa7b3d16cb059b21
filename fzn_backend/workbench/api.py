"""`solve`, `check` and `explain` for Python. Bad input raises `fzn_backend.errors.UserError`."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.flags import solver_flags
from fzn_backend.workbench.driver.problem import Data, Problem, ReadOptions
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.planning.check import checking
from fzn_backend.workbench.planning.check.verdict import Verdict
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.explain.inquiry import Request
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.replanning import what_if
from fzn_backend.workbench.planning.replanning.terms import GivenPlan, Terms
from fzn_backend.workbench.planning.softening.options import as_texts
from fzn_backend.workbench.planning.solve import best, running
from fzn_backend.workbench.planning.solve.running import Result
from fzn_backend.workbench.planning.task import Changes, Task

if TYPE_CHECKING:
    import minizinc  # type: ignore[import-untyped]

File: TypeAlias = str | PathLike[str]
Model: TypeAlias = "File | minizinc.Instance"
Texts: TypeAlias = str | Sequence[str]
Soften: TypeAlias = Texts | Mapping[str, float | None]


def solve(
    model: Model,
    *data: Data,
    time_ms: int | None = None,
    save: File | None = None,
    from_plan: "GivenPlan | None" = None,
    keep: Texts = (),
    change_cost: float | None = None,
    require: Texts = (),
    soften: Soften = (),
    gap: str | float | None = None,
    stall_ms: int | None = None,
    follow_annotation: bool = False,
    processes: int = 1,
    seed: int = 0,
    defines: Texts = (),
    include_dirs: Sequence[File] = (),
    encoding: str | None = None,
) -> Result:
    """The best solution, as `fzn-backend solve` finds it. Ctrl-C returns the best so far."""
    problem = _read(model, data, defines, include_dirs, encoding)
    task = Task(problem, _changes(problem, soften, from_plan, keep, change_cost, require))
    _warn([*problem.warnings, *task.terms.warnings])
    _warn([task.advice_on_data()] if task.fixed_by_data() else [])
    flags = _flags(task, time_ms, gap, stall_ms, follow_annotation, processes, seed)
    with stop_on_signal(is_guest=True) as stop:
        return best.solve(task, running.SolveRequest(time_ms, flags), _path(save), stop)


def check(
    model: Model,
    *data: Data,
    plan: "GivenPlan | None" = None,
    time_ms: int = checking.DEFAULT_MS,
    from_plan: "GivenPlan | None" = None,
    keep: Texts = (),
    change_cost: float | None = None,
    require: Texts = (),
    soften: Soften = (),
    defines: Texts = (),
    include_dirs: Sequence[File] = (),
    encoding: str | None = None,
) -> Verdict:
    """Every rule that a plan breaks, and all its costs. A notebook shows the result as a page."""
    _check_at_least_1(time_ms=time_ms)
    problem = _read(model, data, defines, include_dirs, encoding)
    changes = _changes(problem, soften, from_plan, keep, change_cost, require)
    checked = checking.plan_to_check(problem, changes, plan)
    _warn([*problem.warnings, *changes.terms.warnings, *checked.warnings])
    return checking.check(problem, changes, checked, time_ms)


def explain(
    model: Model,
    *data: Data,
    time_ms: int = 60_000,
    explain_ms: int | None = None,
    suggest: bool = False,
    save: File | None = None,
    from_plan: "GivenPlan | None" = None,
    keep: Texts = (),
    change_cost: float | None = None,
    require: Texts = (),
    soften: Soften = (),
    gap: str | float | None = None,
    stall_ms: int | None = None,
    follow_annotation: bool = False,
    processes: int = 1,
    seed: int = 0,
    defines: Texts = (),
    include_dirs: Sequence[File] = (),
    encoding: str | None = None,
) -> Explanation:
    """What `fzn-backend explain` says, as objects. A notebook shows the result as a page."""
    problem = _read(model, data, defines, include_dirs, encoding)
    task = Task(problem, _changes(problem, soften, from_plan, keep, change_cost, require))
    flags = _flags(task, time_ms, gap, stall_ms, follow_annotation, processes, seed)
    explanation = what_if.explain(task, Request(time_ms, flags, explain_ms, suggest), _path(save))
    explanation.notes += [*problem.warnings, *task.terms.warnings]
    return explanation


def _read(
    model: Model,
    data: Sequence[Data],
    defines: Texts,
    include_dirs: Sequence[File],
    encoding: str | None,
) -> Problem:
    folders = [include_dirs] if isinstance(include_dirs, str | PathLike) else include_dirs
    reading = ReadOptions(_listed(defines), [Path(folder) for folder in folders], encoding)
    if isinstance(model, str | PathLike):
        return Problem.read(Path(model), data, reading)
    if not callable(getattr(model, "files", None)):
        raise UserError(
            f"a model is a file's path or a minizinc.Instance, and not a {type(model).__name__}"
        )
    with model.files() as files:  # some exist only in this block
        models = [path for path in map(Path, files) if path.suffix.lower() == ".mzn"]
        if not models:
            raise UserError("the minizinc.Instance has no model")
        others = [path for path in map(Path, files) if path != models[0]]
        return Problem.read(models[0], [*others, *data], reading)


def _changes(
    problem: Problem,
    soften: Soften,
    from_plan: "GivenPlan | None",
    keep: Texts,
    change_cost: float | None,
    require: Texts,
) -> Changes:
    decisions = Decisions.if_possible(problem)
    terms = Terms.read(problem, decisions, from_plan, _listed(keep), change_cost, _listed(require))
    return Changes(as_texts(soften), terms)


def _flags(
    task: Task,
    time_ms: int | None,
    gap: str | float | None,
    stall_ms: int | None,
    follow_annotation: bool,
    processes: int,
    seed: int,
) -> list[str]:
    _check_at_least_1(time_ms=time_ms, processes=processes)
    free = task.searches_freely(False, follow_annotation)
    return solver_flags(free, processes, seed, gap, stall_ms)


def _check_at_least_1(**numbers: int | None) -> None:
    for name, number in numbers.items():
        if number is not None and not (hasattr(number, "__index__") and number >= 1):
            raise UserError(f"{name}={number!r}: give a whole number of at least 1")


def _listed(texts: Texts) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
