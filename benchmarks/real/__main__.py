"""The cost that `-f -p 2` reaches on real problems. docs/local-search.md names their files.

make bench-real DIR=FOLDER ARGS="[--only REGEX] [--seeds N] [--seconds S]"
"""

import json
import subprocess
import sys
from math import inf
from pathlib import Path

from benchmarks.real.instances import parser_for, with_data


def outcome_of(model: Path, data: Path, seed: int, seconds: float) -> tuple[float, str]:
    """The cost, and the bound or else the time of the proof."""
    flags = "-f", "-p", 2, "-r", seed, "-t", int(1000 * seconds), "--json"
    command = [sys.executable, "-m", "fzn_backend", "solve", model, data, *flags]
    run = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=False)
    if not run.stdout:
        sys.exit(run.returncode)
    result = json.loads(run.stdout)
    is_proved = result["status"] == "optimal"
    bound = f"proved in {result['seconds']:.1f} s" if is_proved else str(result["bound"])
    return inf if result["objective"] is None else result["objective"], bound


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    print(
        "| instance | best known | median | worst | its bound | each seed |\n" + "| --- " * 6 + "|"
    )
    for instance, data in with_data(arguments.folder, arguments.only):
        seeds = range(1, arguments.seeds + 1)
        runs = [outcome_of(instance.model, data, seed, arguments.seconds) for seed in seeds]
        median, bound = sorted(runs)[len(runs) // 2]
        each = ", ".join(str(cost) for cost, _ in runs)
        row = (
            f"| {instance.name} | {instance.best} | {median} | {max(runs)[0]} | {bound} | {each} |"
        )
        print(row.replace(" inf", " none"), flush=True)


if __name__ == "__main__":
    main()
