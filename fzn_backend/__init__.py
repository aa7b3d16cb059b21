"""A MiniZinc solver for over-constrained problems."""

TYPE_CHECKING = False  # importing `typing` would slow every start of the solver
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from os import PathLike

    import minizinc  # type: ignore[import-untyped]

    from fzn_backend.workbench.planning.explain.explanation import Explanation

__version__ = "0.2.0"
__all__ = ["explain", "minizinc_solver"]


def minizinc_solver() -> "minizinc.Solver":
    """This solver, ready for `minizinc.Instance`. It need not be registered."""
    from fzn_backend.workbench.driver.python_solver import Solver
    from fzn_backend.workbench.driver.solver import solver_config

    return Solver(**solver_config())


def explain(
    model: "str | PathLike[str]",
    *data: "str | PathLike[str]",
    time_ms: int = 60_000,
    explain_ms: int | None = None,
    suggest: bool = False,
    follow_annotation: bool = False,
    processes: int = 1,
    seed: int = 0,
    defines: "Sequence[str]" = (),
    include_dirs: "Sequence[str | PathLike[str]]" = (),
    encoding: str | None = None,
    soften: "str | Sequence[str] | Mapping[str, float | None]" = (),
    gap: str | float | None = None,
    stall_ms: int | None = None,
) -> "Explanation":
    """What `fzn-backend explain` says, as objects. A notebook shows the result as a page.

    Bad input raises `fzn_backend.errors.UserError`.
    """
    from pathlib import Path

    from fzn_backend.workbench.driver.problem import Problem, Reading
    from fzn_backend.workbench.planning.explain import inquiry
    from fzn_backend.workbench.planning.softening.options import as_texts
    from fzn_backend.workbench.planning.stopping import stopping_flags
    from fzn_backend.workbench.planning.task import Changes, Task

    lines = [defines] if isinstance(defines, str) else defines
    folders = [include_dirs] if isinstance(include_dirs, str) else include_dirs
    reading = Reading(lines, [Path(folder) for folder in folders], encoding)
    problem = Problem.read(Path(model), [Path(each) for each in data], reading)
    task = Task(problem, Changes(as_texts(soften)))
    flags = ["-p", str(processes), "-r", str(seed), *stopping_flags(gap, stall_ms)]
    flags += ["-f"] if task.optimises and not follow_annotation else []
    explanation = inquiry.explain(task, inquiry.Request(time_ms, flags, explain_ms, suggest))
    explanation.notes += problem.warnings
    return explanation
