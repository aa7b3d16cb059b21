"""Compare the solver with enumeration and Gecode on random models, and shrink what fails."""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="how many models")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first model")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes")
    parser.add_argument("--kind", choices=("small", "medium", "minizinc"), help="default: a mix")
    parser.add_argument("--max-failures", type=int, default=5, help="stop after so many")
    parser.add_argument("--source", action="store_true", help="ignore an installed build")
    return parser.parse_args()


def main():
    arguments = parse_arguments()
    if not arguments.source:
        # `-m` puts the checkout first, where it would hide the installed, compiled package.
        sys.path.append(sys.path.pop(0))
    from tests.differential.campaign import check_seeds, is_compiled

    print(f"Testing the {'compiled' if is_compiled() else 'interpreted'} build.", flush=True)
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    size = 100 if arguments.kind in (None, "small") else 5
    batches = [seeds[i : i + size] for i in range(0, len(seeds), size)]
    total, failed, start = Counter(), 0, time.monotonic()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for tally, failures in pool.map(partial(check_seeds, kind=arguments.kind), batches):
            total += tally
            failed += len(failures)
            for failure in failures:
                print(failure, flush=True)
            if failed >= arguments.max_failures:
                pool.shutdown(cancel_futures=True)
                break
    for label, count in sorted(total.items()):
        print(f"{count:>10,}  {label}")
    print(f"{failed:>10,}  failures, in {time.monotonic() - start:.0f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
