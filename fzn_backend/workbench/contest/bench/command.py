"""`fzn-backend bench`, from its options to its exit code."""

from collections.abc import Sequence
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench import report
from fzn_backend.workbench.contest.bench.contest import run_contest
from fzn_backend.workbench.contest.bench.instances import find_instances, matches
from fzn_backend.workbench.contest.bench.result import BenchResult
from fzn_backend.workbench.contest.bench.standings import Standings
from fzn_backend.workbench.contest.bench.store import read_results
from fzn_backend.workbench.contest.bench.workers import cluster_workers, local_workers
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.installation import installed_solver
from fzn_backend.workbench.driver.problem import ReadOptions, check_spares
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.driver.runner import Limits
from fzn_backend.workbench.driver.solver import SOLVER_ID
from fzn_backend.workbench.terminal import INTERRUPTED, error_console


def bench(
    source: Path | None,
    *,
    solvers: Sequence[str],
    only: Sequence[str],
    reading: ReadOptions,
    limits: Limits,
    results_file: Path,
    jobs: int | None,
    scheduler: str | None,
    csv: Path | None,
    html: Path | None,
) -> int:
    """Run and report a contest. Without a source, report what the results file holds."""
    if results_file.resolve() in (path.resolve() for path in (csv, html) if path):
        raise UserError(f"{results_file}: a report would overwrite the results")
    entrants = list(dict.fromkeys(map(Entrant.parse, solvers)))
    names: set[str] | None = None
    if source is not None:
        found = find_instances(source)
        instances = [each for each in found if matches(each.name, only)]
        if not instances:
            raise UserError(f"{source}: no instance's name matches --only {' '.join(only)}")
        inputs = [source, *(path for each in found for path in (each.model, *each.data))]
        for output in (csv, html):
            check_spares(output, inputs)
        names = {instance.name for instance in instances}
        entrants = entrants or _default_entrants()
        with (
            stop_on_signal() as stop,
            cluster_workers(scheduler, jobs) if scheduler else local_workers(jobs, stop) as workers,
        ):
            run_contest(instances, entrants, reading, limits, results_file, workers, stop)
        if stop.is_set():
            error_console().print("Stopped. Run the same command again to resume.")
            return INTERRUPTED
    elif not results_file.exists():
        raise UserError(f"give a folder or a list of instances: there is no {results_file} yet")

    def is_wanted(result: BenchResult) -> bool:
        if entrants and all(result.entrant != entrant.name for entrant in entrants):
            return False
        return matches(result.instance, only) if names is None else result.instance in names

    limits, stored = read_results(results_file)
    standings = Standings(list(filter(is_wanted, stored)), limits)
    if not standings.entries:
        raise UserError(f"{results_file}: has no results for these solvers and instances")
    report.print_standings(standings)
    if csv is not None:
        report.write_csv(standings, csv)
    if html is not None:
        report.write_html(standings, html)
    return 1 if standings.alarms() else 0


def _default_entrants() -> list[Entrant]:
    names = [SOLVER_ID, "gecode"] if installed_solver("gecode") else [SOLVER_ID]
    return [Entrant.parse(name) for name in names]
