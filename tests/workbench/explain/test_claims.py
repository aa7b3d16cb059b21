"""Models on which a claim could be false and still pass for confirmed."""

import pytest

from fzn_backend.workbench.planning.explain.cut_models import CutModels
from fzn_backend.workbench.planning.explain.solves import Answer
from tests.workbench.explain.support import explained, gecode, satisfiable_without


@pytest.mark.parametrize(
    "rule",
    [
        "let { var int: first = min(team) } in first >= 1 /\\ load > 0",
        "let { var int: last = max(i in 1..3 where i in team)(i) } in last >= load /\\ load > 0",
    ],
)
def test_a_conflict_names_the_rule_that_needs_a_member(rule):
    declarations = "var set of 1..3: team; var 0..3: load"
    found = explained(f"{declarations}; constraint {rule}; constraint card(team) = 0;")
    assert sorted(satisfiable_without(declarations, found.conflict)) == [1, 2]


@pytest.mark.parametrize(
    "rest",
    [
        "var opt 0..3: cost = o[1]; constraint occurs(cost); solve minimize cost + 1",
        "var opt 0..3: cost; constraint cost = o[1]; constraint occurs(cost); solve minimize cost",
        "var 0..3: cost; constraint cost = o[1]; solve minimize cost",
        "constraint occurs(o[1]); solve minimize sum(o)",
    ],
)
def test_marking_an_optional_term_keeps_the_optimum(rest):
    model = f"array[1..2] of var opt 1..3: o; {rest};"
    best = gecode(model, "--output-mode", "dzn", "--output-objective")
    assert f"_objective = {explained(model).objective};" in best


def test_an_absent_term_under_a_condition_costs_nothing():
    found = explained("""array[1..2] of var opt 1..3: o; var bool: open; constraint open;
        solve minimize sum(i in 1..2 where open)(o[i]);""")
    assert found.objective == 0


@pytest.mark.parametrize(
    ("items", "needed"),
    [
        ("var int: cost = price[x]", "var int: cost = price[x]"),
        ("var int: cost; cost = price[x]", "var int: cost = price[x]"),
        ("var 0..2: same = x", "var 0..2: same = x"),
        ("solve minimize price[x]", "solve minimize price[x]"),
        ("solve :: int_search([price[x]], smallest, indomain_min) satisfy", None),
    ],
)
def test_a_conflict_lists_the_definition_that_it_needs(items, needed):
    found = explained(f"""array[1..3] of int: price = [4, 5, 6]; var 0..5: x; var 0..5: y;
        var int: other = price[y]; {items}; constraint x >= 4;""")
    assert [rule.text for rule in found.conflict] == ["x >= 4"]
    assert found.domains == ["var 0..5: x", needed or items]


def test_a_rule_with_a_term_in_it_is_deleted_too():
    found = explained("""var 0..5: n; var 0..99: cost;
        function var int: big(var int: v) :: promise_total = let { constraint v > 1 } in v;
        constraint cost = 2 * big(n); constraint n <= 1; solve minimize cost;""")
    assert [rule.text for rule in found.conflict] == ["cost = 2 * big(n)", "n <= 1"]


def test_a_loop_whose_range_another_rule_changes():
    found = explained("""var 0..9: x; var 0..9: y; constraint :: "low" x <= 3;
        constraint :: "loop" forall(v in ub(x) + 1..9)(y != v); constraint :: "high" y >= 5;""")
    assert [rule.name for rule in found.conflict] == ["low", "loop", "high"]


def test_every_check_that_does_not_finish_is_told(monkeypatch):
    monkeypatch.setattr(CutModels, "solve", lambda *_, **__: Answer("unknown"))
    found = explained("var 0..9: x; constraint x <= 3; constraint x >= 5;", suggest=True)
    (note,) = found.notes
    claims = ["the conflict", "each rule is needed", "drop x <= 3", "drop x >= 5"]
    assert [claim for claim in claims if claim not in note] == []
