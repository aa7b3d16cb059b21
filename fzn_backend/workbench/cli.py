"""The workbench's commands and options. Each command imports only what it uses."""

import codecs
import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fzn_backend.errors import UserError

if TYPE_CHECKING:
    from fzn_backend.workbench.problem import Problem, Reading

_app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Model = Annotated[Path, typer.Argument(metavar="MODEL.mzn")]
Data = Annotated[list[Path] | None, typer.Argument(metavar="DATA")]
_TIME = typer.Option("-t", "--time-limit", metavar="MS", min=1, help="The solver's time limit.")
Free = Annotated[bool, typer.Option("-f", "--free-search", help="Ignore search annotations.")]
Processes = Annotated[int | None, typer.Option("-p", "--parallel", min=1, help="Processes to use.")]
Seed = Annotated[int | None, typer.Option("-r", "--random-seed", help="The search's seed.")]
NoLearning = Annotated[bool, typer.Option("--no-learning", help="Search depth first.")]
Verify = Annotated[bool, typer.Option("--verify", help="Check each solution before it is given.")]
Solvers = Annotated[
    list[str] | None,
    typer.Option(
        "--solver",
        metavar="'SOLVER [FLAGS]'",
        help="A solver's id or .msc file, with any flags. May be repeated.",
    ),
]
Html = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a page that needs no network.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Follow = Annotated[
    bool, typer.Option("--follow-annotation", help="Optimise by the model's search annotation.")
]
Defines = Annotated[
    list[str] | None,
    typer.Option("-D", "--cmdline-data", metavar="'n = 3'", help="More data. May be repeated."),
]
IncludeDirs = Annotated[
    list[Path] | None,
    typer.Option("-I", "--search-dir", metavar="FOLDER", help="Look for included files here too."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="That of files which are not Unicode, such as cp1251."),
]


def main(argv: list[str]) -> int:
    """Run the command that `argv` starts with. What the user can put right is a `UserError`."""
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
    from fzn_backend.workbench import registration

    print(registration.register())


@_app.command()
def unregister() -> None:
    """Undo `register`."""
    from fzn_backend.workbench import registration

    print(registration.unregister())


@_app.command()
def portable_lib() -> None:
    """Print the folder to pass to `minizinc -I`, so that any solver has the soft constraints."""
    from fzn_backend.workbench.solver import portable_library_dir

    print(portable_library_dir())


@_app.command()
def solve(
    model: Model,
    data: Data = None,
    time_ms: Annotated[int | None, _TIME] = None,
    free: Free = False,
    processes: Processes = None,
    seed: Seed = None,
    no_learning: NoLearning = False,
    verify: Verify = False,
    no_presolve: Annotated[
        bool, typer.Option("--no-presolve", help="Post the model as it is written.")
    ] = False,
    follow: Follow = False,
    all_solutions: Annotated[
        bool, typer.Option("-a", "--all-solutions", help="Without an objective, list them all.")
    ] = False,
    statistics: Annotated[
        bool, typer.Option("-s", "--statistics", help="Print statistics.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("-v", "--verbose", help="Show the solver's log.")
    ] = False,
    as_json: Json = False,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    encoding: Encoding = None,
) -> None:
    """Solve a model, and print each better solution as it is found."""
    _require_posix()
    from fzn_backend.workbench.solve import Shown, solve

    problem = _read(model, data, _reading(defines, include_dirs, encoding))
    free = _searches_freely(problem, free, follow)
    flags = _solver_flags(free, processes, seed, no_learning, verify)
    flags += ["--no-presolve"] if no_presolve else []
    solve(problem, time_ms, flags, Shown(all_solutions, statistics, verbose, as_json))


@_app.command()
def explain(
    model: Model,
    data: Data = None,
    time_ms: Annotated[int, _TIME] = 60_000,
    free: Free = False,
    processes: Processes = None,
    seed: Seed = None,
    follow: Follow = False,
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
    as_json: Json = False,
    html: Html = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    encoding: Encoding = None,
) -> None:
    """Say where the cost comes from and why it is no lower, or why there is no solution."""
    _require_posix()
    from fzn_backend.workbench.explain.command import explain
    from fzn_backend.workbench.explain.inquiry import Request

    _check_report_paths(html)
    problem = _read(model, data, _reading(defines, include_dirs, encoding))
    flags = _solver_flags(_searches_freely(problem, free, follow), processes, seed)
    explain(problem, Request(time_ms, flags, explain_ms, suggest), full, as_json, html)


@_app.command()
def compare(
    model: Model,
    data: Data = None,
    time_ms: Annotated[int, _TIME] = 10_000,
    solvers: Solvers = None,
    free: Free = False,
    processes: Processes = None,
    seed: Seed = None,
    no_learning: NoLearning = False,
    verify: Verify = False,
    as_json: Json = False,
    html: Html = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    encoding: Encoding = None,
) -> int:
    """Run a model with native and with decomposed soft constraints, and on other solvers."""
    _require_posix()
    from fzn_backend.workbench.compare import compare

    _check_report_paths(html)
    return compare(
        _read(model, data, _reading(defines, include_dirs, encoding)),
        time_ms=time_ms,
        flags=_solver_flags(free, processes, seed, no_learning, verify),
        solvers=solvers or [],
        as_json=as_json,
        html=html,
    )


@_app.command()
def bench(
    source: Annotated[Path | None, typer.Argument(metavar="FOLDER_OR_LIST")] = None,
    solvers: Solvers = None,
    time_ms: Annotated[int, _TIME] = 10_000,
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
    html: Html = None,
    defines: Defines = None,
    include_dirs: IncludeDirs = None,
    encoding: Encoding = None,
) -> int:
    """Hold a contest between solvers. Without instances, report on the stored results."""
    _require_posix()
    from fzn_backend.workbench.bench.command import bench
    from fzn_backend.workbench.runner import Limits

    _check_report_paths(csv, html)
    return bench(
        source,
        solvers=solvers or [],
        only=only or [],
        reading=_reading(defines, include_dirs, encoding),
        limits=Limits(time_ms, memory, flatten_limit),
        results_file=results,
        jobs=jobs,
        scheduler=scheduler,
        csv=csv,
        html=html,
    )


def _print_any_character() -> None:
    """An ASCII locale gets UTF-8, as from MiniZinc. Any other gets escapes for what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")


def _reading(
    defines: list[str] | None, include_dirs: list[Path] | None, encoding: str | None
) -> "Reading":
    from fzn_backend.workbench.problem import Reading

    return Reading(defines or (), include_dirs or (), encoding)


def _read(model: Path, data: list[Path] | None, reading: "Reading") -> "Problem":
    from fzn_backend.workbench.problem import Problem
    from fzn_backend.workbench.terminal import warn

    problem = Problem.read(model, data or [], reading)
    warn(problem.warnings)
    return problem


def _searches_freely(problem: "Problem", free: bool, follow: bool) -> bool:
    if free and follow:
        raise UserError("-f ignores the annotation that --follow-annotation follows: give one")
    return free or (not follow and problem.optimises())


def _solver_flags(
    free: bool,
    processes: int | None,
    seed: int | None,
    no_learning: bool = False,
    verify: bool = False,
) -> list[str]:
    switches = {"-f": free, "--no-learning": no_learning, "--verify": verify}
    flags = [flag for flag, is_on in switches.items() if is_on]
    for flag, value in (("-p", processes), ("-r", seed)):
        if value is not None:
            flags += [flag, str(value)]
    return flags


def _check_report_paths(*paths: Path | None) -> None:
    """Refuse now what would fail after the runs, or would overwrite a model."""
    for path in filter(None, paths):
        if path.suffix.lower() in (".mzn", ".dzn", ".json"):
            raise UserError(f"{path}: a report needs a name that no model or data file could have")
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise UserError(f"{path}: cannot write a file there")


def _require_posix() -> None:
    if sys.platform == "win32":
        raise UserError("this command needs Linux or macOS: on Windows, run it in WSL")
