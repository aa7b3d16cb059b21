"""Leaves out each part in turn, and prints each set's mean gap, proofs and seconds.

make bench-ablation ARGS="strategies|moves|neighbourhoods|shares LIST.json... [--only REGEX]"

A list is as `fzn-backend bench` reads it, with the `best` known cost of each instance. Its path
must be absolute. A part that an instance's full run did not use is not tried on that instance.
"""

import argparse
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.ablation.runs import Instance, Outcome, flattened, run
from fzn_backend.local.moves import repertoire
from fzn_backend.search.free import neighbourhoods
from fzn_backend.search.soft import quota_neighbourhoods
from fzn_backend.solving.strategies import STRATEGIES

_NAMES = [entry.name for entry in STRATEGIES]
_LEAST_TRUSTED = "FLOOR_OF_A_PROVER", "LEAST_FLOOR", "FADING", "WEIGHT_ON_TRIAL", "LEAST_TRIAL"
_PARTS = {
    "strategies": _NAMES,
    "moves": list(vars(repertoire)),
    "neighbourhoods": [*vars(neighbourhoods), *vars(quota_neighbourhoods)],
    "shares": [f"{name}*{factor}" for name in _LEAST_TRUSTED for factor in (0.5, 2)],
}
# A kind shows best where its own strategy has the work, beside one that finds a first solution.
_STRATEGIES_KEPT = {
    "moves": ("construction", "local-search", "vsids"),
    "neighbourhoods": ("lns", "vsids"),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=_PARTS)
    parser.add_argument("lists", type=Path, nargs="+")
    parser.add_argument("--only", type=re.compile, default="", help="matched with SET/NAME")
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time, each of one process")
    return parser.parse_args()


def row(label: str, outcomes: dict[Instance, Outcome], full: dict[Instance, Outcome]) -> str:
    """The last cell names the instances that lost or gained most."""
    cells = [label]
    for group in dict.fromkeys(instance.group for instance in outcomes):
        runs = [outcome for instance, outcome in outcomes.items() if instance.group == group]
        proofs, seconds = sum(x.is_closed for x in runs), sum(x.seconds for x in runs)
        cells.append(f"{fmean(x.gap for x in runs):.1%}, {proofs}, {seconds:.0f} s")
    changes = []
    for instance, outcome in outcomes.items():
        loss = outcome.gap - full[instance].gap + full[instance].is_closed - outcome.is_closed
        if abs(loss) >= 0.02:
            changes.append(f"{'−' if loss > 0 else '+'}{instance.name.rpartition('/')[2]}")
    return f"| {' | '.join(cells)} | {', '.join(changes)} |"


def main() -> None:
    arguments = parse_arguments()
    flags = ["-f", "-t", str(int(1000 * arguments.seconds))]
    for name in set(_NAMES) - set(_STRATEGIES_KEPT.get(arguments.what, _NAMES)):
        flags += ["--without", name]
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        instances = flattened(arguments.lists, arguments.only, Path(scratch))

        def outcomes(on: list[Instance], part: str, *more: str) -> dict[Instance, Outcome]:
            return dict(zip(on, pool.map(lambda each: run(each, part, [*flags, *more]), on)))

        groups = list(dict.fromkeys(instance.group for instance in instances))
        print(f"| change | {' | '.join(groups)} | worse (−) or better (+) |")
        print("| --- " * (len(groups) + 2) + "|")
        full = outcomes(instances, "none")
        print(row("none", full, full), flush=True)
        print(row("another seed", outcomes(instances, "none", "-r", "1"), full), flush=True)
        for part in dict.fromkeys(_PARTS[arguments.what]):
            users = [each for each in instances if "*" in part or part in full[each].parts]
            if users:
                variant = ("none", "--without", part) if part in _NAMES else (part,)
                print(row(f"`{part}`", full | outcomes(users, *variant), full), flush=True)


if __name__ == "__main__":
    main()
