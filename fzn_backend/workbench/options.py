"""The command-line options that several commands share, and the functions that interpret them."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fzn_backend.errors import UserError

if TYPE_CHECKING:
    from fzn_backend.workbench.driver.problem import Problem, ReadOptions
    from fzn_backend.workbench.planning.task import Changes

Model = Annotated[Path, typer.Argument(metavar="MODEL.mzn")]
Data = Annotated[list[Path] | None, typer.Argument(metavar="DATA")]
TIME = typer.Option("-t", "--time-limit", metavar="MS", min=1, help="The solver's time limit.")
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
Soften = Annotated[
    list[str] | None,
    typer.Option(
        metavar="RULE[=WEIGHT]",
        help="Let a constraint's name, its FILE:LINE, or all, be broken. May be repeated.",
    ),
]
Gap = Annotated[
    str | None,
    typer.Option(metavar="N[%]", help="Stop when the best is proved this close to the optimum."),
]
Stall = Annotated[
    int | None,
    typer.Option("--stall", metavar="MS", min=1, help="Stop when nothing improves for this long."),
]
Save = Annotated[
    Path | None,
    typer.Option(metavar="PLAN", help="Write the best plan, as .xlsx, .csv, .json or .dzn."),
]
From = Annotated[
    Path | None, typer.Option("--from", metavar="PLAN", help="Start there, and list the changes.")
]
Keep = Annotated[
    list[str] | None,
    typer.Option(metavar="'x[.., 1..9]'", help="These cells stay as in --from. May be repeated."),
]
ChangeCost = Annotated[
    str | None, typer.Option(metavar="W", help="The cost of each cell that differs from --from.")
]
Require = Annotated[
    list[str] | None,
    typer.Option(metavar="'x[Ann, 5] = Off'", help="One more constraint. May be repeated."),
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


def reading(
    defines: list[str] | None, include_dirs: list[Path] | None, encoding: str | None
) -> "ReadOptions":
    from fzn_backend.workbench.driver.problem import ReadOptions

    return ReadOptions(defines or (), include_dirs or (), encoding)


def read(
    model: Path,
    data: list[Path] | None,
    how: "ReadOptions",
    html: Path | None = None,
    *plans: Path | None,
) -> "Problem":
    """Read the problem, and refuse an `html` path that would overwrite it or one of the plans."""
    from fzn_backend.workbench.driver.problem import Problem, check_spares
    from fzn_backend.workbench.terminal import warn

    check_report_paths(html)
    problem = Problem.read(model, data or [], how)
    warn(problem.warnings)
    check_spares(html, [*problem.inputs, *filter(None, plans)])
    return problem


def changes(
    problem: "Problem",
    soften: list[str] | None,
    start: Path | None,
    keep: list[str] | None,
    change_cost: str | None,
    require: list[str] | None,
    save: Path | None = None,
) -> "Changes":
    from fzn_backend.workbench.planning.plans.decisions import Decisions
    from fzn_backend.workbench.planning.replanning.terms import Terms
    from fzn_backend.workbench.planning.task import Changes
    from fzn_backend.workbench.terminal import warn

    decisions = None if save is None else Decisions(problem)
    terms = Terms.read(problem, decisions, start, keep or (), change_cost, require or ())
    warn(terms.warnings)
    return Changes(soften or (), terms)


def check_report_paths(*paths: Path | None) -> None:
    """Refuse, before any run, a path that cannot be written or that could overwrite a model."""
    for path in filter(None, paths):
        if path.suffix.lower() in (".mzn", ".dzn", ".json", ".xlsx"):
            raise UserError(f"{path}: a report needs a name that no model or data file could have")
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise UserError(f"{path}: cannot write a file there")


def require_posix() -> None:
    if sys.platform == "win32":
        raise UserError("this command needs Linux or macOS: on Windows, run it in WSL")
