"""What each pass recognises, and the near misses that it must leave alone."""

from itertools import pairwise

import pytest

from tests.presolve.plain_model import cost_of, presolved

CELLS = "abc"


def quotas(penalty, weights=(2, 3), counted=CELLS, more=""):
    """Three cells, of which the values 1 and 2 should each have two. `penalty` pays for the gap."""
    lines = [f"var 0..2: {cell};" for cell in CELLS]
    rules = []
    for v in (1, 2):
        for cell in CELLS:
            lines += [f"var bool: is_{cell}{v};", f"var 0..1: {cell}{v};"]
            rules.append(f"int_eq_reif({cell}, {v}, is_{cell}{v})")
            rules.append(f"bool2int(is_{cell}{v}, {cell}{v})")
        lines += [f"var int: gap{v};", f"var 0..9: paid{v};"]
        takers = ",".join(f"{cell}{v}" for cell in counted)
        rules.append(f"int_lin_eq({[1] * (len(counted) + 1)}, [{takers},gap{v}], 2)")
        rules.append(penalty.format(gap=f"gap{v}", paid=f"paid{v}"))
    rules.append(f"int_lin_eq({[*weights, -1]}, [paid1,paid2,cost], 0)")
    constraints = [f"constraint {rule};" for rule in filter(None, [*rules, more])]
    return presolved("\n".join([*lines, "var int: cost;", *constraints, "solve minimize cost;"]))


MAXIMUM = "int_max(0, {gap}, {paid})"
SLACK = "int_lin_le([1, -1], [{gap}, {paid}], 0)"


@pytest.mark.parametrize(
    ("penalty", "ubound", "excess_costs"),
    [
        (MAXIMUM, 3, [0, 0]),
        (SLACK, 3, [0, 0]),
        ("int_abs({gap}, {paid})", 2, [2, 3]),
        ("int_times({gap}, {gap}, {paid})", 2, [2, 3]),
    ],
)
def test_penalties_on_counts_become_one_soft_gcc(penalty, ubound, excess_costs):
    model = quotas(penalty)
    (group,) = model.quota_groups
    assert [choice.source.name for choice in model.choices] == list(CELLS)
    found = [
        (*set(n.values), n.lbound, n.ubound, n.shortage_cost, n.excess_cost) for n in group.counts
    ]
    assert found == [(1, 2, ubound, 2, excess_costs[0]), (2, 2, ubound, 3, excess_costs[1])]


@pytest.mark.parametrize(
    "near_miss",
    [
        {"penalty": MAXIMUM, "weights": (2, -3)},
        {"penalty": SLACK, "weights": (2, -3)},
        {"penalty": MAXIMUM, "counted": "aabc"},
        {"penalty": "int_min(1, {gap}, {paid})"},
        {"penalty": SLACK, "more": "int_ne(paid1, a)"},
    ],
)
def test_a_near_miss_is_no_soft_gcc(near_miss):
    assert not quotas(**near_miss).quota_groups


def test_a_slack_that_another_constraint_reads_stays_a_choice():
    model = quotas(SLACK, more="fzn_all_different_int([paid1, a])")
    assert [choice.source.name for choice in model.choices] == [*CELLS, "paid1"]


def test_a_slack_without_bounds_may_count_several_times():
    model = presolved(
        """var 0..5000: x; var int: slack; constraint int_ne(x, 2);
        constraint int_lin_le([1, -3], [x, slack], 0); solve minimize slack;"""
    )
    assert [cost_of(model, [x]) for x in (0, 1, 3, 4, 9)] == [0, 1, 1, 2, 3]


def test_the_range_of_values_is_no_rule_of_the_model():
    model = presolved(
        f"""var 0..3: x; var int: large;
        constraint int_lin_eq([{2**61}, -1], [x, large], 0); solve maximize x;"""
    )
    assert cost_of(model, [3]) == -3


@pytest.mark.parametrize(
    ("rule", "domains"),
    [
        ("int_lin_eq([1, 1, 1], [a, b, c], 1)", [[(1, 3)]]),
        ("int_lin_le([1, 1, 1], [a, b, c], 1)", [[(0, 3)]]),
        ("int_lin_le([1, 1, 1], [a, b, c], 2)", [[(0, 1)]] * 3),
        ("int_lin_le([-1, -1, -1], [a, b, c], -1)", [[(0, 1)]] * 3),
    ],
)
def test_at_most_one_is_a_choice(rule, domains):
    variables = "".join(f"var 0..1: {cell};" for cell in CELLS)
    others = "".join(
        f"constraint int_lin_{name}([2, 3, 4], [a, b, c], 5);" for name in ("le", "ne")
    )
    others += "constraint int_lin_ne([1, 2, 4], [a, b, c], 3);"
    model = presolved(f"{variables} constraint {rule}; {others} solve satisfy;")
    assert [choice.domain.ranges for choice in model.choices] == domains


def test_equal_prices_do_not_make_values_the_same():
    rows = [[f"{cell}{value}" for value in (1, 2, 3)] for cell in "abcde"]
    rules = [f"int_lin_eq([1, 1, 1], [{','.join(row)}], 1)" for row in rows]
    rules.append("int_lin_le([1, 1, 1, 2, 3], [a3, b1, c2, d1, e1], 4)")
    model = presolved(
        "".join(f"var 0..1: {cell};" for row in rows for cell in row)
        + "".join(f"constraint {rule};" for rule in rules)
        + "solve satisfy;"
    )
    assert [choice.domain.ranges for choice in model.choices] == [[(1, 3)]] * 5


@pytest.mark.parametrize(
    ("order", "weights", "sizes"),
    [("int_lt", [1, 1, 1], [3]), ("int_le", [1, 1, 1], []), ("int_lt", [1, 1, 2], [])],
)
def test_a_strict_order_among_equals_is_a_sorted_set(order, weights, sizes):
    variables = "".join(f"var 0..5: {cell};" for cell in CELLS)
    rules = f"{order}(a, b)", f"{order}(b, c)", f"int_lin_ne({weights}, [a, b, c], 7)"
    model = presolved(f"{variables} {''.join(f'constraint {r};' for r in rules)} solve satisfy;")
    assert [len(each.choices) for each in model.sorted_sets] == sizes


@pytest.mark.parametrize("shape", ["1..3, 1..5", "1..15"])
def test_rows_that_few_constraints_link_are_blocks(shape):
    rows = [[f"x{row}_{day}" for day in range(5)] for row in range(3)]
    cells = [cell for row in rows for cell in row]
    rules = [f"int_ne({a}, {b})" for row in rows for a, b in pairwise(row)]
    rules.append("int_lin_ne([1, 1, 1], [x0_0, x1_0, x2_0], 3)")
    model = presolved(
        "".join(f"var 0..2: {cell};" for cell in cells)
        + f"array [1..15] of var int: x :: output_array([{shape}]) = [{','.join(cells)}];"
        + "".join(f"constraint {rule};" for rule in rules)
        + "solve satisfy;"
    )
    assert [[choice.source.name for choice in block] for block in model.blocks] == rows
