"""The report names things as the model does, however the model spells them."""

import pytest

from fzn_backend.workbench.driver.source.comments import comment_on
from fzn_backend.workbench.planning.explain.explanation import Explanation
from tests.workbench.explain.support import explained
from tests.workbench.support import write

TEAM = "enum WHO = {Ida, Jo, Kim}; enum DAY = {Thu, Fri}; enum JOB = {Off, Bar};"


def term_texts(found):
    return [term.text for cost in found.costs for term in cost.terms]


@pytest.mark.parametrize("output", ['output [show2d(job), "\\(job[Jo, Fri])\\n"];', ""])
def test_the_output_is_what_solve_prints(command, output):
    model = write(
        "m.mzn",
        f"""{TEAM} array[WHO, DAY] of var JOB: job;
        constraint forall(w in WHO, d in DAY)(job[w, d] = Bar <-> w = Jo); {output}""",
    )
    printed = command("solve", model).out.partition("\n----------")[0]
    assert "Bar" in printed and command("explain", model).out.startswith(printed)


def test_a_penalty_on_a_count_marks_its_column(each_minizinc):
    found = explained(f"""{TEAM} array[WHO, DAY] of var JOB: job; constraint job[Jo, Fri] = Off;
        solve minimize sum(d in DAY)(max(0, 3 - count(job[.., d], Bar)));""")
    (array,) = found.arrays
    assert ([mark.positions for mark in array.marks], array.fixed) == ([[1, 5]], [3])
    words = " ".join(found.as_text().split())
    assert "Fri needs 3, but at most 2 are possible: job[Ida, Fri] and job[Kim" in words
    page = found.as_html()
    assert page.count('title="fixed by a rule"') == 1
    assert '<th class="total">Bar</th><td class="total">3</td><td class="total">2</td>' in page


def test_a_member_of_a_set_is_not_taken_for_a_loop():
    found = explained(f"""{TEAM} var set of DAY: open; constraint card(open) = 0;
        solve minimize sum(d in DAY)(1 - sum(k in 1..1)(d in open));""")
    assert term_texts(found) == [f"1 - sum(k in 1..1)({day} in open)" for day in ("Thu", "Fri")]


def test_records_are_read_field_by_field(current_minizinc):
    found = explained(f"""{TEAM} array[WHO] of var bool: on; int: k = 2;
        array[WHO] of int: age = [30, 40, 50];
        array[int] of record(WHO: who, int: k): asks = [(who: Jo, k: 4)];
        array[1..1] of record(var 1..3: a, var 1..3: k): slot;
        constraint forall(a in 1..1)(slot[a].a > slot[a].k \\/ on[Jo]); constraint slot[1].k = 3;
        solve minimize sum(ask in asks)(ask.k * on[ask.who]);""")
    assert term_texts(found) == ["on[Jo]"]
    assert found.costs[0].terms[0].details == []  # no rule reads age
    rules = [(rule.text, rule.facts) for rule in found.reasons[0].rules]
    assert rules == [("slot[1].a > slot[1].k \\/ on[Jo]", {}), ("slot[1].k = 3", {})]


def test_mathematical_symbols_become_words():
    found = explained("""array[1..2] of var bool: p; var 1..4: y;
        constraint ∀(i in 1..2 where ¬p[i])(y∈{i}); constraint ¬p[2]; constraint y > 2;""")
    assert [rule.text for rule in found.conflict] == ["not p[2] -> (y in {2})", "not p[2]", "y > 2"]


@pytest.mark.parametrize(
    ("items", "terms"),
    [
        ("var int: all == 5 * y[1] + y[2]; solve minimize all", ["y[1]", "y[2]"]),
        ("any: up = [max(3, v) | v in y]; solve minimize sum(up)", ["up[1]", "up[2]"]),
    ],
)
def test_other_spellings_of_a_definition_are_split(items, terms):
    assert term_texts(explained(f"array[1..2] of var 1..4: y; {items};")) == terms


def test_a_cost_that_no_rule_forces_says_so():
    found = explained("var 1..2: y; var 3..4: z; solve minimize (y = 1) + (y = 2) + z;")
    text = " ".join(found.as_text().split())
    assert "cost at least 1, whatever the rules" in text
    assert found.inherent == 3 and "other terms cost at least 3 whatever the rules" in text


def test_columns_that_are_fixed_alike_keep_their_names():
    found = explained("""array[1..3, 1..2] of var 0..1: on; array[1..2] of var 0..9: gap;
        constraint forall(v in on)(v = 0); solve minimize sum(gap);
        constraint forall(d in 1..2)(soft_at_least(on[.., d], [1], [d], gap[d]));""")
    details = [term.details[0].partition(", value")[0] for term in found.costs[0].terms]
    assert details == ["in on[.., 2]", "in on[.., 1]"]


def test_symmetry_breaking_is_labelled_and_avoided():
    model = "var 1..3: a; var 1..3: b; constraint symmetry_breaking_constraint(a < b);"
    found = explained(f"{model} constraint b = 1;")
    assert [rule.role for rule in found.conflict] == ["symmetry breaking", ""]
    assert "The symmetry breaking at model.mzn:1 takes part" in found.as_text()
    found = explained(f"{model} constraint b = 1; constraint b > 1;")
    assert [rule.text for rule in found.conflict] == ["b = 1", "b > 1"]


@pytest.mark.parametrize(
    ("text", "comment"),
    [
        ("%%%%%\n% One oven,\n% one tray.\nHERE;", "One oven, one tray."),
        ("% above\nHERE; % beside\n", "beside"),
        ("% far\n\nHERE;", ""),
        ("% constraint x > 1;\nHERE;", ""),
    ],
)
def test_the_comment_on_a_rule(text, comment):
    assert comment_on(text, text.index("HERE")) == comment


def test_a_maximum_names_what_reaches_it():
    found = explained("""var 2..9: a; var 5..9: b; var 0..9: last; constraint a = 2;
        array[1..2] of var int: both = [a, b];
        constraint last = max(both); solve minimize last;""")
    assert found.costs[0].terms[0].details == ["both[2] = 5"]


def test_a_limit_under_a_condition_has_its_value():
    found = explained("""int: k = 2; var 3..9: y; var bool: on;
        constraint on; constraint on -> y <= k;""")
    assert found.conflict[-1].facts == {"k": "2"}


def test_a_solution_at_its_bound_has_no_gap():
    found = Explanation("model.mzn", "solution", "minimize", objective=7, bound=7)
    assert found.as_text() == "The best solution has objective 7, proved optimal."
