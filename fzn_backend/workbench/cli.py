"""The workbench's commands. Each command imports only what it uses."""

import codecs
import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from fzn_backend.errors import UserError
from fzn_backend.workbench import options

_app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main(argv: list[str]) -> int:
    """Run the command that `argv` starts with. Bad input raises `UserError`."""
    _print_any_character()
    try:
        return _app(argv, prog_name="fzn-backend", standalone_mode=False) or 0
    except typer.TyperException as error:
        problem = " ".join(error.format_message().split()).removesuffix(".")
        raise UserError(f"{problem} (see `fzn-backend {argv[0]} --help`)") from None
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise UserError(f"{place}{error.strerror or error}") from None


@_app.command()
def register() -> None:
    """Let `minizinc --solver fzn-backend` and the MiniZinc IDE find this solver."""
    from fzn_backend.workbench.driver import registration

    print(registration.register())


@_app.command()
def unregister() -> None:
    """Undo `register`."""
    from fzn_backend.workbench.driver import registration

    print(registration.unregister())


@_app.command()
def portable_lib() -> None:
    """Print the folder to pass to `minizinc -I`, so that any solver has the soft constraints."""
    from fzn_backend.workbench.driver.solver import portable_library_dir

    print(portable_library_dir())


@_app.command()
def solve(
    model: options.Model,
    data: options.Data = None,
    time_ms: Annotated[int | None, options.TIME] = None,
    free: options.Free = False,
    processes: options.Processes = None,
    seed: options.Seed = None,
    no_learning: options.NoLearning = False,
    verify: options.Verify = False,
    no_presolve: Annotated[
        bool, typer.Option("--no-presolve", help="Post the model as it is written.")
    ] = False,
    follow: options.Follow = False,
    soften: options.Soften = None,
    gap: options.Gap = None,
    stall_ms: options.Stall = None,
    all_solutions: Annotated[
        bool, typer.Option("-a", "--all-solutions", help="Without an objective, list them all.")
    ] = False,
    statistics: Annotated[
        bool, typer.Option("-s", "--statistics", help="Print statistics.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("-v", "--verbose", help="Show the solver's log.")
    ] = False,
    as_json: options.Json = False,
    defines: options.Defines = None,
    include_dirs: options.IncludeDirs = None,
    encoding: options.Encoding = None,
) -> None:
    """Solve a model, and print each better solution as it is found."""
    _require_posix()
    from fzn_backend.workbench.planning.solve.command import Shown, solve
    from fzn_backend.workbench.planning.stopping import stopping_flags
    from fzn_backend.workbench.planning.task import Changes, Task

    problem = options.read(model, data, options.reading(defines, include_dirs, encoding))
    task = Task(problem, Changes(soften or ()))
    free = options.searches_freely(task.problem, free, follow)
    flags = options.solver_flags(free, processes, seed, no_learning, verify)
    flags += ["--no-presolve"] if no_presolve else []
    flags += stopping_flags(gap, stall_ms)
    solve(task, time_ms, flags, Shown(all_solutions, statistics, verbose, as_json))


@_app.command()
def explain(
    model: options.Model,
    data: options.Data = None,
    time_ms: Annotated[int, options.TIME] = 60_000,
    free: options.Free = False,
    processes: options.Processes = None,
    seed: options.Seed = None,
    follow: options.Follow = False,
    soften: options.Soften = None,
    gap: options.Gap = None,
    stall_ms: options.Stall = None,
    explain_ms: Annotated[
        int | None,
        typer.Option(
            "--explain-limit",
            metavar="MS",
            min=1,
            help="The time for explaining; else as long as solving took, and at least 5 s.",
        ),
    ] = None,
    suggest: Annotated[
        bool, typer.Option("--suggest", help="Find the single relaxations that gain most.")
    ] = False,
    full: Annotated[bool, typer.Option("--full", help="Print everything, not one screen.")] = False,
    as_json: options.Json = False,
    html: options.Html = None,
    defines: options.Defines = None,
    include_dirs: options.IncludeDirs = None,
    encoding: options.Encoding = None,
) -> None:
    """Say where the cost comes from and why it is no lower, or why there is no solution."""
    _require_posix()
    from fzn_backend.workbench.planning.explain.command import explain
    from fzn_backend.workbench.planning.explain.inquiry import Request
    from fzn_backend.workbench.planning.stopping import stopping_flags
    from fzn_backend.workbench.planning.task import Changes, Task

    options.check_report_paths(html)
    problem = options.read(model, data, options.reading(defines, include_dirs, encoding))
    task = Task(problem, Changes(soften or ()))
    free = options.searches_freely(task.problem, free, follow)
    flags = options.solver_flags(free, processes, seed) + stopping_flags(gap, stall_ms)
    explain(task, Request(time_ms, flags, explain_ms, suggest), full, as_json, html)


@_app.command()
def compare(
    model: options.Model,
    data: options.Data = None,
    time_ms: Annotated[int, options.TIME] = 10_000,
    solvers: options.Solvers = None,
    free: options.Free = False,
    processes: options.Processes = None,
    seed: options.Seed = None,
    no_learning: options.NoLearning = False,
    verify: options.Verify = False,
    as_json: options.Json = False,
    html: options.Html = None,
    defines: options.Defines = None,
    include_dirs: options.IncludeDirs = None,
    encoding: options.Encoding = None,
) -> int:
    """Run a model with native and with decomposed soft constraints, and on other solvers."""
    _require_posix()
    from fzn_backend.workbench.contest.compare import compare

    options.check_report_paths(html)
    return compare(
        options.read(model, data, options.reading(defines, include_dirs, encoding)),
        time_ms=time_ms,
        flags=options.solver_flags(free, processes, seed, no_learning, verify),
        solvers=solvers or [],
        as_json=as_json,
        html=html,
    )


@_app.command()
def bench(
    source: Annotated[Path | None, typer.Argument(metavar="FOLDER_OR_LIST")] = None,
    solvers: options.Solvers = None,
    time_ms: Annotated[int, options.TIME] = 10_000,
    memory: Annotated[int, typer.Option(metavar="MB", min=1, help="A run's memory limit.")] = 4096,
    flatten_limit: Annotated[
        int, typer.Option(metavar="MS", min=1, help="The time limit for flattening.")
    ] = 300_000,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="REGEX", help="Keep the instances that match. May be repeated."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option("-j", "--jobs", metavar="N", min=1, help="Runs at a time; else one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    results: Annotated[
        Path, typer.Option(metavar="FILE", help="Store results here, and resume from them.")
    ] = Path("bench-results.jsonl"),
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Export every run.")] = None,
    html: options.Html = None,
    defines: options.Defines = None,
    include_dirs: options.IncludeDirs = None,
    encoding: options.Encoding = None,
) -> int:
    """Hold a contest between solvers. Without instances, report on the stored results."""
    _require_posix()
    from fzn_backend.workbench.contest.bench.command import bench
    from fzn_backend.workbench.driver.runner import Limits

    options.check_report_paths(csv, html)
    return bench(
        source,
        solvers=solvers or [],
        only=only or [],
        reading=options.reading(defines, include_dirs, encoding),
        limits=Limits(time_ms, memory, flatten_limit),
        results_file=results,
        jobs=jobs,
        scheduler=scheduler,
        csv=csv,
        html=html,
    )


def _print_any_character() -> None:
    """Print UTF-8 in an ASCII locale, as MiniZinc does. Elsewhere, escape what cannot be shown."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")


def _require_posix() -> None:
    if sys.platform == "win32":
        raise UserError("this command needs Linux or macOS: on Windows, run it in WSL")
