"""Each mistake in a FlatZinc text is reported with its place and its cause."""

import pytest

from fzn_backend.flatzinc.limits import MAX_NESTING
from fzn_backend.flatzinc.reader import parse_model
from tests.flatzinc.support import COMPILED, outcome

DECLARATIONS = "var 1..3: x; var bool: b; array [1..2] of var int: a = [x, 1];\n"


@pytest.mark.parametrize(
    ("item", "column", "cause"),
    [
        ("var int y;", 9, "expected ':', found 'y'"),
        ("var int: var;", 10, "expected a name, found 'var'"),
        ("constraint c(x) constraint d(x);", 17, "expected '::' or ';', found 'constraint'"),
        ("predicate p(int: n) constraint d(x);", 21, "expected ';', found 'constraint'"),
        ('include "globals.mzn";', 1, "expected a declaration, a constraint or a solve item"),
        ("constraint c(x @ 1);", 16, "unexpected character '@'"),
        ('constraint c("open);', 14, "this string does not end on its line"),
        ("constraint c(x, ghost);", 17, "'ghost' is not declared"),
        ("constraint c(a[3]);", 14, "index 3 is outside 1..2"),
        ("constraint c(a[0]);", 14, "index 0 is outside 1..2"),
        ("constraint c(x[1]);", 14, "'x' is not an array"),
        ("constraint c([a]);", 1, "an array cannot hold another array"),
        ("var bool: x;", 1, "'x' is declared twice"),
        ("int: n;", 1, "'n' is a parameter and needs a value"),
        ("int: n = x;", 1, "'n' holds int, but is given var int"),
        ("int: n = true;", 1, "'n' holds int, but is given bool"),
        ("int: n = 1.0;", 1, "'n' holds int, but is given float"),
        ("1..2: n = 3;", 1, "'n' is given a value outside its declared domain"),
        ("var int: y = b;", 1, "'y' holds var int, but is given var bool"),
        ("var bool: y = 1;", 1, "'y' holds var bool, but is given int"),
        ("var int: y = a;", 1, "'y' holds var int, but is given array"),
        ("array [1..1] of int: y = 1;", 1, "'y' must be an array, not int"),
        ("array [1..3] of int: y = [1];", 1, "'y' is declared with 3 elements but has 1"),
        ("array [0..1] of int: y = [1, 2];", 1, "must start at 1"),
        ("array [1..2] of var int: y :: output_array([1..3]) = a;", 1, "does not fit"),
        ("array [1..2] of var int: y :: output_array(2) = a;", 1, "needs a list of ranges"),
        ("array [1..2] of var int: y :: output_var = a;", 1, "needs output_array"),
        ("var int: y :: output_array([1..1]);", 1, "needs output_var"),
        ("set of int: s :: output_var = 1..2;", 1, "'s' cannot be output"),
        ("var float: f = true;", 1, "'f' holds var float, but is given bool"),
        ("constraint c(1.0..2.0);", 1, "sets of floats are not supported"),
        ("var set of 1..3: s;", 1, "whose library turns sets into Booleans"),
        ("solve minimize b;", 1, "the objective must be a number, not var bool"),
        ("solve satisfy; solve satisfy;", 16, "a second solve item"),
        ("constraint c(x);", 17, "the model ends without a solve item"),
        ("constraint c(x,", 16, "the file ends in the middle of an item"),
        ("array [1..9999999999] of var int: y;", 1, "must list its elements"),
        pytest.param(f"int: n = {'9' * 101};", 10, "limit of 100 digits", id="long"),
        pytest.param(f"int: n = 0x{'f' * 90};", 10, "limit of 100 digits", id="long hex"),
        pytest.param("solve :: " + "f(" * 10**5, 11 + 2 * MAX_NESTING, "nested deeper", id="deep"),
    ],
)
def test_mistake(item, column, cause):
    message = outcome(parse_model, DECLARATIONS + item + "\n")
    assert message.startswith(f"<text>:2:{column}: ")
    assert cause in message


def test_nesting_up_to_the_limit_is_read():
    model = parse_model(f"solve :: {'f(' * MAX_NESTING}{')' * MAX_NESTING} satisfy;")
    assert [annotation.name for annotation in model.search] == ["f"]


def test_a_file_cut_short_is_never_read():
    for end in range(0, len(COMPILED.rstrip()), 3):
        assert isinstance(outcome(parse_model, COMPILED[:end]), str)
