"""The command's flags, output and exit codes."""

import re
import resource
import signal
import sys

import pytest

from fzn_backend import __version__
from tests.cli_support import (
    COMPLETE,
    UNKNOWN,
    UNSATISFIABLE,
    market_split,
    run_command,
    run_patched,
    solutions,
    solve,
    statistics,
    status,
)

PAIR = """\
var 1..4: x :: output_var;
var 1..4: y :: output_var;
constraint int_lt(x, y);
"""
UPWARDS = "solve :: int_search([x, y], input_order, indomain_min, complete)"
SIX_PAIRS = f"{PAIR}{UPWARDS} satisfy;"
LARGEST_X = f"{PAIR}{UPWARDS} maximize x;"
SEARCH_MODES = [(), ("-f",), ("--no-learning",), ("-f", "-p", 2)]


def test_one_solution_is_printed_by_default():
    output = solve(SIX_PAIRS)
    assert (solutions(output), status(output)) == ([{"x": 1, "y": 2}], None)


@pytest.mark.parametrize("flags", SEARCH_MODES, ids=str)
def test_all_solutions_are_printed_once(flags):
    output = solve(SIX_PAIRS, "-a", "--verify", *flags)
    pairs = sorted((found["x"], found["y"]) for found in solutions(output))
    assert pairs == [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4)]
    assert status(output) == COMPLETE


@pytest.mark.parametrize(
    ("limit", "count", "end"), [(2, 2, None), (9, 6, COMPLETE), (0, 6, COMPLETE)]
)
def test_solution_limit(limit, count, end):
    output = solve(SIX_PAIRS, "-n", limit)
    assert (len(solutions(output)), status(output)) == (count, end)


@pytest.mark.parametrize("flags", SEARCH_MODES, ids=str)
def test_only_the_optimum_is_printed_by_default(flags):
    output = solve(LARGEST_X, *flags)
    assert (solutions(output), status(output)) == ([{"x": 3, "y": 4}], COMPLETE)


@pytest.mark.parametrize("flag", ["-a", "-i"])
def test_intermediate_solutions(flag):
    output = solve(LARGEST_X, flag)
    assert ([found["x"] for found in solutions(output)], status(output)) == ([1, 2, 3], COMPLETE)


def test_unsatisfiable_is_an_answer():
    output = solve(f"{PAIR}constraint int_lt(y, x);\nsolve satisfy;")
    assert (solutions(output), status(output)) == ([], UNSATISFIABLE)


def test_a_path_with_spaces(tmp_path):
    path = tmp_path / "my model.fzn"
    path.write_text(SIX_PAIRS)
    done = run_command(path)
    assert (done.returncode, done.stderr, solutions(done.stdout)) == (0, "", [{"x": 1, "y": 2}])


def test_statistics():
    output = solve(SIX_PAIRS, "-a", "-s", "--no-learning")
    found = statistics(output)
    counts = ("nodes", "failures", "restarts", "propagations", "peakDepth")
    assert all(found[name].isdigit() for name in counts)
    assert float(found["initTime"]) >= 0 and float(found["solveTime"]) >= 0
    assert found["failures"] == "0", "leaving a solution behind is not a failure"
    assert "%%%mzn-stat-end" in output


def test_verbose_leaves_the_answer_alone():
    done = run_command("-v", "-", stdin=LARGEST_X)
    assert (done.returncode, solutions(done.stdout)) == (0, [{"x": 3, "y": 4}])


def test_the_same_seed_gives_the_same_search():
    def search():
        output = solve(market_split(2, 12, optimise=True), "-f", "-a", "-s", "-r", 5)
        return solutions(output), statistics(output)["nodes"], statistics(output)["failures"]

    assert search() == search()


def test_the_seed_changes_random_choices():
    model = (
        "var 1..1000000: x :: output_var;\n"
        "solve :: int_search([x], input_order, indomain_random, complete) satisfy;"
    )
    assert len({solutions(solve(model, "-r", seed))[0]["x"] for seed in range(3)}) > 1


def test_an_unknown_annotation_is_a_warning_on_standard_error():
    done = run_command("-", stdin=f"{PAIR}solve :: crystal_ball([x]) satisfy;")
    assert re.fullmatch(r"Warning: .*crystal_ball.*\n", done.stderr)
    assert "crystal_ball" not in done.stdout
    assert (done.returncode, len(solutions(done.stdout))) == (0, 1)


def test_version_names_the_build():
    output = run_command("--version").stdout
    assert __version__ in output and re.search("compiled|interpreted", output)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("var 1..3: x;\nconstraint int_le(x,", ":2:"),
        ("var 1..3: x;\nconstraint int_le(x, nobody);\nsolve satisfy;", ":2:.*nobody"),
        ("var 1..3: x;\nconstraint int_sqrt(x, x);\nsolve satisfy;", ":2:.*int_sqrt"),
        ("var 1..3: x;\nconstraint int_le(x);\nsolve satisfy;", ":2:.*int_le"),
        ("var 1..3: x;\nconstraint int_le(x, [x]);\nsolve satisfy;", ":2:.*int_le"),
        ("var 0.0..1.0: x;\nsolve satisfy;", "(?i)float"),
        (
            "var 1..3: x;\nconstraint soft_gcc([x], [7, 7], [0, 0], [1, 1], 0);\nsolve satisfy;",
            ":2:.*cover.*7",
        ),
    ],
)
def test_bad_input_gets_one_line_and_code_1(model, cause):
    done = run_command("-", stdin=model)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert re.search(cause, done.stderr)


def test_a_missing_file_is_named(tmp_path):
    done = run_command(tmp_path / "absent.fzn")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "absent.fzn" in done.stderr


@pytest.mark.parametrize(
    "words", [("--no-such-flag", "-"), ("-n", "many", "-"), ("-", "-t"), ("-a",)], ids=str
)
def test_wrong_usage_gets_code_2(words):
    done = run_command(*words, stdin=SIX_PAIRS)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce RLIMIT_AS")
def test_running_out_of_memory_gets_a_message():
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))

    model = "".join(f"var 0..{i}: x{i};\n" for i in range(1_000_000)) + "solve satisfy;"
    done = run_command("-", stdin=model, preexec_fn=limit_memory)
    assert (done.returncode, done.stderr) in {
        (3, "fzn-backend: out of memory\n"),
        (-signal.SIGABRT, "fatal: out of memory\n"),  # mypyc's runtime, if it is the one to run out
    }


@pytest.mark.parametrize("error", ["MemoryError", "SystemError from MemoryError"])
def test_a_failed_allocation_gets_code_3(error):
    with_no_memory_to_load = (
        "from fzn_backend.solving.runner import Run\n"
        f"def fail(*_): raise {error}\n"
        "Run._load = fail\n"
    )
    done = run_patched(with_no_memory_to_load, "-", stdin=SIX_PAIRS)
    assert (done.returncode, done.stderr) == (3, "fzn-backend: out of memory\n")


def test_a_solution_that_fails_verification_is_not_printed_and_gets_code_4():
    with_a_contrary_definition = (
        "from fzn_backend.definitions.evaluation import DEFINITIONS\n"
        "DEFINITIONS['int_lt'] = lambda a, b: False\n"
    )
    done = run_patched(with_a_contrary_definition, "--verify", "-", stdin=SIX_PAIRS)
    assert (done.returncode, solutions(done.stdout)) == (4, [])
    assert "int_lt" in done.stderr


@pytest.mark.parametrize(
    "items",
    [
        "solve maximize x;",
        "solve minimize x;",
        f"constraint int_lt({2**62}, x); solve satisfy;",
        f"constraint int_times({2**40}, {2**40}, x); solve satisfy;",
        f"constraint int_lin_eq([1, -{2**62}], [x, y], 0); constraint int_le(2, y); solve satisfy;",
        "constraint int_le(70, y); constraint int_pow(2, y, x); solve satisfy;",
        "constraint int_le(0, y); constraint int_times(y, y, x); solve maximize y;",
        f"constraint set_in(x, {{{2**62 + 9}}}); solve satisfy;",
        f"constraint soft_gcc([x], [{2**62 + 9}], [1], [1], 0); solve satisfy;",
        f"constraint fzn_global_cardinality([x], [{2**62 + 9}], [1]); solve satisfy;",
        f"constraint soft_gcc_weighted([x, y], [1], [3], [3], [{2**62}], [1], y); solve satisfy;",
        "constraint fzn_cumulative([x, y], [2, 2], [1, 1], 1); solve minimize x;",
    ],
)
def test_a_limit_of_ours_is_never_taken_for_a_proof(items):
    model = f"var int: x :: output_var; var int: y :: output_var; {items}"
    done = run_command("-t", 1000, "-", stdin=model)
    assert done.returncode in (0, 1)
    assert status(done.stdout) in (None, UNKNOWN, "=====UNBOUNDED=====", "=====ERROR=====")


@pytest.mark.parametrize("bound", [7, 2**31, 2**40, 2**62])
def test_an_unbounded_variable_reaches_the_bound_that_constraints_give_it(bound):
    output = solve(f"var int: x :: output_var; constraint int_le(x, {bound}); solve maximize x;")
    assert (solutions(output), status(output)) == ([{"x": bound}], COMPLETE)
