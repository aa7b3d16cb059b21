"""`--without NAME` switches a strategy off."""

import re

import pytest

from fzn_backend.solving.strategies import STRATEGIES
from tests.cli_support import COMPLETE, ENDLESS_OPTIMISATION, run_command, status

NAMES = [entry.name for entry in STRATEGIES]
EASY = "var 1..4: x; var 1..4: y; constraint int_lt(x, y); solve maximize x;"


def without(names):
    return [word for name in names for word in ("--without", name)]


@pytest.mark.parametrize("processes", [1, 2])
def test_the_named_strategies_get_no_work(processes):
    flags = "-f", "-v", "-t", 1500, "-p", processes, *without(["vsids", "lns"])
    log = run_command(*flags, "-", stdin=ENDLESS_OPTIMISATION).stderr
    workers = set(re.findall(r"(\S+): \d+% of the work", log))
    assert workers and workers <= set(NAMES) - {"vsids", "lns"}


@pytest.mark.parametrize("processes", [1, 2])
def test_with_none_left_nothing_is_claimed(processes):
    done = run_command("-f", "-p", processes, *without(NAMES), "-", stdin=EASY)
    assert (done.returncode, done.stdout) == (0, "=====UNKNOWN=====\n")


def test_a_wrong_name_gets_the_list():
    done = run_command("--without", "magic", "-", stdin=EASY)
    assert done.returncode == 2
    assert all(name in done.stderr for name in ["magic", *NAMES])


def test_minizinc_passes_it_on_each_time(native):
    model = "var 1..4: x; var 1..4: y; constraint x < y; solve maximize x;"
    assert status(native.output(model, *without(NAMES[:1]))) == COMPLETE
    assert status(native.output(model, *without(NAMES))) == "=====UNKNOWN====="
