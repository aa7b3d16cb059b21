"""`--save`, `--from`, `--keep`, `--change-cost` and `--require`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import fzn_backend
from fzn_backend.errors import UserError
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.files import save_plan
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.replanning.keeping import kept_cells
from tests.workbench.data.support import read
from tests.workbench.plans.rotas import (
    RANKED,
    TEAM_PLAN,
    TEAMS,
    WEIGHTED,
    as_json,
    desks,
    plan_file,
)
from tests.workbench.plans.support import STORED, VALUES
from tests.workbench.support import wait_until, write

POOR = desks(("Ann", None), ("Bo", None), ("Bo", "Ann"))  # two gaps, and Ann's wish is refused


@pytest.mark.parametrize("name", ["solve", "explain"])
def test_kept_cells_stay_and_a_change_must_pay(command, name):
    options = ["--from", plan_file(POOR), "--keep", "works[.., 1, ..]", "--change-cost", 3]
    found = as_json(command, name, WEIGHTED, *options, "--soften", "contract", "--save", "p.csv")
    assert (found["status"], found["objective"]) == ("optimal", 10 + 1 + 3)
    (change,) = found["changes"]
    assert (change["index"], change["before"], change["after"]) == (["Cy-Öz", 2, "Back"], 0, 1)
    assert as_json(command, "check", WEIGHTED, "--plan", "p.csv")["objective"] == 11


def test_sets_and_optional_values_when_maximising(command):
    options = ["--from", plan_file(TEAM_PLAN), "--change-cost", 1.5, "--require", "Cy in team[2]"]
    done = command("solve", write("m.mzn", TEAMS), *options, "--soften", "all", "--save", "p.xlsx")
    assert "% 1 cell has changed:\n%   team[2]: {Bo} -> {Bo, Cy}\n" in done.out
    report = openpyxl.load_workbook("p.xlsx")["Costs and broken rules"]
    assert ("objective", 13.5) in [row[:2] for row in report.values]


def test_cells_of_every_type_can_be_kept(command):
    model = (STORED / "everything.mzn").read_text(encoding="utf-8")
    model = model.replace("var int: large", "var 0..99: large") + "constraint rate = -0.25;"
    plan = Plan.of_python(Decisions(read(model)), VALUES | {"rate": -0.25, "large": 12})
    save_plan(plan, Path("p.xlsx"))
    kept = [word for name in plan.decisions for word in ("--keep", name)]
    assert as_json(command, "solve", model, "--from", "p.xlsx", *kept)["changes"] == []
    options = ["--from", "p.xlsx", *kept, "--require", "occurs(day_off[Ann])"]
    assert as_json(command, "solve", model, *options)["status"] == "unsatisfiable"
    assert as_json(command, "check", model, "--plan", "p.xlsx")["code"] == 0


def test_a_count_on_which_minizinc_would_abort(command):
    found = as_json(command, "solve", TEAMS, "--require", "count(lead, Ann) = 1")
    assert found["objective"] == 15 + 1 + 1


def test_changes_count_for_the_first_goal_or_make_an_objective(command):
    found = as_json(command, "solve", RANKED, "--from", plan_file(POOR), "--change-cost", 2)
    assert ([each["objective"] for each in found["levels"]], found["changes"]) == ([2, 1], [])
    model = "array[1..3] of var 1..3: x; constraint x[1] != x[2];"
    found = as_json(
        command, "solve", model, "--from", plan_file({"x": [2] * 3}), "--change-cost", 4
    )
    assert (found["status"], found["objective"], len(found["changes"])) == ("optimal", 4, 1)


@pytest.mark.parametrize("name", ["solve", "explain"])
def test_a_legal_plan_survives_any_time_limit_and_symmetry_breaking(command, name):
    model = WEIGHTED + "constraint symmetry_breaking_constraint(not works[Ann, 1, Front]);"
    found = as_json(command, name, model, "--from", plan_file(POOR), "-t", 1)
    assert found["objective"] <= 21
    assert found["status"] == "solution" or found["objective"] == 1


def test_what_a_requirement_costs_and_why(command):
    wish = "wishes = 0"
    found = as_json(command, "explain", WEIGHTED, "--require", wish, "--html", "page.html")
    price = found["requirement"]
    assert (price["objective_without"], price["cost"], found["changes"]) == (1, 9, None)
    assert [each["required"] - each["without"] for each in price["differences"]] == [10, -1]
    assert {"required", "leave"} <= {rule["name"] for rule in found["reasons"][0]["rules"]}
    page = Path("page.html").read_text(encoding="utf-8")
    assert "costs 9: 10 with it, and 1 without" in page and "<del>" in page
    said = command("explain", write("m.mzn", RANKED), "--require", wish).out
    assert "costs 1 in gaps" in said
    said = command("explain", "m.mzn", "--require", "works[Bo, 1, Back]").out
    assert "leaves no solution. There is one without it" in said and '"leave"' in said


def test_the_cells_that_keep_selects():
    plan = Plan.of_python(Decisions(read(WEIGHTED + "int: today = 3;")), POOR)
    counts = {
        "works": 18,
        'works["Cy-Öz", 2.., Back]': 2,
        "works[Ann..Bo, ..today - 1, ..]": 8,
        "works[{Ann, 'Cy-Öz'}, today, DESK]": 4,
    }
    assert {text: len(kept_cells(plan, [text])) for text in counts} == counts
    for text, cause in {
        "work[..]": "did you mean works",
        "works[.., 1]": r"do not fit works\[STAFF, DAY, DESK\]",
        "works[.., 1..4, ..]": "1..4 is not within DAY",
        "works[Zed, .., ..]": "Zed is not within STAFF",
    }.items():
        with pytest.raises(UserError, match=cause):
            kept_cells(plan, [text])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--keep", "works"], "give one with --from"),
        (["--from", "plan.json", "--change-cost", "-1"], "at least 0"),
        (["--require", "works[Ann, 9, Back]"], "9 is not within DAY"),
        (["--require", "works[Zed, 1, Back]"], r"--require 'works\[Zed, 1, Back\]': .*Zed"),
        (["--save", "plan.txt"], "ends in .xlsx"),
    ],
)
def test_bad_options(command, options, cause):
    plan_file(POOR)
    with pytest.raises(UserError, match=cause):
        command("solve", write("m.mzn", WEIGHTED), *options)


def test_no_input_is_overwritten(command):
    model, data = write("a/m.mzn", "int: n; var 1..n: x;"), write("a/d.csv", "n,2\n")
    Path("soft.csv").symlink_to(data)
    os.link(data, "hard.csv")
    write("list.txt", "a/m.mzn a/d.csv")
    for path in ("a/../a/d.csv", "soft.csv", "hard.csv"):
        for arguments in (
            ["solve", model, data, "--save", path],
            ["explain", model, data, "--html", path],
            ["check", model, "-D", "n = 2", "--plan", data, "--html", path],
            ["bench", "list.txt", "--csv", path],
        ):
            with pytest.raises(UserError, match="would overwrite the input"):
                command(*arguments)
    assert data.read_text() == "n,2\n"
    plan = plan_file({"x": 1})
    command("solve", model, data, "--from", plan, "--require", "x = 2", "--save", plan)
    assert json.loads(plan.read_text())["plan"] == {"x": 2}


@pytest.mark.usefixtures("own_temporary_folder")
def test_a_killed_run_leaves_a_plan_to_resume_from(command):
    golomb = """array[1..16] of var 0..999: x; include "globals.mzn";
    constraint increasing(x) /\\ all_different(i, j in 1..16 where i < j)(x[j] - x[i]);
    solve :: int_search(x, input_order, indomain_min) minimize x[16];"""
    arguments = ["solve", write("m.mzn", golomb), "--follow-annotation", "--save", "p.csv"]
    environment = os.environ | {"PYTHONPATH": str(Path(fzn_backend.__file__).parents[1])}
    line = [sys.executable, "-m", "fzn_backend", *arguments]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, env=environment) as run:
        try:
            wait_until(Path("p.csv").exists)
        finally:
            run.kill()
    saved = int(Path("p.csv").read_text().split(",")[-1])
    assert as_json(command, "solve", golomb, "--from", "p.csv", "-t", 50)["objective"] <= saved
