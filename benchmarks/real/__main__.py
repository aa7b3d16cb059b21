"""The cost that `-f -p 2` reaches on real problems. docs/local-search.md names their files.

make bench-real DIR=FOLDER ARGS="[--only REGEX] [--seeds N] [--seconds S]"
"""

import json
import subprocess
import sys
from math import inf
from pathlib import Path
from statistics import median_high

from benchmarks.real.instances import parser_for, with_data


def cost_of(model: Path, data: Path, seed: int, seconds: float) -> float:
    flags = "-f", "-p", 2, "-r", seed, "-t", int(1000 * seconds), "--json"
    command = [sys.executable, "-m", "fzn_backend", "solve", model, data, *flags]
    run = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=False)
    if not run.stdout:
        sys.exit(run.returncode)
    cost: int | None = json.loads(run.stdout)["objective"]
    return inf if cost is None else cost


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    print("| instance | best known | median | each seed |\n| --- | --- | --- | --- |")
    for instance, data in with_data(arguments.folder, arguments.only):
        seeds = range(1, arguments.seeds + 1)
        costs = [cost_of(instance.model, data, seed, arguments.seconds) for seed in seeds]
        median, *each = ["none" if x == inf else str(x) for x in [median_high(costs), *costs]]
        print(f"| {instance.name} | {instance.best} | {median} | {', '.join(each)} |", flush=True)


if __name__ == "__main__":
    main()
