"""Running the jobs that have no stored result yet, and storing each result as it comes."""

import contextlib
import itertools
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench.instances import Instance
from fzn_backend.workbench.contest.bench.job import Job
from fzn_backend.workbench.contest.bench.result import BenchResult
from fzn_backend.workbench.contest.bench.store import Store
from fzn_backend.workbench.contest.bench.workers import Workers
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.problem import ReadOptions
from fzn_backend.workbench.driver.runner import Limits
from fzn_backend.workbench.terminal import error_console, summary, warn


def run_contest(
    instances: Sequence[Instance],
    entrants: Sequence[Entrant],
    reading: ReadOptions,
    limits: Limits,
    results_file: Path,
    workers: Workers,
    stop: threading.Event,
) -> None:
    for entrant in entrants:
        workers.executor.submit(entrant.check).result()

    console = error_console()
    with contextlib.closing(Store(results_file, limits)) as store:
        missing = _missing_runs(instances, entrants, reading, store.results)
        total = len(instances) * len(entrants)
        if stored := total - len(missing):
            console.print(f"{results_file} already has {stored} of the {total} runs.")
        jobs = (
            Job(each.name, each.family, each.read(reading), entrant, limits)
            for each, entrant in missing
        )
        columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        hidden = not console.is_terminal
        with Progress(*columns, console=console, transient=True, disable=hidden) as progress:
            bar = progress.add_task("", total=total, completed=stored)
            for result in _perform(jobs, workers, stop):
                store.add(result)
                progress.advance(bar)
                alarm = "WRONG ANSWER: " if result.verdict == "wrong" else ""
                line = f"{alarm}{result.instance}, {result.entrant}: {summary(result.run)}"
                console.print(line, style="bold red" if alarm else None)


def _missing_runs(
    instances: Sequence[Instance],
    entrants: Sequence[Entrant],
    reading: ReadOptions,
    stored: Sequence[BenchResult],
) -> list[tuple[Instance, Entrant]]:
    digests = {(result.instance, result.entrant): result.digest for result in stored}
    missing = []
    for instance in instances:
        problem = instance.read(reading)
        warn(problem.warnings)
        digest = problem.digest()
        missing += [
            (instance, entrant)
            for entrant in entrants
            if digests.get((instance.name, entrant.name)) != digest
        ]
    return missing


def _perform(jobs: Iterator[Job], workers: Workers, stop: threading.Event) -> Iterator[BenchResult]:
    """Yield the results as the jobs finish. A run that `stop` cuts short gives none."""
    running: dict[Future[BenchResult], Job] = {}
    lost: list[Job] = []
    while not stop.is_set():
        for job in itertools.islice(jobs, workers.slots - len(running)):
            running[workers.executor.submit(job.perform, workers.stop)] = job
        if not running:
            break
        for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
            job = running.pop(future)
            if future.cancelled():
                raise UserError("the cluster has gone away: run the same command again to resume")
            if isinstance(future.exception(), workers.lost_job_errors):
                lost.append(job)
            elif not stop.is_set():
                yield future.result()
    if lost:
        raise UserError(
            f"workers kept dying on {len(lost)} of the runs, first {lost[0].entrant.name} on "
            f"{lost[0].instance}: the rest is stored, and the same command tries these again"
        )
