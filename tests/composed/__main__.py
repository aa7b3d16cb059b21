"""Check every claim of every prover on random MiniZinc models against enumeration."""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.composed.campaign import Failure, account, check_seeds, idle_provers
from tests.composed.shrinking import shrunk

_BATCH = 100  # models in one file for MiniZinc
_PROGRESS_EVERY = 1000
_ENOUGH_FOR_EVERY_PROVER = 500


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.composed", description=__doc__)
    add = parser.add_argument
    add("--first", type=int, default=0, metavar="SEED", help="the seed of the first model")
    add("--count", type=int, default=50_000, help="how many models")
    add("--jobs", type=int, default=1, help="how many processes")
    add("--shrink", type=int, default=3, metavar="N", help="print the first N failures, shrunk")
    return parser.parse_args()


def print_shrunk(failure):
    model, fault = shrunk(failure)
    fault = fault or "it fails only when it is flattened with the other models of its batch"
    comment = str(Failure(failure.seed, failure.prover, fault)).strip().replace("\n", "\n% ")
    print(f"\n% {comment}\n{model}", flush=True)


def main():
    arguments = parse_arguments()
    seeds = range(arguments.first, arguments.first + arguments.count)
    batches = [seeds[start : start + _BATCH] for start in range(0, len(seeds), _BATCH)]
    total, failures, start = Counter(), [], time.monotonic()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for tally, found in pool.map(check_seeds, batches):
            total += tally
            failures += found
            for failure in found:
                print(failure, flush=True)
            if total["models"] % _PROGRESS_EVERY == 0:
                seconds = time.monotonic() - start
                print(f"{total['models']:,} models, {len(failures)} failures, {seconds:.0f} s")
                sys.stdout.flush()
    for failure in failures[: arguments.shrink]:
        print_shrunk(failure)
    print(account(total))
    print(f"{len(failures):>14,}  failures", *[f"  {failure.seed}" for failure in failures], sep="")
    idle = idle_provers(total) if len(seeds) >= _ENOUGH_FOR_EVERY_PROVER else []
    if idle:
        print(f"These provers never ran: {', '.join(idle)}")
    return 1 if failures or idle else 0


if __name__ == "__main__":
    sys.exit(main())
