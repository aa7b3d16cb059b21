import contextlib
from pathlib import Path

import pytest

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench.store import Store, read_results
from fzn_backend.workbench.driver.runner import Limits
from tests.workbench.support import write

# Every later release must still read this text.
VERSION_1 = (
    '{"format": "fzn-backend-bench", "version": 1, "time_ms": 500, "memory_mb": 64, '
    '"flatten_ms": 9}\n'
    '{"instance": "a/b", "family": "a", "digest": "00", "entrant": "gecode -f", "run": {'
    '"status": "optimal", "goal": "minimize", "objective": 3, "solution": "x = 3;\\n", '
    '"seconds": 0.2, "flatten_seconds": 0.1, "peak_memory_mb": 20, "progress": [[0.1, 3]], '
    '"statistics": {"nodes": 7}, "error": null}, '
    '"check": {"verdict": "right", "checker": "fzn-backend", "reason": ""}}\n'
)
LIMITS = Limits(500, 64, 9)


def test_version_1_opens_even_with_unknown_fields():
    limits, (result,) = read_results(write("r", VERSION_1.replace('"goal"', '"new": 1, "goal"')))
    assert limits == LIMITS
    assert (result.entrant, result.run.objective, result.verdict) == ("gecode -f", 3, "right")


def test_a_line_cut_short_is_dropped_before_the_next_is_added():
    path = write("r", VERSION_1 + '{"instance": "a/c", "fam')
    with contextlib.closing(Store(path, LIMITS)) as store:
        store.add(*store.results)
    header, line = VERSION_1.splitlines()
    assert path.read_text().splitlines() == [header, line, line]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION_1.replace('"version": 1', '"version": 2'), "upgrade fzn-backend"),
        (VERSION_1.replace("500", "900"), "was run with -t 900"),
        (VERSION_1 + "{}\n", "r:3: this result is damaged"),
        ("my notes", "not a file of bench results"),
    ],
)
def test_a_file_that_does_not_fit_is_left_alone(text, message):
    path = write("r", text)
    with pytest.raises(UserError, match=message):
        Store(path, LIMITS)
    assert path.read_text() == text


def test_two_contests_cannot_share_a_file():
    with contextlib.closing(Store(Path("r"), LIMITS)), pytest.raises(UserError, match="another"):
        Store(Path("r"), LIMITS)
