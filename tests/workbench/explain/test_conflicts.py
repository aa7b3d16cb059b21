"""Each conflict has no solution, and has one as soon as any of its rules is left out."""

import json

import pytest

import fzn_backend
from tests.workbench.explain.support import explained, satisfiable_without
from tests.workbench.support import write

WEEK = """enum N = {Ann, Bo, Cy}; enum D = {Mon, Tue, Wed}; enum S = {Off, Day, Night};
    array[N, D] of var S: r"""
ROW = "array[1..4] of var 1..4: x"

# The declarations, the rules, and the names in the one minimal conflict.
MODELS = {
    "folded into domains": (
        "var 0..9: a; var 0..9: b",
        'constraint :: "low" a < 3; constraint b > 1; constraint :: "high" a > 6;',
        ["low", "high"],
    ),
    "merged variables": (
        ROW,
        "constraint x[1] = x[2] /\\ x[3] = x[4]; constraint x[2] = x[3] /\\ x[1] != x[3];",
        ["x[1] = x[2]", "x[2] = x[3]", "x[1] != x[3]"],
    ),
    "one rule simplifies another": (
        ROW,
        "constraint x[1] = 2; constraint x[1] = 2 -> x[2] = 3; constraint x[2] != 3;",
        ["x[1] = 2", "x[1] = 2 -> x[2] = 3", "x[2] != 3"],
    ),
    "false in the data": (
        f"array[1..3] of int: stock = [4, 0, 5]; {ROW}",
        "constraint forall(i in 1..3)(x[i] > 1 /\\ stock[i] > 0);",
        ["stock[2] > 0"],
    ),
    "enums and names in loops": (
        WEEK,
        """constraint forall(n in {Ann, Bo})((r[n, Tue] = Off) :: "leave of \\(n)");
        constraint :: "cover" forall(d in D)(count(n in N)(r[n, d] != Off) >= 2);""",
        ["leave of Ann", "leave of Bo", "cover"],
    ),
    "a native global": (
        ROW,
        "constraint all_different(x); constraint forall(i in 2..4)(x[i] <= 2 /\\ x[1] > 1);",
        ["all_different(x)", "x[2] <= 2", "x[3] <= 2", "x[4] <= 2"],
    ),
    "decomposed globals": (
        ROW,
        "constraint all_equal(x[1..2]) /\\ strictly_increasing(x[2..4]); constraint x[1] > 2;",
        ["all_equal(x[1..2])", "strictly_increasing(x[2..4])", "x[1] > 2"],
    ),
    "conditions on variables and on data": (
        ROW,
        """constraint forall(i in 1..3 where x[i] > 1)(if i = 2 then x[4] = 1 else x[4] < 4 endif);
        constraint forall(v in x)(v >= 2);""",
        ["x[2] > 1 -> (x[4] = 1)", "x[2] >= 2", "x[4] >= 2"],
    ),
    "a soft constraint with a limit": (
        f"{WEEK}; var 0..9: z",
        """constraint soft_at_least(r[.., Mon], [Day, Night], [2, 2], z); constraint z = 0;
        constraint r[Ann, Tue] = Off;""",
        ["soft_at_least(r[.., Mon], [Day, Night], [2, 2], z)", "z = 0"],
    ),
    "precedences in a cycle": (
        "array[1..4] of var int: start; array[1..4] of int: next = [2, 3, 1, 1]",
        "constraint forall(t in 1..4)(start[t] ≥ 0 ∧ start[t] < start[next[t]]);",
        ["start[1] < start[2]", "start[2] < start[3]", "start[3] < start[1]"],
    ),
    "Booleans and sets": (
        "var bool: p; var bool: q; var set of 1..3: s",
        "constraint p; constraint p -> 2 in s; constraint q \\/ p; constraint card(s) = 0;",
        ["p", "p -> 2 in s", "card(s) = 0"],
    ),
}


@pytest.mark.parametrize("case", MODELS)
def test_a_conflict_is_minimal(case):
    declarations, rules, names = MODELS[case]
    found = explained(f"{declarations};\n{rules}")
    assert (found.status, found.conflict_is_minimal) == ("unsatisfiable", True)
    assert sorted(rule.name for rule in found.conflict) == sorted(names)
    declarations = declarations.replace("var int", "var -9..9")  # Gecode would count to 2^31
    assert satisfiable_without(declarations, found.conflict) == [*range(1, len(names) + 1)]


def test_fourteen_talks_in_thirteen_slots():
    """With any talk free, or any two in one slot, there is room."""
    found = explained("""array[1..30] of var 1..40: slot;
        constraint all_different(slot); constraint forall(t in 17..30)(slot[t] <= 13);""")
    expected = ["all_different(slot)", *(f"slot[{talk}] <= 13" for talk in range(17, 31))]
    assert [rule.text for rule in found.conflict] == expected and found.conflict_is_minimal


def test_twelve_nurses_for_more_shifts_than_they_have():
    """Eleven limits allow 110 + 14 shifts, and 14 days need 126.

    Ten limits allow 128, and 13 days need 117 of 123. So any eleven limits will do.
    """
    found = explained("""array[1..12, 1..15] of var 0..1: works;
        constraint :: "limit" forall(n in 1..12)(sum(works[n, 1..14]) <= 10);
        constraint :: "cover" forall(d in 1..15)(sum(works[.., d]) >= 9);""")
    assert found.conflict_is_minimal
    assert [rule.name for rule in found.conflict] == ["limit"] * 11 + ["cover"] * 14
    assert [rule.indices for rule in found.conflict[11:]] == [{"d": str(d)} for d in range(1, 15)]


def test_rules_inside_a_predicate_and_an_included_file(command):
    write("rules/rest.mzn", "predicate rests(int: d) =\n  forall(k in 0..1)(w[d + k] = 0);")
    model = """include "rules/rest.mzn"; array[1..4] of var 0..1: w;
        constraint :: "rest" rests(2);
        constraint w[3] + w[4] = 2;"""
    outcome = command("explain", write("model.mzn", model), "--json", "--suggest")
    found = json.loads(outcome.out)
    assert outcome.code == 0
    assert [(each["name"], each["place"], each["indices"]) for each in found["conflict"]] == [
        ("rest", "rules/rest.mzn:2", {"d": "2", "k": "1"}),
        ("w[3] + w[4] = 2", "model.mzn:3", {}),
    ]
    assert [each["rule"] for each in found["suggestions"]] == found["conflict"]


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("array[1..3] of var 2..4: x; var 0..5: total = sum(x); constraint x[1] > 2;", "total"),
        ("var 1..3: x; var 1..3: y; constraint x < y; constraint circuit([1, y, x]);", "circuit"),
    ],
)
def test_a_rule_that_cannot_hold_by_itself(model, name):
    (rule,) = explained(model).conflict
    assert rule.name.startswith(name) and rule.place == "model.mzn:1"


def test_a_declaration_without_values():
    found = explained("int: need = 5; int: most = 3;\nvar need..most: staff; solve minimize staff;")
    assert [(each.name, each.place) for each in found.conflict] == [("staff", "model.mzn:2")]
    assert "domain is empty" in found.as_text()


def test_the_report_shows_what_the_text_of_a_rule_hides():
    found = explained("""array[1..3] of var 0..5: x = [_, 1, _];
        constraint forall(i in 2..3)(let { var int: own = x[i] } in own > x[1] + 1);""")
    assert "own > x[1] + 1  for i = 2" in found.as_text()
    assert found.domains == ["array[1..3] of var 0..5: x = [_, 1, _]"]


def test_without_time_the_conflict_is_not_called_minimal():
    model = write("model.mzn", "var 0..9: a; constraint a < 3; constraint a > 6; constraint a > 7;")
    found = fzn_backend.explain(model, explain_ms=1)
    assert (found.status, found.conflict_is_minimal) == ("unsatisfiable", False)
    assert "The time ran out" in found.as_text()
