"""Sheets are read by the model's declarations, as people save them, and never misread."""

import datetime
import json
import re
import zipfile
from pathlib import Path

import pytest

from fzn_backend.errors import UserError
from tests.workbench.data.support import read, shown, workbook
from tests.workbench.support import write

STAFF = """
enum NURSE; array[NURSE] of int: contract; array[NURSE] of set of 1..9: wish_off;
array[NURSE] of float: rate;
"""
SHOW_STAFF = r"\([n | n in NURSE]) \(contract) \(wish_off) \(rate)"
HEADER = "NURSE,contract,wish_off,rate\n"
PLAIN = HEADER + 'Ann,20,"4, 5, 6",1.5\nÖz,18,,2\n'
GRID = "enum S = {Early, Late}; array[S, 0..2] of int: need;"


def refusal(model, *data):
    with pytest.raises(UserError) as error:
        read(model, *data)
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace("\n", "\r\n"), "cp1252"),
        (PLAIN.replace(",", "\t").replace("\t ", ", "), "utf-16"),
        ("Nurse;Contract (shifts);Wish off;RATE\nAnn;20,0;4,5,6;1,5\nÖz; 18 ;;2\n", "utf-8"),
        ("sep=|\n|rate|wishOff|contract\nAnn|1.5|4..6|20\n\nÖz|2e0|{}|18\n", "utf-8"),
        ("Nurse\nMade:,2027-01-04\n\n" + PLAIN + "Total,38,,3.5\n\nAsk Jo first.\n", "utf-8"),
        (",contract,,NURSE,phone,wish_off,rate\n,20,,Ann,1,4-6,1.5\n,18,,Öz,2,,2\n", "utf-8"),
    ],
)
def test_a_table_as_people_save_it(text, encoding):
    Path("staff.CSV").write_bytes(text.encode(encoding))
    assert shown(STAFF, SHOW_STAFF, "staff.CSV") == "[Ann, Öz] [20, 18] [4..6, {}] [1.5, 2.0]"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Ann,many,,1", 'cell B2: expected a whole number for contract, but found "many"'),
        ("Ann,20.5,,1", "cell B2: expected a whole number"),
        ("Ann,,,1", "cell B2: expected a whole number for contract, but found nothing"),
        ('Ann,"1,250",,1', "cell B2: 1,250 can be read in two ways: write 1250 or 1,2500"),
        ("Ann,2.000,,1", "cell B2: 2.000 can be read in two ways: write 2000 or 2"),
        ("Ann,20,4.5,1", "cell C2: expected a whole number for wish_off"),
        ("Ann,20,6..4,1", "cell C2: the range 6..4 ends before it starts"),
        ("Ann,20,12,1", "cell C2: wish_off[Ann] is {12}, outside 1..9"),
        ("Ann,20,4,5,1", "cell E2: has no heading"),
        ("Ann,20,,nan", "cell D2: expected a number"),
        ("Ann,20,,1\n ANN,3,,1", "cell B3: contract[Ann] is given twice, here and at"),
        (",20,,1", "cell A2: expected a label"),
        ("Ann,20,,1\nTotal shifts,20,,1", "could be a label or a total"),
        ('Ann,20,"4,1\nBo,2,,1', "staff.csv:2: a quote is not closed"),
    ],
)
def test_a_bad_cell_is_named(rows, message):
    assert message in refusal(STAFF, write("staff.csv", HEADER + rows))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("need.csv", ",2,0,1\n late,6,4,5\nEARLY,3,1,2"),
        ("Need.csv", "The need\n\nShift,0,1,2,Total\nEarly,1,2,3,6\nLate,4,5,6,15\nTotal,5,7,9,21"),
        ("need.csv", ",Mon,Tue,Wed\n,0,1,2\nEarly,1,2,3\nLate,4,5,6"),
        ("need.csv", "Day,Early,Late\n0,1,4\n1,2,5\n2,3,6"),
        ("other.csv", "need,0,1,2\nEarly,1,2,3\nLate,4,5,6"),
        ("x.csv", "S,day,need\nEarly,0,1\nEarly,1,2\nEarly,2,3\nLate,2,6\nLate,1,5\nLate,0,4"),
    ],
)
def test_a_grid_goes_by_its_labels(name, text):
    assert shown(GRID, r"\(need) \(need[Late, 0])", write(name, text)) == "[1, 2, 3, 4, 5, 6] 4"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",0,1,2\nEarly,1,2,3", "need has nothing for Late of S"),
        (
            ",0,1,2\nEarly,1,2,3\nLat,4,5,6",
            'A3: expected one of S (Early, Late), but found "Lat"; ',
        ),
        (",1,2,3\nEarly,1,2,3\nLate,4,5,6", 'cell D1: expected one of 0..2, but found "3"'),
    ],
)
def test_a_grid_with_wrong_labels(text, message):
    assert message in refusal(GRID, write("need.csv", text))


def test_a_grid_of_numbers_is_never_turned_round():
    grid = write("cost.csv", ",1,2\n1,0,0\n2,0,0\n3,0,0")
    assert "cell A4" in refusal("array[1..2, 1..3] of int: cost;", grid)


def test_index_sets_may_depend_on_any_other_data():
    model = """
    include "more.mzn"; enum JOB; enum SHIFT; int: first; array[JOB] of int: steps;
    function int: twice(int: x) = 2 * x;
    set of int: STEP = first..twice(sum(steps)) - spare;
    array[STEP] of bool: is_slow; array[int] of set of JOB: groups;
    array[index_set(groups)] of opt SHIFT: when; string: title; opt int: unset;
    constraint when[1] != Off;
    """
    write("more.mzn", "int: spare;")
    sheets = {
        "Steps": [["Step", "Is slow"], [3, "x"], [2, None], [4, "X"]],
        "Rest": [
            *(["Job", "Steps", None, "No.", "groups", "when"], ["a", 1, None, 1, "A; b", "on"]),
            *(["b", 2, None, 2, None, None], [], ["Settings"], ["First", "2"]),
            *(["Title", 'a "b" \\(c)'], ["SHIFT", "Off, On"]),
        ],
    }
    data = workbook("all.xlsx", **sheets), write("spare.json", '{"spare": 2}')
    assert shown(model, r"\(STEP) \(is_slow) \(groups) \(when) " + '" ++ title ++ "', *data) == (
        r'2..4 [false, true, true] [{a, b}, {}] [On, <>] a "b" \(c)'
    )


def test_labels_come_back_as_they_went_in(command):
    labels = ["Anna-Lena Öz", "O'Brien", "D’Arcy", "int", "Off", "x", "-", "a\\b", 'say "hi"', "7"]
    labels += ["domain", "Öz, Lena", "in", "50%"]
    model = """
    enum NURSE; enum SHIFT = {Off}; array[NURSE] of int: cost; set of NURSE: some;
    var set of NURSE: x; constraint x = NURSE diff some; solve minimize sum(n in x)(cost[n]);
    """
    rows = [["NURSE", "cost"], *([label, 1] for label in labels), ["gone, too", 1]]
    data = workbook("staff.xlsx", Staff=rows, Other=[["some", "Gone, too"]])
    result = json.loads(command("solve", write("m.mzn", model), data, "--json").out)
    assert [each["e"] for each in result["solution"]["x"]["set"]] == labels


def test_explain_and_compare_take_sheets(command):
    model = """
    enum N; array[N] of int: least; array[N] of var 0..3: x;
    constraint forall(n in N)(x[n] >= least[n]); solve minimize sum(x);
    """
    files = write("m.mzn", model), write("d.csv", "N,least\nO'Brien,2\nBo,0")
    assert "x[O'Brien]" in command("explain", *files).out
    assert command("compare", *files, "--solver", "gecode").out.count("optimal") >= 1


def test_merged_cells_dates_and_sheets_that_do_not_count():
    def change(book):
        book["need"].merge_cells("A1:C1")
        book["need"].merge_cells("B3:C3")
        book["Old"].sheet_state = book["Hidden"].sheet_state = "hidden"

    days = [datetime.datetime(2027, 1, 4), datetime.date(2027, 1, 5)]
    sheets = {
        "Notes": [["Ask Jo", "#REF!"], ["=1+1"]],
        "Old": [["n", 1]],
        "Hidden": [["m", 5]],
        "need": [["January"], [None, *days], ["Early", 3], [], ["n", 2]],
    }
    model = "enum S; enum DAY; array[S, DAY] of int: need; int: n; int: m;"
    data = workbook("d.xlsx", change, **sheets)
    text = shown(model, r"\(need) \(n) \(m) \(max(DAY))", data)
    assert text.replace("'", "") == "[3, 3] 2 5 2027-01-05"


def repacked(path, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in parts.items():
            new.writestr(name, change(data) if name.endswith("sheet1.xml") else data)
    return path


def test_a_formula_counts_by_its_stored_result():
    data = workbook("d.xlsx", Values=[["n", "=2+3"]])
    assert "sheet Values, cell B1: has a formula that was never" in refusal("int: n;", data)
    assert "never calculated" in refusal("set of int: n;", data)
    repacked(data, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>5</v>", xml))
    assert shown("int: n;", r"\(n)", data) == "5"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["days", datetime.date(2027, 4, 6)], "found the date or time 2027-04-06"),
        (["days", "#N/A"], "cell B1: shows the error #N/A"),
        (["days", 4, 5], "cell C1: this could be a part of days or a remark"),
        (["dais", 4], "d.xlsx: gives the model nothing; the data has no days: a sheet needs a row"),
    ],
)
def test_a_bad_single_value(row, message):
    assert message in refusal("set of int: days;", workbook("d.xlsx", Values=[row]))


def test_a_name_is_given_once():
    sheet = write("d.csv", "n,3")
    assert "n is given twice, here and in d.dzn" in refusal("int: n;", sheet, write("d.dzn", "n=1"))
    assert "is ignored, as model.mzn itself defines n" in read("int: n = 2;", sheet).warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("d.csv", "a,b\n1,2", "gives the model nothing"),
        ("d.dzn", "% n = 3;", "gives the model nothing"),
        ("d.json", '{"other": 1}', "gives the model nothing"),
        ("d.json", '{"status": "optimal", "solution": {"x": 1}}', "give it with --from"),
    ],
)
def test_data_that_gives_nothing_is_a_warning(name, text, warning):
    (found,) = read("var 1..2: x;", write(name, text)).warnings
    assert found.startswith(name) and warning in found


def test_files_that_are_too_large_or_no_workbooks():
    def with_xml(name, old, new):
        return repacked(workbook(name, S=[["n", 1]]), lambda xml: xml.replace(old, new))

    end = b"</sheetData>"
    merged = b'<mergeCells><mergeCell ref="B1:XFD1048576"/></mergeCells>'
    far = b'<row r="999999999"><c r="A999999999"><v>1</v></c></row>'
    Path("cut.xlsx").write_bytes(workbook("whole.xlsx", S=[[1]]).read_bytes()[:900])
    for data, message in [
        (with_xml("bomb.xlsx", end, b" " * (51 << 20) + end), "unpacks to more than 50 MB"),
        (with_xml("full.xlsx", end, b"<c><v>1</v></c>" * 500_001 + end), "500,000 cells"),
        (with_xml("far.xlsx", end, far + end), "spread too far"),
        (write("full.csv", "," * 500_001), "500,000 cells"),
        (write("large.csv", " " * (21 << 20)), "larger than 20 MB"),
        (write("text.xlsx", "n,1"), "is not an .xlsx workbook"),
        ("cut.xlsx", "is damaged"),
        (Path("whole.xlsx").rename("book.csv"), "is a workbook, not CSV"),
    ]:
        assert message in refusal("int: n;", data)
    assert shown("int: n;", r"\(n)", with_xml("merged.xlsx", end, end + merged)) == "1"
