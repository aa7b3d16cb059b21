"""The command line of a campaign that checks one random model for each seed."""

import argparse
import os
import sys
import tempfile
from pathlib import Path


def parser_for(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0, help="the first one")
    return parser


def run_campaign(arguments, draw, check, options_of):
    """Call `check` on each drawn model with a scratch folder, and exit with 1 if any fails."""
    os.environ["FZN_BACKEND_STRICT_AUDIT"] = "1"
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            drawn = draw(seed)
            try:
                check(drawn, Path(folder))
            except Exception as error:
                failures += 1
                print(f"seed {seed}, {options_of(drawn)}: {error!r}\n{drawn.text}\n", flush=True)
    print(f"{failures} of {arguments.count} models failed")
    sys.exit(failures > 0)
