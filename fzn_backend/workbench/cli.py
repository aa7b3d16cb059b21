"""The workbench's commands. Each command imports only what it uses."""

import codecs
import io
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from fzn_backend.errors import UserError
from fzn_backend.workbench import options
from fzn_backend.workbench.contest import cli as contest_commands
from fzn_backend.workbench.driver.flags import solver_flags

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
    save: options.Save = None,
    start: options.From = None,
    keep: options.Keep = None,
    change_cost: options.ChangeCost = None,
    require: options.Require = None,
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
    options.require_posix()
    from fzn_backend.workbench.planning.solve.command import Shown, solve
    from fzn_backend.workbench.planning.task import Task

    problem = options.read(model, data, options.reading(defines, include_dirs, encoding))
    task = Task(problem, options.changes(problem, soften, start, keep, change_cost, require, save))
    switches = {"no_learning": no_learning, "verify": verify, "no_presolve": no_presolve}
    flags = solver_flags(
        task.searches_freely(free, follow), processes, seed, gap, stall_ms, **switches
    )
    solve(task, time_ms, flags, Shown(all_solutions, statistics, verbose, as_json), save)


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
    save: options.Save = None,
    start: options.From = None,
    keep: options.Keep = None,
    change_cost: options.ChangeCost = None,
    require: options.Require = None,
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
    options.require_posix()
    from fzn_backend.workbench.planning.explain.command import explain
    from fzn_backend.workbench.planning.explain.inquiry import Request
    from fzn_backend.workbench.planning.task import Task

    problem = options.read(
        model, data, options.reading(defines, include_dirs, encoding), html, start, save
    )
    task = Task(problem, options.changes(problem, soften, start, keep, change_cost, require, save))
    flags = solver_flags(task.searches_freely(free, follow), processes, seed, gap, stall_ms)
    explain(task, Request(time_ms, flags, explain_ms, suggest), full, as_json, html, save)


@_app.command()
def check(
    model: options.Model,
    data: options.Data = None,
    plan: Annotated[
        Path | None, typer.Option("--plan", metavar="PLAN", help="The plan to check.")
    ] = None,
    time_ms: Annotated[int, options.TIME] = 10_000,
    soften: options.Soften = None,
    start: options.From = None,
    keep: options.Keep = None,
    change_cost: options.ChangeCost = None,
    require: options.Require = None,
    as_json: options.Json = False,
    html: options.Html = None,
    defines: options.Defines = None,
    include_dirs: options.IncludeDirs = None,
    encoding: options.Encoding = None,
) -> int:
    """List every rule that a plan breaks, and all its costs. Exit with 1 if it breaks one."""
    options.require_posix()
    from fzn_backend.workbench.planning.check import checking
    from fzn_backend.workbench.terminal import warn

    problem = options.read(
        model, data, options.reading(defines, include_dirs, encoding), html, plan, start
    )
    changes = options.changes(problem, soften, start, keep, change_cost, require)
    checked = checking.plan_to_check(problem, changes, plan)
    warn(checked.warnings)
    verdict = checking.check(problem, changes, checked, time_ms)
    if html is not None:
        html.write_text(verdict.as_html(), encoding="utf-8", errors="replace")
    print(json.dumps(verdict.as_dict()) if as_json else verdict.as_text())
    return 1 if verdict.broken else 0


_app.command()(contest_commands.compare)
_app.command()(contest_commands.bench)


def _print_any_character() -> None:
    """Print UTF-8 in an ASCII locale, as MiniZinc does. Elsewhere, escape what cannot be shown."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
