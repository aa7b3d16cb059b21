"""Random models with levels against enumeration: python -m tests.levels COUNT."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from fzn_backend.workbench.driver.solver import write_solver_config
from tests.levels.campaign import check_in_short_turns, check_through_minizinc
from tests.levels.generator import instance
from tests.minizinc_support import MiniZinc


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0, help="the first one")
    parser.add_argument("--kinds", nargs="+", default=["hierarchy", "wide", "weights"])
    parser.add_argument("--short-turns", action="store_true", help="solve in this process")
    arguments = parser.parse_args()
    os.environ["FZN_BACKEND_STRICT_AUDIT"] = "1"
    check = check_in_short_turns if arguments.short_turns else check_through_minizinc
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        write_solver_config(config := Path(folder) / "solver.msc")
        minizinc = MiniZinc(["--solver", config], Path(folder))
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            drawn = instance(seed, arguments.kinds[seed % len(arguments.kinds)])
            try:
                check(drawn, minizinc)
            except Exception as error:
                failures += 1
                print(f"seed {seed}, {drawn.flags}: {error!r}\n{drawn.text}\n", flush=True)
    print(f"{failures} of {arguments.count} models failed")
    sys.exit(failures > 0)


main()
