"""Whatever ends a run early, the best solution gets out and no proof is claimed."""

import signal
import time

import psutil
import pytest

from tests.cli_support import (
    COMPLETE,
    ENDLESS_OPTIMISATION,
    ENDLESS_SEARCH,
    PATIENCE,
    UNKNOWN,
    UNSATISFIABLE,
    complaints,
    finish,
    read_one_solution,
    solutions,
    solve,
    started,
    statistics,
    status,
)

SIGNALS = [signal.SIGINT, signal.SIGTERM]
PROCESSES = [(), ("-f", "-p", 2)]
WIDE = "var 0..1000000000000: a; var 0..1000000000000: b;\n"
COUNTLESS_SOLUTIONS = "var 0..1000000000000: x :: output_var; solve satisfy;"

# Bounds reasoning needs 10^12 steps for these. A solver that sees the cycle may finish instead.
CYCLE = f"{WIDE}constraint int_lt(a, b); constraint int_lt(b, a); solve satisfy;"
CYCLE_AFTER_A_SOLUTION = f"""{WIDE}var 0..1: x :: output_var; var bool: on;
constraint bool2int(on, x);
constraint int_lt_imp(a, b, on);
constraint int_lt_imp(b, a, on);
solve :: int_search([x], input_order, indomain_min, complete) maximize x;"""


@pytest.mark.parametrize("flags", [*PROCESSES, ("--no-learning",)], ids=str)
def test_the_time_limit_ends_with_the_best_solution(flags):
    output = solve(ENDLESS_OPTIMISATION, "-t", 3000, "-s", *flags)
    assert (len(solutions(output)), status(output)) == (1, None)
    assert "nodes" in statistics(output)


@pytest.mark.parametrize("flags", PROCESSES, ids=str)
def test_the_time_limit_without_a_solution_is_unknown(flags):
    assert status(solve(ENDLESS_SEARCH, "-t", 300, *flags)) == UNKNOWN


def test_the_time_limit_ends_an_enumeration_after_a_whole_solution():
    output = solve(COUNTLESS_SOLUTIONS, "-a", "-t", 500)
    assert status(output) != COMPLETE
    assert output.count("x = ") == len(solutions(output))


def test_the_time_limit_ends_one_long_propagation():
    assert status(solve(CYCLE, "-t", 500)) in (UNKNOWN, UNSATISFIABLE)


def test_the_time_limit_ends_the_wait_for_input():
    with started("-t", 300) as process:
        assert status(finish(process)) == UNKNOWN


@pytest.mark.parametrize("flags", PROCESSES, ids=str)
@pytest.mark.parametrize("stop", SIGNALS, ids=lambda stop: stop.name)
def test_a_signal_ends_with_statistics(stop, flags):
    with started("-i", "-s", *flags, model=ENDLESS_OPTIMISATION) as process:
        read_one_solution(process)
        process.send_signal(stop)
        rest = finish(process)
    assert status(rest) is None
    assert "nodes" in statistics(rest)


@pytest.mark.parametrize("stop", SIGNALS, ids=lambda stop: stop.name)
def test_a_signal_ends_one_long_propagation(stop):
    with started("-i", model=CYCLE_AFTER_A_SOLUTION) as process:
        first = read_one_solution(process)
        time.sleep(0.3)
        process.send_signal(stop)
        output = first + finish(process)
    assert solutions(output) == [{"x": 0}]
    assert status(output) in (None, COMPLETE)


@pytest.mark.parametrize("stop", SIGNALS, ids=lambda stop: stop.name)
def test_a_signal_ends_reading(stop):
    with started() as process:
        # More than a pipe holds, so the command is reading by the time that this returns.
        process.stdin.write("% padding\n" * 200_000)
        process.stdin.flush()
        process.send_signal(stop)
        assert status(finish(process)) == UNKNOWN


def test_a_closed_pipe_ends_quietly():
    with started("-a", model=COUNTLESS_SOLUTIONS) as process:
        read_one_solution(process)
        process.stdout.close()
        assert process.wait(PATIENCE) in (0, -signal.SIGPIPE)
        assert complaints(process.stderr.read()) == ""


def workers_of(process):
    """The first solutions come from the warm-up, before the two are forked."""
    deadline = time.monotonic() + PATIENCE
    while len(workers := psutil.Process(process.pid).children(recursive=True)) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return workers


@pytest.mark.parametrize("victims", [slice(1), slice(None)], ids=["one", "all"])
def test_killed_workers_get_a_warning_and_fake_no_proof(victims):
    with started("-i", "-f", "-p", 2, "-t", 4000, model=ENDLESS_OPTIMISATION) as process:
        read_one_solution(process)
        killed = workers_of(process)[victims]
        for worker in killed:
            worker.kill()
        rest = process.stdout.read()
        warnings = complaints(process.stderr.read()).splitlines()
        assert process.wait(PATIENCE) == 0
    assert ["killed by SIGKILL" in warning for warning in warnings] == [True] * len(killed)
    assert status(rest) not in (COMPLETE, UNSATISFIABLE, UNKNOWN)


def test_no_worker_outlives_a_killed_parent():
    with started("-i", "-f", "-p", 2, model=ENDLESS_OPTIMISATION) as process:
        read_one_solution(process)
        workers = workers_of(process)
        process.kill()
        _, lingering = psutil.wait_procs(workers, timeout=10)
    # In a container, nothing may be there to reap an orphan.
    running = [worker for worker in lingering if worker.status() != psutil.STATUS_ZOMBIE]
    for worker in running:
        worker.kill()
    assert not running
