"""The options of `compare` and `bench`. Each command imports only what it uses."""

from pathlib import Path
from typing import Annotated

import typer

from fzn_backend.workbench import options
from fzn_backend.workbench.driver.flags import solver_flags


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
    options.require_posix()
    from fzn_backend.workbench.contest.compare import compare

    problem = options.read(model, data, options.reading(defines, include_dirs, encoding), html)
    return compare(
        problem,
        time_ms=time_ms,
        flags=solver_flags(free, processes, seed, no_learning=no_learning, verify=verify),
        solvers=solvers or [],
        as_json=as_json,
        html=html,
    )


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
    options.require_posix()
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
