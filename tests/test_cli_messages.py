"""A message says what to do next, in the modeller's own names."""

import pytest

from tests.cli_support import run_command

TOO_LARGE = f"constraint int_times({2**40}, {2**40}, X_INTRODUCED_0_)"
UNNAMED = "var int: X_INTRODUCED_0_;\n"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["model.mzn"], "fzn-backend solve model.mzn"),
        (["-f", "my model.mzn", "week.dzn"], "fzn-backend solve -f 'my model.mzn' week.dzn"),
        (["-t", "500", "solve", "model.mzn"], "fzn-backend solve -t 500 model.mzn"),
        (["-f", "explain", "model.mzn"], "fzn-backend explain -f model.mzn"),
        (["slove", "x.mzn"], "fzn-backend solve x.mzn"),
        (["regsiter"], "fzn-backend register"),
    ],
)
def test_a_near_miss_gets_the_command_that_was_meant(words, advice):
    done = run_command(*words)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert done.stderr.endswith(f": {advice}\n")


def test_a_file_whose_name_is_near_a_command_is_solved(tmp_path):
    (tmp_path / "solved").write_text("var 3..3: x :: output_var; solve satisfy;")
    assert "x = 3;" in run_command("solved", cwd=tmp_path).stdout


def test_help_leads_with_solving_a_minizinc_model():
    text = run_command("--help").stdout
    assert text.startswith("usage: fzn-backend solve model.mzn")
    assert text.index("\n  explain ") < text.index("--no-learning")


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (
            f"{UNNAMED}array [1..4] of var int: pay :: output_array([1..2, 0..1]) = "
            f"[1, 2, X_INTRODUCED_0_, 4]; {TOO_LARGE}; solve satisfy;",
            "pay[2,0]",
        ),
        (f"{UNNAMED}{TOO_LARGE}; solve minimize X_INTRODUCED_0_;", "the objective"),
        (f"{UNNAMED}{TOO_LARGE}; solve satisfy;", "int_times at <stdin>:2:"),
        (
            f"{UNNAMED}{TOO_LARGE} :: defines_var(X_INTRODUCED_0_) :: mzn_path("
            '"m.mzn|4|12|4|36|ca|max;m.mzn|5|3|5|9|ca|pay;std/math.mzn|370|3|372|8|l;");'
            "solve satisfy;",
            "the result of int_times at m.mzn:5:3",
        ),
        (
            f"var {2**63}..{2**63 + 1}: X_INTRODUCED_0_; array [1..1] of var int: pay :: "
            "output_array([1..1]) = [X_INTRODUCED_0_]; solve satisfy;",
            "pay[1]",
        ),
    ],
)
def test_a_variable_that_the_compiler_named_is_called_by_its_array_or_place(model, name):
    done = run_command("-", stdin=model)
    assert done.returncode == 1
    assert name in done.stderr and "X_INTRODUCED" not in done.stderr


@pytest.mark.parametrize(
    "call",
    [
        "soft_gcc(x, [1], [least], [3], z)",
        "soft_gcc_var(x, [1], [0], [least], z)",
        "soft_gcc_weighted(x, [1], [1], [3], [least], [1], z)",
        "soft_at_least(x, [1], [least], z)",
        "z = soft_gcc_violation(x, [1], [least], [3])",
        "z = soft_at_most_violation(x, [1], [least])",
        "soft_sliding_count(x, {1}, 2, least, 2, z)",
    ],
)
def test_a_variable_quota_is_refused_with_what_to_write_instead(native, call):
    variables = "array[1..3] of var 1..2: x; var 1..2: least; var 0..9: z;"
    done = native.run(f'include "soft_gcc.mzn"; {variables} constraint {call};')
    assert done.returncode != 0
    assert "must be fixed" in done.stderr and "max(0, low - count(x, v))" in done.stderr


@pytest.mark.parametrize(
    ("name", "rest"),
    [("fzn_global_cardinality", "[1], [z]"), ("fzn_soft_gcc", "[1], [0], [1], z")],
)
def test_a_fault_that_is_met_while_the_counts_are_sized_up_has_its_place(name, rest):
    model = f"var 0..2: z;\nconstraint {name}([z, {2**70}], {rest});\nsolve satisfy;"
    done = run_command("-", stdin=model)
    assert done.returncode != 0
    assert f"<stdin>:2:1: {name}: {2**70} is beyond the range of values" in done.stderr
