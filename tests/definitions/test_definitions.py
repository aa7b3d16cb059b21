"""The definitions are the oracle of every other test, so these cases are worked out on paper."""

import pytest

from fzn_backend.definitions import first_violation, holds
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint, FlatModel, IntSet, Variable

HUGE = 2**62
ODD_ONES = (2, 2, [2, 1, 1, 2], 1, IntSet([(2, 2)]))  # accepts an odd number of 1s
GRID = (0, 5, 3, [1, 2, 3, 4, 5, 6])  # rows 0..1, columns 5..7
QUOTAS = ([1, 1, 1, 9], [1, 2], [0, 3], [1, 4])  # excess 2 of value 1, shortage 3 of value 2

TRUE = [
    ("int_div", -7, 2, -3),
    ("int_div", 7, -2, -3),
    ("int_div", -7, -2, 3),
    ("int_mod", -7, 2, -1),
    ("int_mod", 7, -2, 1),
    ("int_pow", 0, 0, 1),
    ("int_pow", -2, 3, -8),
    ("int_pow", 2, 62, HUGE),
    ("int_pow", 2, -1, 0),
    ("int_pow", -1, -3, -1),
    ("int_pow", -1, HUGE, 1),
    ("int_lin_le", [HUGE, -HUGE], [HUGE, HUGE], 0),
    ("int_lin_eq", [], [], 0),
    ("int_le_reif", 2, 1, False),
    ("int_le_imp", 1, 2, False),
    ("set_in_reif", 3, IntSet([(1, 2), (4, 5)]), False),
    ("bool_xor", True, False),
    ("bool_xor", True, True, False),
    ("bool_and_imp", True, True, False),
    ("array_bool_and", [], True),
    ("array_bool_or", [], False),
    ("array_bool_xor", [True, True, True]),
    ("array_int_element", 2, [5, 6], 6),
    ("array_int_maximum", 3, [1, 3, 2]),
    ("fzn_backend_element2d", 1, 6, *GRID, 5),
    ("fzn_backend_table", [3, 4], [1, 2, 3, 4]),
    ("fzn_backend_regular", [1, 2, 1, 1], *ODD_ONES),
    ("fzn_backend_circuit", [2, 0, 1], 0),
    ("fzn_backend_circuit", [], 1),
    ("fzn_backend_subcircuit", [1, 2], 1),
    ("fzn_backend_subcircuit", [3, 2, 1], 1),
    ("fzn_backend_inverse", [6, 5], 0, [1, 0], 5),
    ("fzn_cumulative", [0, HUGE, 1], [HUGE, 1, 0], [2, 2, 9], 2),
    ("fzn_cumulative", [], [], [], -1),
    ("fzn_disjunctive", [0, 1], [3, 0]),
    ("fzn_disjunctive_strict", [0, 0, 3], [3, 0, 0]),
    ("fzn_global_cardinality", [1, 1, 9], [2, 1], [0, 2]),
    ("fzn_global_cardinality_low_up", [1, 9], [1], [1], [1]),
    ("soft_gcc", *QUOTAS, 6),
    ("fzn_soft_gcc_exact", *QUOTAS, 5),
    ("fzn_soft_gcc_var_exact", *QUOTAS, 3),
    ("fzn_soft_gcc_weighted_exact", *QUOTAS, [7, 10], [1, 7], 32),
    ("fzn_soft_all_different", [4, 4, 4, 5], 2),
]

FALSE = [
    ("int_div", -7, 2, -4),
    ("int_div", 0, 0, 0),
    ("int_mod", 1, 0, 1),
    ("int_pow", 0, -1, 0),
    ("int_pow", 3, HUGE, 0),
    ("int_times", 2**32, 2**32, 0),
    ("int_le_reif", 1, 2, False),
    ("int_le_imp", 2, 1, True),
    ("bool_clause", [], []),
    ("bool_clause", [False], [True]),
    ("bool_or_imp", False, False, True),
    ("array_bool_and_imp", [True, False], True),
    ("array_bool_xor", []),
    ("array_int_element", 0, [5, 6], 6),
    ("array_int_minimum", 0, []),
    ("fzn_backend_element2d", 0, 8, *GRID, 4),
    ("fzn_backend_element2d", -1, 7, *GRID, 6),
    ("fzn_backend_table", [2, 3], [1, 2, 3, 4]),
    ("fzn_backend_regular", [1, 1], *ODD_ONES),
    ("fzn_backend_regular", [3], *ODD_ONES),
    ("fzn_backend_regular", [1, 1], 1, 1, [0], 1, IntSet([(1, 1)])),
    ("fzn_backend_circuit", [1], 1),
    ("fzn_backend_circuit", [2, 1, 4, 3], 1),
    ("fzn_backend_subcircuit", [2, 1, 4, 3], 1),
    ("fzn_backend_subcircuit", [2, 2], 1),
    ("fzn_backend_inverse", [1], 1, [1, 1], 1),
    ("fzn_cumulative", [0, 2], [3, 1], [2, 1], 2),
    ("fzn_cumulative", [0], [0], [0], -1),
    ("fzn_cumulative", [0], [-1], [1], 5),
    ("fzn_disjunctive", [0, 2], [3, 1]),
    ("fzn_disjunctive", [0], [-1]),
    ("fzn_disjunctive_strict", [0, 1], [3, 0]),
    ("fzn_all_different_int", [1, 2, 1]),
    ("fzn_global_cardinality_closed", [1, 1, 9], [2, 1], [0, 2]),
    ("fzn_global_cardinality_low_up_closed", [1, 9], [1], [1], [1]),
    ("soft_gcc", *QUOTAS, 4),
    ("fzn_soft_gcc_exact", *QUOTAS, 6),
    ("fzn_soft_gcc_var", *QUOTAS, 2),
    ("fzn_soft_all_different", [4, 4, 4, 5], 1),
]


def call(name, *arguments):
    return Constraint(name, list(arguments), False, 3, 1)


@pytest.mark.parametrize("case", TRUE, ids=lambda case: case[0])
def test_holds(case):
    assert holds(call(*case), [])


@pytest.mark.parametrize("case", FALSE, ids=lambda case: case[0])
def test_does_not_hold(case):
    assert not holds(call(*case), [])


def test_an_unknown_name_is_refused():
    with pytest.raises(UserError, match="int_sqrt_reif"):
        holds(call("int_sqrt_reif", 4, 2, True), [])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([2, 1], None),
        ([4, 1], "m.fzn: x = 4 is outside its domain"),
        ([2, 2], "m.fzn: b = 2 is outside its domain"),
        ([1, 1], "m.fzn:3:1: int_lin_eq_reif does not hold"),
    ],
)
def test_first_violation_names_the_place(values, message):
    model = FlatModel("m.fzn")
    x, b = Variable(0, "x", False, IntSet([(1, 3)]), False), Variable(1, "b", True, None, False)
    model.variables.extend([x, b])
    model.constraints.append(call("int_lin_eq_reif", [1, 1], [x, 3], 5, b))
    assert first_violation(model, values) == message
