"""The text of a solution."""

from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import parse_model
from tests.flatzinc.support import COMPILED


def test_each_variable_is_asked_for_once_and_shown_everywhere():
    solution_format = SolutionFormat(parse_model(COMPILED).outputs)
    assert [variable.name for variable in solution_format.variables] == ["x", "total", "y", "b"]
    assert solution_format.render([3, 2**70, -4, 0]) == (
        "x = 3;\n"
        f"total = {2**70};\n"
        "grid = array2d(1..2, 0..1, [3, -4, 7, 3]);\n"
        "flags = array1d(1..2, [true, false]);\n"
    )
    assert solution_format.render([1, 0, -2, 1]).endswith("[true, true]);\n")


def test_constants_empty_arrays_and_odd_names():
    model = parse_model(
        "var bool: '100%s' :: output_var = false; var int: one :: output_var = 1;"
        "array [1..0] of var int: none :: output_array([1..0, 1..2]) = []; solve satisfy;"
    )
    assert SolutionFormat(model.outputs).render([]) == (
        "'100%s' = false;\none = 1;\nnone = array2d(1..0, 1..2, []);\n"
    )


def test_no_outputs_print_nothing():
    assert SolutionFormat([]).render([]) == ""
