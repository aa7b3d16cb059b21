"""A contest's standings on the terminal, as CSV and as a page."""

import csv
from collections import defaultdict
from pathlib import Path

from fzn_backend.workbench.contest.bench.standings import ScoredResult, Standings
from fzn_backend.workbench.terminal import TextGrid, cell, output_console, print_grid

_STATISTICS = ("nodes", "failures", "restarts", "propagations", "objectiveBound", "rootBound")


def print_standings(standings: Standings) -> None:
    console = output_console()
    print_grid(_scores(standings))
    if len(standings.entrants) > 1:
        console.print()
        print_grid(_shares(standings))
    for warning in standings.warnings():
        console.print(warning, style="yellow")
    for alarm in standings.alarms():
        console.print(alarm, style="bold red")


def write_csv(standings: Standings, path: Path) -> None:
    rows = [_csv_row(entry) for entry in standings.entries]
    # The byte-order mark is how a spreadsheet knows that the file is UTF-8.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows([_inert(value) for value in row.values()] for row in rows)


def write_html(standings: Standings, path: Path) -> None:
    from fzn_backend.workbench import pages
    from fzn_backend.workbench.contest import plots  # matplotlib is slow to import

    families: dict[str, dict[str, dict[str, ScoredResult]]] = defaultdict(dict)
    for name, row in standings.instances.items():
        families[next(iter(row.values())).result.family][name] = row
    closing_times = {
        entrant: sorted(
            entry.result.run.seconds
            for entry in standings.entries
            if entry.result.entrant == entrant and entry.performance.closed
        )
        for entrant in standings.entrants
    }
    pages.write_page(
        path,
        "bench.html",
        standings=standings,
        scores=_scores(standings),
        shares=_shares(standings),
        families=families,
        plot=plots.cactus_plot(closing_times, (standings.limits.time_ms or 0) / 1000),
    )


def _scores(standings: Standings) -> TextGrid:
    heading = ["solver", "complete", "incomplete", "runs", "solved", "closed", "wrong", "errors"]
    return [heading] + [
        [
            total.entrant,
            f"{total.complete:.2f}",
            f"{total.incomplete:.2f}",
            *map(cell, (total.runs, total.solved, total.closed, total.wrong, total.errors)),
        ]
        for total in standings.totals
    ]


def _shares(standings: Standings) -> TextGrid:
    def share(entrant: str, rival: str) -> str:
        value = standings.share(entrant, rival)
        return "-" if value is None else f"{value:.2f}"

    names = standings.entrants
    return [["share against", *names]] + [
        [entrant, *(share(entrant, rival) for rival in names)] for entrant in names
    ]


def _csv_row(entry: ScoredResult) -> dict[str, object]:
    result, run = entry.result, entry.result.run
    return {
        "instance": result.instance,
        "family": result.family,
        "solver": result.entrant,
        "status": entry.status,
        "goal": run.goal,
        "objective": run.objective,
        "seconds": run.seconds,
        "flatten_seconds": run.flatten_seconds,
        "peak_memory_mb": run.peak_memory_mb,
        "check": result.verdict,
        "complete": round(entry.complete, 4),
        "incomplete": round(entry.incomplete, 4),
        **{name: run.statistic(name) for name in _STATISTICS},
        "note": entry.fault or entry.dispute or run.error,
    }


def _inert(value: object) -> object:
    """Keep a spreadsheet from taking text for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value
