import pytest

from fzn_backend.workbench.contest.bench.scoring import (
    Performance,
    complete_points,
    incomplete_points,
    share_points,
)
from fzn_backend.workbench.driver.run import Run


def performance(status, objective=None, seconds=10.2, goal="minimize"):
    run = Run(status.replace("wrong", "optimal"), goal, objective, seconds=seconds)
    return Performance.of(run, wrong=status == "wrong", time_limit_ms=10_000)


@pytest.mark.parametrize(
    ("ours", "theirs", "complete", "incomplete", "share"),
    [
        (("solution", 5), ("unknown",), 1, 1, 1),
        (("unknown",), ("error",), 0, 0, 0.5),
        (("solution", 5), ("solution", 6), 1, 1, 1),
        (("solution", 5, 10, "maximize"), ("solution", 6, 10, "maximize"), 0, 0, 0),
        (("solution", 5, 9.98), ("solution", 5, 11.3), 0.5, 0.5, 0.5),
        (("solution", 5, 2), ("solution", 5), 10 / 12, 10 / 12, 0.5),
        (("optimal", 5, 6.5), ("solution", 5), 1, 10 / 16, 1),
        (("optimal", 5, 1.9), ("optimal", 5, 3.1), 0.75, 0.75, 0.75),
        (("optimal", 5, 0.1), ("optimal", 5, 0.9), 0.5, 0.5, 0.5),
        (("solution", None, 1, "satisfy"), ("solution", None, 4, "satisfy"), 0.8, 0.8, 0.8),
        (("unsatisfiable", None, 3), ("unsatisfiable", None, 1), 0.25, 0.25, 0.25),
        (("wrong", 1, 0), ("unknown",), 0, 0, 0),
        (("solution", 5), ("wrong", 1, 0), 1, 1, 1),
    ],
)
def test_points(ours, theirs, complete, incomplete, share):
    ours, theirs = performance(*ours), performance(*theirs)
    assert complete_points(ours, theirs) == pytest.approx(complete)
    assert incomplete_points(ours, theirs) == pytest.approx(incomplete)
    assert share_points(ours, theirs) == pytest.approx(share)
    assert share_points(theirs, ours) == pytest.approx(1 - share)
