"""Check every solution, bound and proof on random over-constrained models against CP-SAT."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.medium.generate import problem_of
from tests.medium.oracle import CACHE, Oracle

_BATCH = 100
_ENOUGH_FOR_EVERY_STRATEGY = 300


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.medium", description=__doc__)
    add = partial(parser.add_argument, default=argparse.SUPPRESS)
    add("--count", type=int, default=20_000, help="how many problems")
    add("--seed", type=int, default=0, help="the seed of the first")
    add("--jobs", type=int, default=1, help="how many processes")
    add("--max-failures", type=int, default=5, help="stop after so many")
    add("--spelling", type=int, help="another number spells the same problems anew")
    add("--work", type=int, help="the limit of one run, in the solver's units of work")
    add("--parallel", type=float, metavar="SHARE", help="of the seeds, to run with -p 2 as well")
    add("--listings", type=float, metavar="SHARE", help="of the seeds, to check -a on as well")
    add("--race", action="store_true", help="count the proofs of both solvers within 2 s")
    add("--no-shrinking", dest="shrinks", action="store_false", help="report failures as found")
    add("--oracle-only", action="store_true", default=False, help=f"only fill {CACHE}")
    return vars(parser.parse_args())


def ask_oracle(seeds):
    with Oracle() as oracle:
        for seed in seeds:
            oracle.answer(problem_of(seed))


def report(failure, settings):
    with tempfile.NamedTemporaryFile("w", prefix="medium-", suffix=".fzn", delete=False) as file:
        file.write(failure.flatzinc)
    same = "".join(f" --{name} {settings[name]}" for name in settings if name not in _SWITCHES)
    again = f"python -m tests.medium --count 1 --seed {failure.seed}{same}"
    print(f"{again}\n{Path(file.name)}\n{failure.fault}\n", flush=True)


_SWITCHES = ("race", "shrinks")


def main():
    settings = parse_arguments()
    first, count, jobs, most = map(settings.pop, ("seed", "count", "jobs", "max_failures"))
    seeds = range(first, first + count)
    batches = [seeds[start : start + _BATCH] for start in range(0, count, _BATCH)]
    if settings.pop("oracle_only"):
        with ProcessPoolExecutor(jobs) as pool:
            list(pool.map(ask_oracle, [seeds[job::jobs] for job in range(jobs)]))
        return 0
    from fzn_backend.solving.runner import IS_COMPILED
    from tests.medium.campaign import account, check_seeds, idle_strategies
    from tests.medium.checks import Plan

    print(f"Testing the {'compiled' if IS_COMPILED else 'interpreted'} build.", flush=True)
    total, failed, start = Counter(), 0, time.monotonic()
    with ProcessPoolExecutor(jobs) as pool:
        for tally, failures in pool.map(partial(check_seeds, plan=Plan(**settings)), batches):
            total += tally
            failed += len(failures)
            for failure in failures:
                report(failure, settings)
            if failed >= most:
                pool.shutdown(cancel_futures=True)
                break
    print(f"{account(total)}\n{failed:>10,}  failures, in {time.monotonic() - start:.0f} s")
    idle = idle_strategies(total) if total["problems"] >= _ENOUGH_FOR_EVERY_STRATEGY else []
    if idle:
        print(f"These strategies never ran: {', '.join(idle)}")
    return 1 if failed or idle else 0


if __name__ == "__main__":
    sys.exit(main())
