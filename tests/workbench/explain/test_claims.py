"""Models on which a claim could be false and still pass for confirmed."""

import pytest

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
