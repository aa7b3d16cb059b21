"""Many seeds, and the account of what they exercised."""

from collections import Counter

from tests.medium.checks import check_seed
from tests.medium.oracle import CACHE, Oracle
from tests.medium.watch import all_strategies

_COLUMNS = ("runs", "solutions", "bounds")


def check_seeds(seeds, plan, cache=CACHE):
    """The counts of what ran, and the failures."""
    tally = Counter()
    with Oracle(cache) as oracle:
        return tally, [each for seed in seeds for each in check_seed(seed, plan, oracle, tally)]


def idle_strategies(tally):
    return sorted(name for name in all_strategies() if not tally[name, "runs"])


def account(tally):
    """By strategy: the runs in which it had a turn, and its better solutions and bounds."""
    lines = [
        f"{tally[label]:>10,}  {label}" for label in sorted(k for k in tally if type(k) is str)
    ]
    lines.append("".join(f"{column:>10}" for column in _COLUMNS))
    for name in sorted(all_strategies()):
        lines.append("".join(f"{tally[name, column]:>10,}" for column in _COLUMNS) + f"  {name}")
    return "\n".join(lines)
