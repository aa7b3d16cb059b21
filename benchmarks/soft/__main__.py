"""The projects and timetables: native, decomposed and, if OR-Tools is installed, CP-SAT.

make bench-soft ARGS="[--seed N] [--plot FILE]"
"""

import argparse
import json
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from benchmarks.soft.generate import DEFAULT_SEED, write_suite

LIMIT_SECONDS = 10
CPSAT_LIMIT_SECONDS = 60
Runs = dict[str, dict[str, Any]]


def output_of(*arguments: object) -> dict[str, Any]:
    command = [sys.executable, "-m", *map(str, arguments)]
    result: dict[str, Any] = json.loads(subprocess.check_output(command))
    return result


def run_all(data: Path) -> Runs:
    flags = "-f", "-p", 2, "-t", 1000 * LIMIT_SECONDS, "--json"
    compared = output_of("fzn_backend", "compare", data.with_name("model.mzn"), data, *flags)
    runs = {run["variant"]: run for run in compared["runs"]}
    if find_spec("ortools"):
        runs["CP-SAT"] = output_of("benchmarks.soft.cpsat", data, "--seconds", CPSAT_LIMIT_SECONDS)
    return runs


def cell(run: dict[str, Any]) -> str:
    if run["objective"] is None:
        return "none"
    if run["status"] == "optimal":
        return f"**{run['objective']}** in {run['seconds']:.2f} s"
    return str(run["objective"])


def plot(results: dict[str, Runs], path: Path) -> None:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    solvers = list(next(iter(results.values())))
    for offset, solver in enumerate(solvers):
        for place, runs in enumerate(results.values()):
            is_proved = runs[solver]["status"] == "optimal"
            axes.bar(
                place + 0.27 * (offset - 1),
                runs[solver]["seconds"],
                0.25,
                color=f"C{offset}" if is_proved else "white",
                edgecolor=f"C{offset}",
                hatch=None if is_proved else "////",
            )
        axes.plot([], [], "s", color=f"C{offset}", label=solver)
    axes.set_xticks(range(len(results)), list(results), rotation=25, ha="right")
    axes.set(yscale="log", ylabel="seconds", title="Time to prove the optimum (hatched: no proof)")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED)
    parser.add_argument("--plot", type=Path, help="an image file to write")
    arguments = parser.parse_args()
    results: dict[str, Runs] = {}
    with tempfile.TemporaryDirectory() as folder:
        write_suite(Path(folder), arguments.seed)
        for data in sorted(Path(folder).glob("*/*.json")):
            runs = run_all(data)
            if not results:
                print(f"| instance | {' | '.join(runs)} | flattening |")
                print("| --- " * (len(runs) + 2) + "|")
            results[data.stem] = runs
            cells = [*map(cell, runs.values()), f"{runs['native']['flatten_seconds']:.2f} s"]
            print(f"| {data.stem} | {' | '.join(cells)} |", flush=True)
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
