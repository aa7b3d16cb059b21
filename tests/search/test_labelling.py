"""The order in which annotations visit solutions."""

import io
import re

import pytest

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run


def solutions(declarations, annotation, **options):
    out = io.StringIO()
    model = parse_model(f"{declarations} solve :: {annotation} satisfy;")
    run(model, Options(all_solutions=True, **options), out)
    blocks = out.getvalue().split("----------")[:-1]
    return [[int(value) for value in re.findall(r"= (-?\d+);", block)] for block in blocks]


@pytest.mark.parametrize("learning", [True, False])
@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("indomain_min", [1, 2, 3, 7, 12]),
        ("indomain_max", [12, 7, 3, 2, 1]),
        ("indomain_split", [1, 2, 3, 7, 12]),
        ("indomain_reverse_split", [12, 7, 3, 2, 1]),
        ("indomain_interval", [1, 2, 3, 7, 12]),
        ("indomain_median", [3, 2, 7, 1, 12]),
        ("indomain_middle", [7, 3, 2, 1, 12]),
        ("outdomain_min", [12, 7, 3, 2, 1]),
        ("outdomain_max", [1, 2, 3, 7, 12]),
        ("outdomain_median", [12, 1, 7, 2, 3]),
    ],
)
def test_value_selection(rule, order, learning):
    annotation = f"int_search([x], input_order, {rule}, complete)"
    found = solutions("var {1, 2, 3, 7, 12}: x :: output_var;", annotation, learning=learning)
    assert found == [[value] for value in order]


@pytest.mark.parametrize(
    ("rule", "first"),
    [
        ("input_order", 0),
        ("first_fail", 1),
        ("anti_first_fail", 2),
        ("smallest", 3),
        ("largest", 4),
        ("max_regret", 1),
    ],
)
def test_variable_selection(rule, first):
    """Only the variable that is chosen first gets its greatest value."""
    domains = [{3, 4, 9}, {3, 9}, {3, 4, 5, 9}, {1, 2, 9}, {3, 4, 10}]
    text = "".join(f"var {domain}: x{i} :: output_var;" for i, domain in enumerate(domains))
    text += "".join(f"var bool: b{i};" for i in range(5))
    text += "".join(f"constraint int_le_reif(9, x{i}, b{i});" for i in range(5))
    text += "constraint bool_lin_le([1, 1, 1, 1, 1], [b0, b1, b2, b3, b4], 1);"
    annotation = f"int_search([x0, x1, x2, x3, x4], {rule}, indomain_max, complete)"
    [values] = solutions(text, annotation, solution_limit=1)
    assert [i for i, value in enumerate(values) if value >= 9] == [first]


def test_a_warm_start_comes_first_and_loses_nothing():
    found = solutions("var 1..5: x :: output_var;", "warm_start([x], [4])")
    assert (found[0], sorted(found)) == ([4], [[1], [2], [3], [4], [5]])
