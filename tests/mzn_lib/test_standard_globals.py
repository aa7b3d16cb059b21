"""MiniZinc's own constraints reach the solver whole, and keep their standard meaning."""

import pytest

from fzn_backend.flatzinc.reader import parse_model
from tests.minizinc_support import MiniZinc

VARIABLES = """
    include "globals.mzn";
    array[0..2] of var 0..3: x;
    array[1..3] of var 0..2: y;
    output [show(array1d(x) ++ y)];
"""
Y_IS_IDLE = " /\\ sum(y) = 0"
TRANSITIONS = "[|2, 1, 0|2, 0, 1|]"


@pytest.fixture
def standard(tmp_path):
    return MiniZinc(["--solver", "gecode", "-G", "std"], tmp_path)


@pytest.mark.parametrize(
    ("constraint", "name"),
    [
        ("all_different(x)" + Y_IS_IDLE, "fzn_all_different_int"),
        ("global_cardinality(x, [0, 3, 1], y)", "fzn_global_cardinality"),
        ("global_cardinality_closed(x, [0, 3, 1], y)", "fzn_global_cardinality_closed"),
        (
            "global_cardinality(x, [0, 3], [1, 0], [2, 1])" + Y_IS_IDLE,
            "fzn_global_cardinality_low_up",
        ),
        (
            "global_cardinality_closed(x, [0, 3], [1, 0], [2, 1])" + Y_IS_IDLE,
            "fzn_global_cardinality_low_up_closed",
        ),
        ("cumulative(array1d(x), [2, 3, 2], y, 2) /\\ sum(y) = 4", "fzn_cumulative"),
        (
            "cumulative([if y[i] > 0 then x[i - 1] else <> endif | i in 1..3], [2, 3, 2], "
            "[1, y[1], 2], y[2] + 1)",
            "fzn_cumulative",
        ),
        ("cumulative([x[0], <>, x[1]], y, [1, 3, 2], x[2]) /\\ sum(y) = 4", "fzn_cumulative"),
        ("disjunctive(array1d(x), y) /\\ sum(y) = 4", "fzn_disjunctive"),
        ("disjunctive_strict(array1d(x), y) /\\ sum(y) = 4", "fzn_disjunctive_strict"),
        ("table(array1d(x), [|0, 1, 2|3, 3, 0|7, 0, 0|])" + Y_IS_IDLE, "fzn_backend_table"),
        ("table([x[0] > 2, x[1] > 2], [|true, false|])" + Y_IS_IDLE, "fzn_backend_table"),
        (f"regular(x, 2, 3, {TRANSITIONS}, 1, {{2}})" + Y_IS_IDLE, "fzn_backend_regular"),
        (
            f"regular(x, 2, 0..2, array2d(1..2, 0..2, {TRANSITIONS}), 1, {{2}})" + Y_IS_IDLE,
            "fzn_backend_regular",
        ),
        ("circuit(x)" + Y_IS_IDLE, "fzn_backend_circuit"),
        ("subcircuit(x)" + Y_IS_IDLE, "fzn_backend_subcircuit"),
        ("inverse(x, y)", "fzn_backend_inverse"),
        (
            "array2d(0..1, 2..3, [y[1], 1, 2, y[2]])[x[0], x[1]] = x[2] /\\ y[3] = 0",
            "fzn_backend_element2d",
        ),
        (
            "array2d(0..1, 2..3, [y[1] = 0, false, true, y[2] = 1])[x[0], x[1]] /\\ x[2] = y[3]",
            "array_var_bool_element",
        ),
        ("max(x) = y[1] /\\ sum(y) = 1", "array_int_maximum"),
        ("pow(x[0], 3) = 4 * x[1]" + Y_IS_IDLE, "int_pow_fixed"),
    ],
)
def test_native_and_standard_agree(native, standard, constraint, name):
    model = f"{VARIABLES} constraint {constraint};"
    assert name in native.constraints(model)
    assert native.solutions(model) == standard.solutions(model) != []


@pytest.mark.parametrize(
    "constraint",
    [
        "y[1] = if x[0] > x[1] then x[2] elseif x[0] = 1 then 2 else x[1] endif",
        "y[1] = if x[0] > 1 then 2 else 0 endif + if x[1] = 0 then 0 elseif x[2] = 0 then 1 "
        "else 0 endif",
        "y[1] = 0 \\/ not (1 = if x[0] > 1 then 2 div x[1] else [1, 0][x[2]] endif)",
        "y[1] = (if x[0] > 1 then x[1] = x[2] elseif x[1] = 0 then x[2] = 1 else false endif)",
        "y[1] = (if x[0] > 1 then false elseif x[1] = 0 then true else false endif)",
        "y[1] = 0 /\\ if x[0] > 1 then x[1] = x[2] else x[1] > x[2] endif",
        "if x[0] > 1 then x[1] = x[2] elseif x[1] = 0 then false else y[1] = 1 endif",
        "if x[0] > 1 then true elseif x[1] = 0 then false else true endif",
        "not (if x[0] > 1 then x[1] = x[2] elseif x[1] = 0 then true else y[1] = 1 endif)",
        "y[1] = 0 -> not (if x[0] > 1 then x[1] = x[2] else x[1] > x[2] endif)",
        "nvalue(y[1], [x[0], 9 * x[1], x[2]])",
        "sliding_sum(2, 4, 2, array1d(x) ++ [y[1]])",
        "sliding_sum(3, 4, 33, [x[0], x[1]] ++ [0 | i in 1..31] ++ [x[2], y[1]])",
        "sliding_sum(1, 0, 5, array1d(x) ++ [y[1]])",
        f"cost_regular(x, 2, 3, {TRANSITIONS}, 1, {{2}}, [|0, 1, 5|-1, 5, 1|], y[1])",
    ],
)
def test_our_decomposition_and_the_standard_one_agree(native, standard, constraint):
    model = f"{VARIABLES} constraint y[2] = 0 /\\ y[3] = 0; constraint {constraint};"
    assert native.solutions(model) == standard.solutions(model) != []


@pytest.mark.parametrize(
    "constraint",
    [
        "r = if x[0] > x[1] then x[2] elseif x[0] = 1 then 2 else x[1] endif",
        "r = if x[0] > 1 then 7 else 3 endif",
        "r = (if x[0] > 1 then x[1] = x[2] else x[2] = 1 endif)",
        "r = nvalue(x)",
        "r = count(x, 2) + among(x, {1, 3})",
        f"cost_regular(x, 2, 3, {TRANSITIONS}, 1, 1..2, [|0, 1, 5|2, 5, 1|], r)",
    ],
)
def test_the_decisions_define_every_other_variable(native, constraint):
    model = parse_model(native.flatzinc(f"{VARIABLES} var int: r; constraint {constraint};"))
    decisions = [output.terms for output in model.outputs if output.name in ("x", "y")]
    defined = [constraint.defines for constraint in model.constraints]
    assert set(model.variables).difference(defined, *decisions) == set()


def test_an_if_then_else_that_must_hold_is_a_clause_for_each_branch(native):
    rule = "if x[0] = 1 then x[1] = 2 elseif x[0] = 2 then x[1] = 3 else x[2] = 0 endif"
    names = native.constraints(f"{VARIABLES} constraint {rule};")
    assert len([name for name in names if name != "int_eq_reif"]) == 3


def test_a_reified_global_is_decomposed(native):
    model = f"{VARIABLES} constraint all_different(x) \\/ all_different(y);"
    assert "fzn_all_different_int" not in native.constraints(model)


def test_annotations_reach_the_solver(native):
    flatzinc = native.flatzinc(f"""{VARIABLES}
        constraint all_different(x) :: domain;
        solve :: restart_luby(9) :: warm_start(y, [1, 1, 1]) :: relax_and_reconstruct(y, 50)
          minimize x[0];
    """)
    for annotation in [":: domain", "restart_luby(9)", "warm_start(", "relax_and_reconstruct("]:
        assert annotation in flatzinc


def test_a_negated_comparison_is_not_relaxed(native):
    """MiniZinc 2.6 gets this wrong for a library that declares half reification."""
    model = """
        var 0..1: x; var 0..1: y;
        constraint 1 <= bool2int(y < x) -> y < y;
        output ["\\(x)\\(y)"];
    """
    assert native.solutions(model) == ["00", "01", "11"]
