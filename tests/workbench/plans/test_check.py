"""`check` lists every broken rule and every cost."""

from pathlib import Path

import pytest

from fzn_backend.errors import UserError
from tests.workbench.plans.rotas import (
    RANKED,
    TEAM_PLAN,
    TEAMS,
    WEIGHTED,
    as_json,
    desks,
    plan_file,
)
from tests.workbench.support import write

TOURS = """include "globals.mzn";
array[1..2, 1..3] of var 1..3: next;
array[1..2] of var 0..5: x;
var 0..6: total = sum(x);
constraint :: "tour" forall(r in 1..2)(circuit(next[r, ..]));
constraint :: "small" x[1] <= 4;
solve minimize total;
"""


def broken(found):
    return [
        (each["name"], each["violation"], *each["indices"].values()) for each in found["broken"]
    ]


def test_every_rule_is_listed_and_slacks_are_at_their_least(command):
    stale = {"short": [[1, 1]] * 3, "load": [0, 0, 0]}
    plan = plan_file(desks(("Bo", "Bo"), ("Bo", "Ann"), ("Ann", None)) | stale)
    found = as_json(command, "check", WEIGHTED, "--plan", plan, "--html", "page.html")
    assert broken(found) == [
        ("one desk", 1, "Bo", "1"),
        ("contract", 1, "Bo"),
        ("leave", 1, "Front"),
        ("leave", 1, "Back"),
    ]
    assert (found["code"], found["objective"]) == (1, 10)
    assert {each["name"]: each["cost"] for each in found["costs"]} == {"short": 10, "wishes": 0}
    assert Path("page.html").read_text(encoding="utf-8").count(' breaks" title') == 2


def test_a_legal_plan_has_each_goal_and_is_not_called_optimal(command):
    plan = plan_file(desks(("Ann", None), (None, None), ("Bo", "Ann")))
    done = command("check", write("m.mzn", RANKED), "--plan", plan)
    assert done.code == 0 and "optimal" not in done.out
    assert "gaps is 3" in done.out and "wishes is 1" in done.out


def test_domains_and_globals_that_cannot_be_reified(command):
    plan = plan_file({"next": [[2, 3, 1], [2, 1, 3]], "x": [7, 1]})
    found = as_json(command, "check", TOURS, "--plan", plan)
    expected = [("domain of x", 2), ("domain of total", 2), ("tour", 1, "2"), ("small", 3)]
    assert (broken(found), found["objective"]) == (expected, 8)


def test_a_rule_is_blamed_and_not_the_definition_that_it_reads(command):
    model = """array[1..2] of var 0..1: x; array[1..2] of var 0..9: y;
    constraint forall(i in 1..2)(if x[i] = 1 then y[i] = 9 else y[i] = 0 endif);
    constraint :: "limit" sum(y) <= 2;"""
    found = as_json(command, "check", model, "--plan", plan_file({"x": [1, 0]}))
    assert (broken(found), found["objective"]) == ([("limit", 7)], None)


def test_open_cells_break_only_what_they_must(command):
    plan = plan_file({"works": {"Bo": {"1": {"Back": True}}}})
    found = as_json(command, "check", WEIGHTED, "--plan", plan)
    assert (broken(found), found["open_cells"]) == ([("leave", 1, "Back")], 17)


def test_the_options_of_a_run_count(command):
    plan = plan_file(TEAM_PLAN | {"team": [["Ann"], ["Ann"]], "standby": "Cy"})
    options = ["--from", plan_file(TEAM_PLAN, "old.json"), "--change-cost", 2, "--keep", "standby"]
    options += ["--soften", "rest=3", "--require", "lead[1, 1] = Ann"]
    found = as_json(command, "check", TEAMS, "--plan", plan, *options)
    assert sorted(broken(found)) == [("kept", 1), ("required", 1), ("rest", 1)]
    assert (found["objective"], len(found["changes"])) == (11 - 2 * 2 - 3, 2)


def test_a_plan_that_is_given_as_data(command):
    model = "array[1..3] of var 0..5: x; constraint forall(i in 1..3)(x[i] >= i);"
    model += "solve minimize sum(x);"
    for name in ("solve", "explain"):
        found = as_json(command, name, model, "-D", "x = [5, 5, 5]")
        assert (found["status"], found["objective"], found["bound"]) == ("solution", 15, None)
        assert "fzn-backend check" in command(name, "m.mzn", "-D", "x = [0, 0, 5]").out
    assert len(as_json(command, "check", model, "-D", "x = [0, 0, 5]")["broken"]) == 2
    assert as_json(command, "solve", model, "-D", "x = [5, _, 5]")["status"] == "optimal"
    with pytest.raises(UserError, match="--plan"):
        command("check", "m.mzn")
