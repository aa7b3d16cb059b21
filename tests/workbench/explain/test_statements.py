"""A report says nothing that misleads, and tells the cost in the model's own items."""

import pytest

from fzn_backend.workbench.planning.explain import scores
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.explain.findings import Conflict, Reason, Term
from fzn_backend.workbench.planning.explain.report import causes as sentences
from fzn_backend.workbench.planning.explain.report import phrases
from fzn_backend.workbench.planning.marking.sites import Excerpt
from tests.workbench.explain.support import explained

RULE = Excerpt("x > 1", "model.mzn:9", "x > 1", "x > 1", {}, {})
TERMS = [Term("t", "model.mzn:3", f"x[{i}]", "x[i]", {"i": i}, {}, 2, 1, 2, []) for i in "123456"]


@pytest.fixture(autouse=True)
def no_reasons_are_sought(monkeypatch):
    monkeypatch.setattr(scores, "may_have_reasons", lambda *arguments: False)


def words(found):
    return " ".join(found.as_text().split())


def test_a_cost_is_totalled_by_each_index_with_its_names(monkeypatch):
    monkeypatch.setenv("LINES", "24")
    found = explained("""set of int: NURSE = 1..3; set of int: DAY = 1..6; var 2..3: fee;
        array[NURSE] of string: who = ["Ann", "Bo", "Cy"]; array[NURSE] of int: age = [5, 6, 7];
        array[NURSE, DAY] of var 1..2: x; var int: all;
        constraint all = 9 * fee + sum(n in NURSE, d in DAY)(n * x[n, d]); solve minimize all;""")
    assert (
        '36 model.mzn:4 part of all by NURSE: 18 for "Cy"; 12 for "Bo"; 6 for "Ann" '
        "by DAY: 6 each for d = 1..6"
    ) in words(found)
    assert found.costs[0].terms[0].details == ['who[3] = "Cy"']
    assert "by DAY: 6 each for d = 1..6" in found.as_html()


def test_data_that_is_zero_is_not_called_missing():
    def said(count):
        return sentences.causes(Conflict([RULE] * count, True, [], data={"size[1]": "0"}), 3)

    assert said(2) == ["some parts of the sum do not count, as size[1] is 0"] and said(99) == []


def test_a_reason_says_if_it_is_about_some_terms_only():
    reason = Reason("cost", 10, 12, TERMS, [RULE], [], None, other_terms=3)
    claim = "6 of the 9 terms of cost cost at least 10 (here these come to 12)"
    assert phrases.claim(reason, "minimize", 3) == claim


def test_a_wide_gap_comes_first_and_a_long_reason_is_one_line():
    reason = Reason("all", 2, 12, TERMS, [RULE], [], None, needs_most=True)
    found = Explanation("model.mzn", "solution", "minimize", 12, 2, reasons=[reason])
    assert words(found).startswith("This solution may be far from the best")
    assert "no short reason" in words(found) and "model.mzn" not in words(found)


def test_roles_comments_and_data_of_rules():
    found = explained("""array[1..2] of var 0..9: d; var 0..1: a; int: rows = 1;
        % Could this be a global?
        constraint forall(i in 1..2)(d[i] = d[3 - i] + a);
        % About the first part.
        constraint
          d[1] < 9 /\\
          table([a], array2d(1..rows, 1..1, [sizes[1]])); array[1..1] of int: sizes = [1];""")
    assert {(rule.role, rule.comment, len(rule.facts)) for rule in found.conflict} == {("", "", 0)}


def test_trails_and_totals_claim_no_more_than_is_so():
    found = explained("""array[1..8] of int: size = [1, 2, 3, 4, 5, 6, 7, 8]; var 0..99: top;
        array[1..8] of var 1..2: x; constraint top >= sum(i in 1..8)(size[i] * x[i]);
        constraint top >= 36 * x[1];
        int: takes = 3; var 0..9: a; var 0..1: b; constraint b + takes < a \\/ a + takes < b;
        array[1..2] of bool: able = [true, false]; array[1..2] of var bool: on;
        constraint sum(on) <= 1; constraint forall(i in 1..2 where not able[i])(not on[i]);
        var 0..9: c; var 0..9: d; constraint c > d; array[1..3] of var 1..2: y;
        var int: both = sum(i in 1..2)(x[i]) + sum(i in 1..3)(y[i]);
        solve minimize top + a + c + both - sum(i in 1..2)(on[i]);""")
    steps = {trail.term.text: trail.steps for trail in found.trails}
    text = " ".join(found.as_text(full=True).split())
    assert "tight (and 1 more rule): 36 >= 36" in text
    assert "size[3] * x[3] = 3 and 2 more parts" in text
    assert steps["a"][0].is_alternative and "rule's alternatives" in text
    assert [step.text for step in steps["on[2]"]] == ["not on[2]"]  # and not the sum
    assert "c" not in steps  # it reaches no data
    (both,) = (cost for cost in found.costs if cost.name == "both")
    assert (both.totals, both.is_part) == ([], False)  # i has two meanings


def test_a_capacity_in_a_declaration_is_tried_but_a_size_is_not():
    found = explained("""int: room; room = 10; int: n = 2; int: idle = 50; var 0..room: load;
        array[1..n] of var 0..idle: x; constraint load = sum(x) /\\ x[1] <= n;
        solve maximize load;""")
    assert [(each.name, each.raised, each.objective) for each in found.capacities] == [
        ("room", 12, 12)
    ]
    assert "2 better, with room = 12 in place of 10" in words(found)
