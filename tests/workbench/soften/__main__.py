"""Random models under `--soften` against enumeration: python -m tests.workbench.soften COUNT."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from tests.workbench.soften.campaign import check_explain, check_solve
from tests.workbench.soften.generator import instance


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0, help="the first one")
    parser.add_argument("--explain", action="store_true", help="run `explain`, and not `solve`")
    arguments = parser.parse_args()
    os.environ["FZN_BACKEND_STRICT_AUDIT"] = "1"
    check, failures = check_explain if arguments.explain else check_solve, 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            drawn = instance(seed)
            try:
                check(drawn, Path(folder))
            except Exception as error:
                failures += 1
                print(f"seed {seed}, {drawn.arguments}: {error!r}\n{drawn.text}\n", flush=True)
    print(f"{failures} of {arguments.count} models failed")
    sys.exit(failures > 0)


main()
