"""Which variables a plan holds."""

import pytest

from fzn_backend.workbench.driver.data.declarations import Declarations
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.planning.plans.worked_out import worked_out

HEAD = "set of int: D = 1..3; array[D] of var 0..3: x; array[D] of var 0..9: y; var 0..9: z;"


@pytest.mark.parametrize(
    ("rules", "objective", "expected"),
    [
        ("z = sum(x)", "z", "z"),
        ("forall(d in D)(x[d] + 1 = y[d])", "0", "y"),
        ("forall(d in D)(if x[d] > 1 then y[d] = 1 else y[d] = 0 endif)", "0", "y"),
        ("y[1] = x[1] /\\ forall(d in 2..3)(y[d] = y[d - 1] + x[d])", "0", "y"),
        ("global_cardinality(x, [1, 2, 3], y) /\\ soft_all_different(x, z)", "0", "yz"),
        ("forall(d in D)(y[d] = 2 * x[d]) /\\ forall(d in D)(x[d] = y[d] div 2)", "0", "y"),
        ("forall(d in D)(sum(x) + y[d] - z = d)", "sum(y) + z", "yz"),
        ("forall(d in D)(z >= x[d] /\\ z <= 5)", "z", "z"),
        ("forall(d in D)(x[d] > 1 -> my_cost(x, y[d]))", "sum(y)", "y"),
        # These stay decisions.
        ("y[1] = sum(x)", "0", ""),
        ("forall(d in 1..2)(y[d] = x[d] + 1)", "0", ""),
        ("forall(d in D where d > 1)(y[d] = x[d] + 1)", "0", ""),
        ("forall(d in D)(x[d] = y[d])", "0", ""),
        ("forall(d in D)(y[d] >= x[d])", "0", ""),
        ("sum(y) >= sum(x)", "sum(y)", ""),
        ("y[1] + x[1] <= y[2]", "sum(y)", ""),
        ("forall(d in D)(x[d] + y[d] >= 2)", "sum(x) + sum(y)", ""),
        ("forall(d in D)(y[d] >= x[d])", "sum(d in D)(price[y[d]])", ""),
        ("all_different(y) /\\ y[1] >= x[1]", "sum(y)", ""),
    ],
)
def test_what_follows_from_the_decisions(rules, objective, expected):
    files = {"m.mzn": f"{HEAD} constraint {rules}; solve minimize {objective};"}
    assert worked_out(Declarations(files), Outline(files)) == set(expected)
