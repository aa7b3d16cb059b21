"""A slow reader holds up neither an optimisation nor its best solution, and loses no other."""

import io
import os
import sys
from math import inf
from types import SimpleNamespace

import pytest

from fzn_backend.solving import backlog
from fzn_backend.solving.options import Options
from fzn_backend.solving.report import Report

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="needs the size of a pipe's backlog"
)


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    with os.fdopen(writing, "w") as out:
        yield out, lambda: numbers(os.read(reading, 1 << 16).decode())
    os.close(reading)


def numbers(text):
    return [int(line.split()[0]) for line in text.splitlines() if line[0].isdigit()]


def report_ten(out, is_optimisation=True, deadline=inf, **options):
    report = Report(out, Options(all_solutions=True, **options), is_optimisation, deadline)
    for number in range(10):
        report.solution(f"{number} {'x' * 5000}\n", {})
    return report


def test_a_reader_that_catches_up_gets_the_latest_solution(pipe):
    out, read = pipe
    report = report_ten(out)
    assert read() == [0, 1]
    report.catch_up()
    report.finish(True, {})
    assert read() == [9]


@pytest.mark.parametrize(("deadline", "expected"), [(20, []), (100, [9])])
def test_a_slow_reader_is_left_free_for_the_last_solution(pipe, monkeypatch, deadline, expected):
    (out, read), clock = pipe, SimpleNamespace(now=0, sleep=lambda _: None)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(backlog, "time", clock)
    report = report_ten(out, deadline=deadline)
    clock.now = 8
    report.catch_up()
    assert read() == [0, 1]
    report.catch_up()
    out.write("%\n")
    out.flush()
    assert read() == expected
    report.finish(True, {})
    assert expected + read() == [9]


def test_the_best_solution_is_printed_to_a_reader_that_stays_behind(pipe):
    out, read = pipe
    report_ten(out).finish(False, {})
    assert read() == [0, 1, 9]


@pytest.mark.parametrize("case", [{"is_optimisation": False}, {"solution_limit": 11}], ids=str)
def test_solutions_that_are_counted_are_never_passed_over(pipe, case):
    out, read = pipe
    report_ten(out, **case)
    assert read() == list(range(10))


def test_a_file_gets_every_solution():
    out = io.StringIO()
    report_ten(out)
    assert numbers(out.getvalue()) == list(range(10))
