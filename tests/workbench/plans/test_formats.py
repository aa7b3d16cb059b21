"""Each format of a plan goes out and back unchanged, and stored plans keep opening."""

import random
from pathlib import Path

import openpyxl
import pytest

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench.instances import find_instances
from fzn_backend.workbench.driver.problem import ReadOptions
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.files import check_can_save, read_plan, save_plan
from fzn_backend.workbench.planning.plans.plan import Plan
from tests.workbench.data.support import read
from tests.workbench.plans.support import LENA, STORED, VALUES, decisions_of, sample
from tests.workbench.support import write

MODELS = Path(__file__).parents[3] / "models"
FILES = ["everything.xlsx", "everything.json", "everything.dzn", "roster.csv"]


@pytest.mark.parametrize("name", FILES)
def test_out_and_back(name):
    plan = sample(Path(name).stem)
    save_plan(plan, Path(name), [["cost", "value"], ["large", 3]])
    again = read_plan(Path(name), plan.decisions)
    assert again == plan and not again.warnings
    assert all(again[each] == VALUES.get(each, {}) for each in plan.decisions)
    assert [each.name for each in Path().iterdir()] == [name]


@pytest.mark.parametrize("name", FILES)
def test_a_stored_plan_keeps_opening(name):
    plan = sample(Path(name).stem)
    assert read_plan(STORED / name, plan.decisions) == plan


def random_plan(decisions, seed):
    """One cell in ten is open."""
    chance = random.Random(seed)

    def value(shape):
        labels = shape.domain.labels if shape.domain else [False, True]
        if shape.is_set:
            return frozenset(each for each in labels if chance.random() < 0.5)
        return chance.choice([*labels, None] if shape.is_optional else labels)

    values = {
        name: {index: value(shape) for index in shape.indices() if chance.random() < 0.9}
        for name, shape in decisions.items()
    }
    return Plan(decisions, values)


def assert_all_formats_hold(decisions):
    plan = random_plan(decisions, 1)
    for path in map(Path, ["p.xlsx", "p.json", "p.dzn", "p.csv"]):
        if path.suffix == ".csv" and sum(bool(each.axes) for each in decisions.values()) > 1:
            with pytest.raises(UserError, match="CSV holds one array"):
                check_can_save(path, decisions)
        else:
            save_plan(plan, path)
            assert read_plan(path, decisions) == plan, path


@pytest.mark.parametrize("instance", find_instances(MODELS), ids=lambda each: each.name)
def test_the_plan_of_each_example(instance):
    assert_all_formats_hold(Decisions(instance.read(ReadOptions())))


@pytest.mark.parametrize(
    "model",
    [
        "enum S = {X, Late, y}; array[S, S] of var S: x; var S: late; var bool: Y;",
        "enum S = {X, Late, y}; array[S, S] of var S: x; array[S] of var S: late;",
        "enum ROOM = {a, A, 'a a'}; array[ROOM] of var opt ROOM: room;",
        "enum S = {Sum, Total}; array[S, 1..1, S, S] of var set of S: x;",
        "array[1..1, 1..1] of var 0..1: History; var 1..2: name; var 1..2: value;",
        f"array[1..2] of var bool: {'a' * 40}; array[2..3, 1..2] of var bool: {'a' * 41};",
        "array[1..2] of var 0..9: x; var 1..2: Total; array[1..2, 1..2] of var bool: total;",
        "var 1..3: n; var set of 1..3: 'my set';",
    ],
)
def test_names_and_labels_that_are_easily_confused(model):
    assert_all_formats_hold(Decisions(read(model)))


def test_the_workbook_is_fit_to_hand_out():
    report = [["Rule", "By"], ["=cmd()", 2]]
    save_plan(sample(), Path("p.xlsx"), report)
    book, results = (
        openpyxl.load_workbook("p.xlsx"),
        openpyxl.load_workbook("p.xlsx", data_only=True),
    )
    sheet = book["roster"]
    assert sheet.freeze_panes == "B2" and sheet["B2"].fill != sheet["C2"].fill
    assert [each.value for each in results["roster"][5]] == [
        *("Total Off", "Off", "Off", "Late shift"),
        *(2, 1, 0),
    ]
    assert [each.value for each in results["roster"][8][:4]] == ["Total Off:", 2, 2, 1]
    assert sheet["E5"].data_type == "f"
    costs = book["Costs and broken rules"]
    assert [list(row) for row in costs.values] == report
    assert (sheet["A4"].value, sheet["A4"].data_type, costs["A2"].data_type) == ("=1+1", "s", "s")


def test_a_copy_that_was_edited_by_hand():
    plan = sample()
    save_plan(plan, Path("p.xlsx"))
    book = openpyxl.load_workbook("p.xlsx")
    sheet = book["roster"]
    sheet["B2"], sheet["C2"], sheet["A6"], sheet.title = " LATE  shift", None, 7, "January"
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Ward 3"
    book.create_sheet("Notes").append(["Ask", "Jo"])
    book.save("p.xlsx")
    edited = read_plan(Path("p.xlsx"), plan.decisions)
    changes = [(old.name, old.text, new.text) for old, new in plan.changes_to(edited)]
    assert changes == [("roster[Ann, 0]", "Off", "Late shift")]
    assert edited.open_count == plan.open_count + 1


def test_text_in_csv_is_no_formula():
    save_plan(sample("roster"), Path("p.csv"))
    lines = Path("p.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[:2] == ["roster,0,1,2", "Ann,Off,Late shift,'@home"] and lines[3] == "'=1+1,,Off,"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "January\n\nNurse,0,2\nAnn,@home,Off\n"),
        ("p.csv", "roster;2;0\n ann ;off;@HOME\n"),
        ("p.json", '{"roster": {"ann": {"2": "Off", "0": {"e": "@home"}}}, "_objective": 1}'),
        ("p.dzn", "roster = [| 0: 2: | Ann: '@home', Off |];\n----------\n==========\n"),
        ("p.dzn", "roster = array2d({Ann}, 0..2, ['@home', _, Off]) % the rest is open"),
    ],
)
def test_a_part_of_a_plan(name, text):
    plan = read_plan(write(name, text), decisions_of("roster"))
    assert plan["roster"] == {"Ann": {0: "@home", 2: "Off"}}
    assert "has no large, which is left open" in plan.warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.csv", "roster,0\nAnn,Of", "p.csv, cell B2: expected one of SHIFT"),
        ("p.csv", "roster,0\nZed,Off", "p.csv, cell A2: expected one of NURSE"),
        ("p.csv", "roster,0\nAnn,Off\nann,Off", "roster[Ann, 0] is given twice"),
        ("p.csv", "a\nb", "has none of the model's decisions: roster, large"),
        ("p.json", '{"rooster": []}', "did you mean roster?"),
        ("p.json", '{"roster": [[1]]}', "has 1 values, but NURSE"),
        ("p.json", '{"large": null}', "expected a whole number for large"),
        ("p.json", '{"large": 1, "large": 2}', '"large" is given twice'),
        ("p.json", '{"large": ', "p.json:1:11: not JSON"),
        ("p.json", '{"status": "unknown", "solution": null}', "found no solution"),
        ("p.json", '{"format": "fzn-backend plan", "version": 2}', "reads plans of version 1"),
        ("p.dzn", "% fzn-backend plan, version 2\n", "from a later fzn-backend"),
        ("p.dzn", "\nlarge = 1 + 1;", "p.dzn:2:9: expected a whole number"),
        ("p.dzn", "roster = array2d(NURSE, 0..2, [Off]);", "has 1 values, and needs 15"),
        ("p.txt", "", "ends in .xlsx, .csv, .json or .dzn"),
    ],
)
def test_a_bad_plan_is_named(name, text, message):
    with pytest.raises(UserError) as error:
        read_plan(write(name, text), decisions_of("roster"))
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("model", "name", "message"),
    [
        ("array[1..2, 1..20000] of var bool: x;", "p.xlsx", "too few columns"),
        ("array[1..900, 1..900] of var bool: x;", "p.csv", "more than 500,000 cells"),
        ("var bool: x;", "no/p.json", "cannot write a file there"),
        ("var bool: x = true;", "p.json", "no decisions"),
    ],
)
def test_what_cannot_be_saved_is_refused_beforehand(model, name, message):
    with pytest.raises(UserError, match=message):
        check_can_save(Path(name), Decisions(read(model)))


def test_a_save_that_fails_leaves_the_old_plan(monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = write("p.json", LENA)
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(UserError, match="no space left"):
        save_plan(sample(), path)
    assert list(Path().iterdir()) == [path] and path.read_text(encoding="utf-8") == LENA
