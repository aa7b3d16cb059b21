"""Whole runs on models with levels."""

import signal

import pytest

from tests.cli_support import (
    COMPLETE,
    ENDLESS_OPTIMISATION,
    SEPARATOR,
    finish,
    read_one_solution,
    run_command,
    solutions,
    solve,
    started,
    statistics,
    status,
)
from tests.levels.campaign import check_in_short_turns, check_through_minizinc
from tests.levels.generator import KINDS, instance

PAIR = """var 0..9: x :: output_var; var 0..9: y :: output_var;
constraint int_lin_le([1, 1], [x, y], 12);
"""
# Nobody proves the first level. The second is easy, and has no bearing on the first.
UNPROVABLE_THEN_EASY = "var 0..1000: y :: output_var;\n" + ENDLESS_OPTIMISATION.replace(
    "solve minimize cost;",
    "constraint int_lin_le([2], [y], 1555);"
    "solve :: goal_hierarchy([int_min_goal(cost), int_max_goal(y)]) satisfy;",
)


@pytest.mark.parametrize("kind", KINDS)
def test_random_models_through_minizinc(native, kind):
    for seed in range(6):
        check_through_minizinc(instance(seed, kind), native)


@pytest.mark.parametrize("kind", KINDS)
def test_random_models_in_short_turns(native, kind):
    checked = [check_in_short_turns(instance(seed, kind), native) for seed in range(100, 115)]
    assert sum(checked) > 8


def test_only_the_best_solution_is_printed_unless_more_are_asked_for():
    output = solve(f"{PAIR}solve :: goal_hierarchy([max_goal(y), max_goal(x)]) satisfy;", "-s")
    assert (solutions(output), status(output)) == ([{"x": 3, "y": 9}], COMPLETE)
    assert statistics(output)["levelObjectives"] == statistics(output)["levelBounds"] == '"9,3"'
    assert "objective" not in statistics(output)


def test_an_objective_ranks_below_the_goals():
    output = solve(f"{PAIR}solve :: goal_hierarchy([max_goal(y)]) maximize x;", "-s")
    assert (statistics(output)["levelObjectives"], statistics(output)["objective"]) == (
        '"9,3"',
        "3",
    )


def test_weights_that_are_ranks_are_reported_by_level():
    total = "var int: z; constraint int_lin_eq([{}, 1, -1], [x, y, z], 0); solve maximize z;"
    ranked = statistics(solve(PAIR + total.format(1000), "-s"))
    assert (ranked["levelObjectives"], ranked["objectiveBound"]) == ('"9,3"', "9003")
    assert "levelObjectives" not in statistics(solve(PAIR + total.format(9), "-s"))


def test_no_goals_leave_a_satisfaction_problem():
    output = solve(f"{PAIR}solve :: goal_hierarchy([]) satisfy;")
    assert (len(solutions(output)), status(output)) == (1, None)


def test_a_level_without_a_bound_has_an_empty_entry_and_no_proof():
    model = "var int: x; var 0..1: y; solve :: goal_hierarchy([max_goal(x), min_goal(y)]) satisfy;"
    output = solve(model, "-s", "-n", 1)
    assert (statistics(output)["levelBounds"], status(output)) == ('",0"', None)


@pytest.mark.parametrize(
    ("goals", "complaint"),
    [
        ("x", "goal_hierarchy takes one array of goals"),
        ("[min_goal(x), least(y)]", "goal 2 of goal_hierarchy must be one of"),
        ("[min_goal([x, y])]", "goal 1 of goal_hierarchy must be one of"),
    ],
)
def test_a_goal_that_is_not_understood_is_an_error(goals, complaint):
    done = run_command("-", stdin=f"{PAIR}solve :: goal_hierarchy({goals}) satisfy;")
    assert (done.returncode, done.stdout) == (1, "")
    assert complaint in done.stderr


@pytest.mark.parametrize("flags", [(), ("-p", 2), ("--no-learning",)], ids=str)
def test_a_level_that_is_never_proved_does_not_starve_the_next(flags):
    with started("-a", "-s", *flags, model=UNPROVABLE_THEN_EASY) as process:
        output = ""
        while "y = 777;" not in output:
            output = read_one_solution(process)
        process.send_signal(signal.SIGINT)
        output += finish(process)
    assert status(output) is None
    best = solutions(output)[-1]
    last_words = statistics(output.split(SEPARATOR)[-1])
    assert last_words["levelObjectives"] == f'"{best["cost"]},{best["y"]}"'


def test_the_gap_must_hold_at_every_level():
    output = solve(UNPROVABLE_THEN_EASY, "--gap", "100%", "-s")
    assert status(output) is None
    assert 2 * solutions(output)[-1]["y"] >= 777
