"""What `solve` and `explain` say of broken rules and of levels, and when they stop."""

import json

import pytest

import fzn_backend
from fzn_backend.errors import UserError
from tests.workbench.explain.support import PLENTY_MS
from tests.workbench.support import write

MODEL = """\
include "globals.mzn";
enum NAME = {Ann, Bo, Cy};
array[NAME] of var 1..2: room;
constraint :: "apart" all_different(room);
constraint :: "upstairs" forall(r in room)(r >= 2);
solve maximize room[Ann];
"""
HIERARCHY = """include "experimental.mzn";
array[1..2] of var 0..5: x; constraint sum(x) >= 7;
solve :: goal_hierarchy(%s) satisfy;"""
LISTED = HIERARCHY % "[int_min_goal(x[1]), int_max_goal(3 * x[2])]"
COMPUTED = HIERARCHY % "[int_min_goal(x[i]) | i in 1..2]"
RANKED = ["--soften", "apart", "--soften", "upstairs"]


def levels(result):
    return [(level["objective"], level["bound"]) for level in result["levels"]]


def test_without_a_solution_the_last_line_says_what_to_try(command):
    last = command("solve", write("model.mzn", MODEL)).out.splitlines()[-1]
    assert "explain" in last
    assert "--soften" in last


def test_solve_lists_the_broken_rules_and_the_levels_below_the_models_own_output(command):
    text = MODEL + 'constraint room[Bo] = 1; output ["Ann is in \\(_objective)"];'
    lines = command("solve", write("model.mzn", text), *RANKED).out.splitlines()
    assert lines[-10:-1] == [
        "Ann is in 2",
        "----------",
        "==========",
        "% 2 rules are broken, by 2 in all:",
        '%   1  model.mzn:4  "apart": all_different(room)',
        '%   1  model.mzn:5  "upstairs": room[Bo] >= 2',
        '% violation of "apart": 1, bound 1',
        '% violation of "upstairs": 1, bound 1',
        "% objective: 2, bound 2",
    ]
    assert lines[-1].startswith("% optimal: violation 2, objective 2, bound 2")


def test_the_default_output_has_only_the_models_variables(command):
    out = command("solve", write("model.mzn", MODEL), "--soften", "all=1").out
    assert "room = [" in out
    assert "fzn_backend" not in out


def test_solve_and_explain_name_the_same_rules(command):
    model = write("model.mzn", MODEL + "constraint room[Bo] = 1;")
    solved, explained = (
        json.loads(command(name, model, "--json", *RANKED).out) for name in ("solve", "explain")
    )
    for field in ("status", "objective", "bound", "violation", "broken"):
        assert solved[field] == explained[field]
    assert levels(solved) == levels(explained) == [(1, 1), (1, 1), (2, 2)]


def test_a_softened_global_is_a_soft_gcc_whose_bottleneck_explain_finds():
    model = write("model.mzn", MODEL.replace("solve", "%"))
    found = fzn_backend.explain(model, soften={"apart": 10}, explain_ms=PLENTY_MS)
    assert (found.objective, found.violation) == (20, 2)
    (reason,) = found.reasons
    assert (reason.bound, [each.amount for each in reason.bottlenecks]) == (20, [2])
    for report in (found.as_text(), found.as_html()):
        assert "1 rule is broken, by 2" in report


@pytest.mark.parametrize("name", ["solve", "explain"])
@pytest.mark.parametrize(("text", "values"), [(LISTED, [2, 15]), (COMPUTED, [2, 5])])
def test_a_hierarchy_is_optimised_and_reported_level_by_level(command, name, text, values):
    result = json.loads(command(name, write("model.mzn", text), "--json").out)
    assert (result["status"], levels(result)) == ("optimal", list(zip(values, values)))


def test_an_option_outranks_a_computed_hierarchy(command):
    model = write("model.mzn", COMPUTED.replace("7", "12"))
    result = json.loads(command("solve", model, "--json", "--soften", "all").out)
    assert levels(result) == [(2, 2), (5, 5), (5, 5)]
    with pytest.raises(UserError, match="list the goals one by one"):
        command("solve", model, "--soften", "all=1")


def test_explain_gives_the_costs_of_each_level_and_reasons_for_the_first():
    found = fzn_backend.explain(write("model.mzn", LISTED), explain_ms=PLENTY_MS)
    assert [[cost.cost for cost in level.costs] for level in found.levels] == [[2], [15]]
    assert [reason.bound for reason in found.reasons] == [2]
    assert "Level by level\n   2  x[1], proved\n  15  3 * x[2], proved" in found.as_text(full=True)


@pytest.mark.parametrize("name", ["solve", "explain"])
@pytest.mark.parametrize("option", [["--gap", "100%"], ["--gap", "999"], ["--stall", "1"]])
def test_a_search_that_would_go_on_for_long_is_stopped_without_a_proof(command, name, option):
    ruler = """include "globals.mzn"; array[1..14] of var 0..400: mark;
        constraint strictly_increasing(mark);
        constraint all_different([mark[j] - mark[i] | i, j in 1..14 where i < j]);
        solve minimize mark[14];"""
    option = option + ["--explain-limit", "1"] * (name == "explain")
    result = json.loads(command(name, write("model.mzn", ruler), "--json", *option).out)
    assert result["status"] == "solution"
    assert result["bound"] < result["objective"]


def test_a_bad_gap_is_refused(command):
    with pytest.raises(UserError, match="--gap -2%: give a number of at least 0"):
        command("solve", write("model.mzn", MODEL), "--gap", "-2%")
