"""Models on which a claim could be false and still pass for confirmed."""

import pytest

from tests.workbench.explain.support import explained, satisfiable_without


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
