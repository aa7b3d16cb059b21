"""The soft constraints behave as MiniZinc's own globals do."""

import itertools
import re

import pytest

from fzn_backend.workbench.driver.solver import portable_library_dir

INCLUDE = 'include "soft_gcc.mzn";\n'
PAIR = INCLUDE + 'array[1..2] of var 1..2: x; var bool: b; output ["\\(x[1])\\(x[2]) \\(b)"];\n'
EACH_ONCE = "x, [1, 2], [1, 1], [1, 1]"


@pytest.mark.parametrize(
    ("context", "holds"),
    [
        ("{}", lambda met, b: met),
        ("not {}", lambda met, b: not met),
        ("b -> {}", lambda met, b: met or not b),
        ("{} -> b", lambda met, b: b or not met),
        ("b xor {}", lambda met, b: b != met),
        ("bool2int({}) + b = 1", lambda met, b: b != met),
    ],
)
@pytest.mark.parametrize(
    "call", [f"soft_gcc({EACH_ONCE}, 1)", f"(soft_gcc_violation({EACH_ONCE}) <= 1)"]
)
def test_contexts(solver, context, holds, call):
    expected = [
        f"{first}{second} {str(b).lower()}"
        for first, second, b in itertools.product([1, 2], [1, 2], [False, True])
        if holds(first != second, b)
    ]
    assert solver.solutions(f"{PAIR}constraint {context.format(call)};") == expected


def test_enums_index_sets_and_dimensions(solver):
    model = """
        enum SHIFT = {Day, Night, Off};
        array[0..1, 5..6] of var SHIFT: grid;
        array[SHIFT] of var SHIFT: row;
        array[SHIFT] of int: needed = [3, 1, 0];
        array[-1..0] of int: none = array1d(-1..0, [0, 0]);
        constraint soft_gcc(grid, SHIFT, needed, needed, 0);
        constraint soft_at_most(row, [|Day, Off|], none, 0);
        constraint soft_all_different(grid[0, ..], 0);
        output ["\\(array1d(grid)) \\(row[Day])"];
    """
    assert solver.solutions(INCLUDE + model) == [
        "[Day, Night, Day, Day] Night",
        "[Night, Day, Day, Day] Night",
    ]


def test_an_absent_variable_counts_for_no_value(solver):
    model = """
        array[1..2] of var opt 0..1: x;
        constraint soft_gcc(x ++ [<>, 1], [0, 1], [0, 2], [0, 2], 0);
        output [show(x)];
    """
    assert solver.solutions(INCLUDE + model) == ["[1, <>]", "[<>, 1]"]


@pytest.mark.parametrize("setting", ["", "mzn_absent_zero = false;"])
@pytest.mark.parametrize("cover", ["[1, 2]", "[0, 2]", "[-1, 1]"])
def test_optional_expressions_count_as_they_would_by_hand(solver, cover, setting):
    model = f"""{setting}
        var opt 1..2: a; var opt {{-1, 2}}: b; var opt 0..1: c; var 1..2: i;
        array[int] of var opt int: x =
          [a, b, c, i, <>, [a, b][i], if i = 1 then a else <> endif, a ~+ b] ++
          [k | k in 1..2 where k != i];
        constraint soft_at_most_violation(x, {cover}, [0, 0]) !=
          sum(item in x, v in {cover})(item = v);
    """
    assert solver.solutions(INCLUDE + model) == []


def test_optional_variables_need_no_constraint_for_each_value(native):
    model = "array[1..3] of var opt 1..9: x; constraint soft_at_most(x, 1..9, [1 | v in 1..9], 0);"
    assert len(native.constraints(INCLUDE + model)) <= 3 + 1


def test_absent_variables_do_not_repeat_each_other(solver):
    model = "array[1..2] of var opt 1..1: x; constraint soft_all_different(x, 0); output [show(x)];"
    assert solver.solutions(INCLUDE + model) == ["[1, <>]", "[<>, 1]", "[<>, <>]"]


@pytest.mark.parametrize(
    ("call", "least"),
    [
        ("soft_gcc([1, 1, 9], [1, 2], [0, 2], [1, 2], z)", 3),
        ("soft_gcc([], [1, 2], [1, 2], [1, 2], z)", 3),
        ("soft_gcc([y], [], [], [], z)", 0),
        ("soft_gcc_var([1, 1, 9], [1, 2], [0, 2], [1, 2], z)", 2),
        ("soft_gcc_weighted([], [1], [1], [1], [3], [1], z)", 3),
        ("soft_at_least([y], [1], [4], z)", 3),
        ("soft_at_most([y, y], [1, 2], [0, 1000000000], z)", 0),
        ("soft_all_different([], z)", 0),
        ("soft_all_different([y, y, 5, 5], z)", 2),
        ("z = soft_gcc_violation([y, 2], [7], [2], [2])", 2),
    ],
)
def test_empty_and_fixed_arguments(solver, call, least):
    model = f"var 1..2: y; var -1..9: z; constraint {call}; solve minimize z; output [show(z)];"
    assert solver.output(INCLUDE + model).split()[-3:] == [str(least), "-" * 10, "=" * 10]


@pytest.mark.parametrize("domain", ["0..1000000000", "int"])
def test_cost_follows_cover_and_not_the_domains(solver, domain):
    model = f"""
        array[1..2] of var {domain}: x;
        constraint soft_gcc(x, [5, 999999999], [1, 1], [1, 1], 0);
        constraint soft_gcc_var_violation(x, [5], [0], [0]) = 1;
        constraint soft_all_different(x, 0) \\/ x[1] = x[2] + 1;
        output [show(x)];
    """
    assert solver.solutions(INCLUDE + model) == ["[5, 999999999]", "[999999999, 5]"]


CALLS_ON_A_SOLUTION = """
    output [show([
      soft_gcc_violation(x, [1, 2], [0, 2], [1, 2]),
      soft_gcc_var_violation(x, [1, 2], [0, 2], [1, 2]),
      soft_gcc_weighted_violation(x, [1, 2], [0, 2], [1, 2], [1, 10], [100, 1]),
    ]), show([
      soft_gcc(x, [1, 2], [0, 2], [1, 2], 2),
      soft_gcc_var(x, [1, 2], [0, 2], [1, 2], 2),
      soft_gcc_weighted(x, [1, 2], [0, 2], [1, 2], [1, 10], [100, 1], 119),
      soft_at_least(x, [2], [2], 2),
      soft_at_most(x, [1], [1], 0),
      soft_all_different(x, 1),
    ])];
"""
THEIR_VALUES = "[3, 2, 120][false, true, false, true, false, true]"
ONE_SOLUTION = "array[1..3] of var 1..3: x; constraint x[1] + x[2] = 2 /\\ x[3] = 3;"


def test_in_output(solver):
    assert solver.solutions(INCLUDE + ONE_SOLUTION + CALLS_ON_A_SOLUTION) == [THEIR_VALUES]


def test_in_a_solution_checker(solver, tmp_path):
    # MiniZinc runs a checker without the solver's library or -I, so it needs the whole path.
    include = f'include "{portable_library_dir().as_posix()}/soft_gcc.mzn";'
    checker = tmp_path / "model.mzc.mzn"
    checker.write_text(f"{include} array[1..3] of int: x; {CALLS_ON_A_SOLUTION}")
    assert f"% {THEIR_VALUES}" in solver.output(INCLUDE + ONE_SOLUTION, checker)


@pytest.mark.parametrize("x", ["[y]", "[A]"], ids=["variable", "fixed"])
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("soft_gcc({}, [B, A, B], [0, 0, 0], [1, 1, 1], 9)", "cover repeats the value B"),
        ("soft_gcc({}, [A, B], [0], [1, 1], 9)", "lbound has length 1, but cover has length 2"),
        ("soft_gcc_var({}, [A], [3], [2], 9)", "lbound (3) exceeds ubound (2) for the value A"),
        ("soft_at_least({}, [A, B], [0, -2], 9)", "lbound is negative (-2) for the value B"),
        ("soft_at_most({}, [A], [-1], 9)", "ubound is negative (-1) for the value A"),
        ("soft_at_most({}, [A], [1, 1], 9)", "ubound has length 2, but cover has length 1"),
        (
            "soft_gcc_weighted({}, [A], [0], [1], [-4], [1], 9)",
            "shortage_cost is negative (-4) for the value A",
        ),
        (
            "soft_gcc_weighted_violation({}, [A], [0], [1], [1], []) < 9",
            "excess_cost has length 0, but cover has length 1",
        ),
    ],
)
def test_modelling_errors(native, x, call, message):
    done = native.run(f"{INCLUDE} enum E = {{A, B}}; var E: y; constraint {call.format(x)};")
    assert done.returncode != 0
    assert f"{call.split('(')[0]}: {message}" in done.stderr


FAMILY = f"""{INCLUDE}
    array[1..3] of var 1..3: x; var 0..9: z;
    constraint soft_gcc({EACH_ONCE}, z);
    constraint soft_gcc_var({EACH_ONCE}, z);
    constraint soft_gcc_weighted({EACH_ONCE}, [1, 2], [3, 4], z);
    constraint soft_at_least(x, [1], [2], z);
    constraint soft_at_most(x, [2], [1], z);
    constraint soft_all_different(x, z);
    constraint soft_gcc_violation({EACH_ONCE}) = 1;
"""


def test_each_call_is_one_native_constraint(native):
    assert sorted(native.constraints(FAMILY)) == [
        "fzn_soft_all_different",
        *["fzn_soft_gcc"] * 3,
        "fzn_soft_gcc_exact",
        "fzn_soft_gcc_var",
        "fzn_soft_gcc_weighted",
    ]


def test_the_portable_folder_leaves_no_global_to_this_solver(native, decomposed):
    assert not [name for name in decomposed.constraints(FAMILY) if name.startswith("fzn_")]
    assert decomposed.solutions(FAMILY) == native.solutions(FAMILY) != []


@pytest.mark.parametrize(
    ("call", "bounds"),
    [
        ("soft_gcc_violation(x, [1, 2], [2, 3], [2, 3])", "2..4"),
        ("soft_gcc_violation(x, [1, 2, 7], [0, 0, 4], [1, 1, 4])", "5..6"),
        ("soft_gcc_var_violation(x, [1], [1], [1])", "0..2"),
        ("soft_gcc_weighted_violation(x, [1, 2], [1, 1], [1, 1], [10, 20], [1, 2])", "1..22"),
    ],
)
def test_functions_have_tight_bounds(native, call, bounds):
    model = f"{INCLUDE} array[1..3] of var 1..2: x; solve minimize {call};"
    assert re.findall(r"^var (\S+):", native.flatzinc(model), re.MULTILINE)[-1] == bounds
