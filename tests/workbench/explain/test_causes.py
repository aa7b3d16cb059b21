"""Causes in numbers, several conflicts, and reasons for large models."""

import itertools
import random

import pytest

from fzn_backend.workbench.planning.explain import inquiry, reasons
from fzn_backend.workbench.planning.explain.flatten import Flattener
from tests.workbench.explain.support import can_beat, explained, gecode

GRID = "array[1..3, 1..3] of var bool: on"


@pytest.mark.parametrize(
    "total", ["w in WHO where free[w, d])(on[w, d]", "w in WHO)(free[w, d] * on[w, d]"]
)
def test_the_data_behind_a_count(total):
    found = explained(f"""enum WHO = {{Ida, Jo, Kim}}; enum DAY = {{Thu, Fri}};
        array[WHO, DAY] of bool: free = [| true, false | true, true | true, false |];
        array[WHO, DAY] of var bool: on; constraint forall(d in DAY)(sum({total}) >= 2);""")
    assert found.conflicts[0].data == {"free[Ida, Fri]": "false", "free[Kim, Fri]": "false"}
    text = " ".join(found.as_text().split())
    assert "Fri needs 2, but at most 1 is possible" in text
    assert "free[Ida, Fri] and free[Kim, Fri] are false" in text


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("global_cardinality(y, [1, 2], [2, 2], [3, 3])", ("shortage", 4, 3)),
        ("all_different(y) /\\ forall(v in y)(v != 2)", ("excess", 2, 3)),
    ],
)
def test_a_hard_quota_has_a_bottleneck(rule, expected):
    (conflict,) = explained(f"array[1..3] of var 1..3: y; constraint {rule};").conflicts
    assert [(b.kind, b.capacity, len(b.variables)) for b in conflict.bottlenecks] == [expected]


@pytest.mark.parametrize("seed", range(4))
def test_a_count_is_true_of_every_assignment(seed):
    rng = random.Random(seed)
    need, most = ([rng.randint(low, low + 1) for _ in range(3)] for low in (2, 1))
    need[0], most[0] = 3, 1
    found = explained(f"""{GRID}; constraint forall(r in 1..3)(sum(on[r, ..]) <= {most}[r]);
        solve minimize sum(c in 1..3)(max(0, {need}[c] - sum(on[.., c])));""")
    counts = [(reason, count) for reason in found.reasons for count in reason.counts]
    assert counts
    for reason, count in counts:
        rows = [int(rule.indices["r"]) - 1 for rule in reason.rules]
        columns = [int(each.indices["c"]) - 1 for each in count.subjects]
        grids = itertools.product(itertools.product((0, 1), repeat=3), repeat=3)
        allowed = (grid for grid in grids if all(sum(grid[r]) <= most[r] for r in rows))
        assert count.limit == sum(need[c] for c in columns)
        assert count.reach >= max(sum(row[c] for row in grid for c in columns) for grid in allowed)


def test_independent_conflicts_are_shown_together():
    found = explained(
        f"""{GRID}; constraint forall(c in 1..3)(sum(on[.., c]) >= 3);
        constraint forall(c in 2..3)(not on[1, c]);""",
        suggest=True,
    )
    assert sorted(each.rules[0].indices["c"] for each in found.conflicts) == ["2", "3"]
    assert [(c.limit, c.reach) for each in found.conflicts for c in each.counts] == [(3, 2)] * 2
    assert found.conflict == found.conflicts[0].rules and found.suggestions == []
    assert (len(found.removal.rules), found.removal.is_smallest) == (2, True)
    assert "2 conflicts" in found.as_html() and "no fewer are enough" in found.as_text()


def test_a_smallest_removal_among_conflicts_that_overlap():
    """Any two of the three rules conflict, so two must go."""
    found = explained("var 1..3: y; constraint forall(v in 1..3)(y = v);", suggest=True)
    assert len(found.conflicts) == 1
    assert (len(found.removal.rules), found.removal.is_smallest) == (2, True)


def test_a_definition_is_suggested_where_nothing_else_helps():
    found = explained(
        """array[1..3] of var 1..2: y; array[1..2] of var 0..1: n = [count(y, v) | v in 1..2];
        constraint y[1] < y[2];""",
        suggest=True,
    )
    assert [each.rule.name for each in found.suggestions] == ["n"]


def test_a_reason_is_found_without_reading_the_largest_constraint(monkeypatch):
    monkeypatch.setattr(inquiry, "_HUGE", 0)
    read, with_rules = [], Flattener.with_rules
    monkeypatch.setattr(Flattener, "with_rules", lambda *a: read.append(a[2]) or with_rules(*a))
    found = explained(f"""{GRID}; constraint forall(r in 1..3)(not on[r, 1]);
        constraint forall(r, a, b in 1..3 where a < b)(on[r, a] + on[r, b] <= 1);
        solve minimize sum(c in 1..3)(max(0, 1 - sum(on[.., c])));""")
    assert read == [True] and [(r.bound, len(r.rules)) for r in found.reasons] == [(1, 3)]


def test_a_certificate_leaves_out_the_rules_without_a_multiplier(monkeypatch):
    monkeypatch.setattr(reasons, "_LARGE", 0)
    monkeypatch.setattr(reasons, "_CHECKS_TO_SHARPEN", float("inf"))
    declarations = "array[1..6] of var 1..3: site; array[1..3] of int: fee = [0, 5, 9]"
    model = f"""{declarations}; solve minimize sum(j in 1..6)(fee[site[j]]);
        constraint forall(s in 1..3)(sum(j in 1..6)(site[j] = s) <= [2, 5, 5][s]);"""
    found = explained(model)
    (reason,) = found.reasons
    assert [rule.indices for rule in reason.rules] == [{"s": "1"}] and found.notes == []
    assert reason.bound == 20 and not can_beat(declarations, reason)
    assert "_objective = 20" in gecode(model, "--output-objective", "--output-mode", "dzn")


@pytest.mark.parametrize(
    ("limit", "expected"),
    [("end <= 6", ("end", 6, 9)), ("end + start <= 10", ("end + start", 10, 11))],
)
def test_how_far_the_other_rules_push_a_limited_variable(limit, expected):
    found = explained(f"""var 0..999: start; var 0..999: end;
        constraint start >= 2; constraint start + 7 <= end; constraint {limit};""")
    (count,) = found.conflicts[0].counts
    assert count.limit < count.reach <= expected[2] and count.quantity == expected[0]
    assert f"asks that {expected[0]} be at most {expected[1]}" in found.as_text()


def test_a_long_reason_says_what_single_constraints_cost(monkeypatch):
    monkeypatch.setattr(inquiry, "MANY_RULES", 0)
    rules = ["constraint forall(i in 1..2)(y[i] + 2 <= y[i + 1]);", "constraint y[1] >= 1;"]
    model = "array[1..3] of var 0..9: y; solve minimize y[3];\n"
    found = explained(model + "\n".join(rules))
    assert [(each.count, each.objective, each.gain) for each in found.levers] == [
        (1, 4, 1),
        (2, 0, 5),
    ]
    assert "_objective = 4" in gecode(
        model + rules[0], "--output-objective", "--output-mode", "dzn"
    )
    whole = "and the rest of its constraint, 2 rules"
    assert whole in found.as_text() and whole in found.as_html()
