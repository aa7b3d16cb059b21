"""Floats that integers define are solved exactly, and other floats are refused by name."""

import io
import json
import math
import os
import re
import subprocess
import sys
from fractions import Fraction

import pytest

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.presolve.decimals.exact_numbers import NumberReader
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run
from tests.presolve.random_floats import RandomModel

INSTANCES = int(os.environ.get("FZN_BACKEND_INSTANCES", "150"))
X = "var 1..3: x; var float: f; constraint int2float(x, f);\n"


def output_of(text, **options):
    out = io.StringIO()
    run(parse_model(text), Options(verify=True, **options), out)
    return out.getvalue()


def solutions_in(output):
    blocks = output.split("----------")[:-1]
    return [dict(re.findall(r"(?m)^(\w+) = (.*);", block)) for block in blocks]


def shown(name, value):
    return {"x": str(value), "f": repr(float(value)), "b": str(value).lower()}[name[0]]


@pytest.mark.parametrize("first_seed", range(0, INSTANCES, 50))
def test_solutions_and_optima_equal_enumeration_in_fractions(first_seed):
    for seed in range(first_seed, first_seed + 50):
        model = RandomModel(seed)
        exact = list(model.solutions())
        expected = [{name: shown(name, value) for name, value in s.items()} for s in exact]
        found = solutions_in(output_of(model.text(), all_solutions=True))
        assert sorted(sorted(s.items()) for s in found) == sorted(
            sorted(s.items()) for s in expected
        ), seed
        if exact:
            least = shown("f", min(s[model.objective] for s in exact))
            assert found[0][model.objective] == least, seed  # as the search annotation asks
            goal, best = [("minimize", min), ("maximize", max)][seed % 2]
            optimum = shown("f", best(s[model.objective] for s in exact))
            output = output_of(model.text(goal), statistics=True)
            assert solutions_in(output)[-1][model.objective] == optimum, seed
            assert f"objective={optimum}\n%%%mzn-stat: objectiveBound={optimum}\n" in output, seed


@pytest.mark.parametrize(
    ("number", "fraction"),
    [
        (1.1, "11/10"),
        (0.333333, "0.333333"),
        (1234.567891, "1234.567891"),
        (1e-15, "1e-15"),
        (1 - 1e-9, "0.999999999"),
        (2.0**53 - 1, "9007199254740991"),
        (1 / 3, "1/3"),
        (-1e6 / 7, "-1000000/7"),
        (1 / 1440, "1/1440"),
        (1e-9 / 3, "1/3000000000"),
        (0.1 + 0.2, "0.3"),
        (0.1 + 0.2 - 0.3, "0"),
        (1000.1 - 1000, "0.1"),
        (1000.12345 - 1000, "0.12345"),
        (sum([0.1] * 1000), "100"),
        (0.001**2 * 0.1 * 0.1 * 1e-4, "1e-12"),
        (math.sqrt(2), "1.41421356237"),
    ],
)
def test_the_fraction_that_a_number_stands_for(number, fraction):
    assert NumberReader().weights([number, 1.0])[0].value == Fraction(fraction)


def test_small_numbers_are_not_rounding_error_among_their_like():
    first, second = NumberReader().weights([math.sqrt(2) * 1e-13, math.sqrt(3) * 1e-13])
    assert 0 < first.value < second.value


@pytest.mark.parametrize("root", [2, 3, 5, 6, 7, 8])
def test_a_computed_bound_keeps_the_rounded_value_that_reaches_it(root):
    cell = math.sqrt(root) * 100
    text = f"""var 1..2: x :: output_var; var {-cell}..{cell}: f;
        constraint array_float_element(x, [{-cell}, {cell}], f); solve satisfy;"""
    assert len(solutions_in(output_of(text, all_solutions=True))) == 2


def test_unbounded_integers_and_bounds():
    text = """var int: x :: output_var; var 0.25..infinity: f; var -1e308..1e308: g :: output_var;
        constraint int2float(x, f); constraint float_times(f, -0.5, g);
        solve maximize g;"""
    assert solutions_in(output_of(text)) == [{"x": "1", "g": "-0.5"}]


def test_json_with_constants_in_an_output_array():
    model = {
        "variables": {"f": {"type": "float", "domain": [[0.5, 0.5], [1.25, 1.25], [3, 3]]}},
        "arrays": {"shown": {"a": ["f", 0.1]}},
        "constraints": [{"id": "float_lt", "args": ["f", 3.0]}],
        "output": ["shown"],
        "solve": {"method": "maximize", "objective": "f"},
    }
    assert solutions_in(output_of(json.dumps(model))) == [{"shown": "array1d(1..2, [1.25, 0.1])"}]


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ("var 0.0..1.0: share;", "'share' is a continuous float"),
        ("var float: g; constraint float_abs(g, f);", "'g' is a continuous float"),
        ("var float: g; constraint float_max(g, f, g);", "'g' is a continuous float"),
        ("var float: g; constraint float_sqrt(f, g);", "2:15: float_sqrt: is not supported"),
        ("constraint float_pow(f, 0.5, 1.0);", "exponent must be a fixed whole number"),
        ("constraint float_le(x, f);", "float_le: argument 1 must be a float"),
        ("constraint float_le(f);", "takes 2 arguments, not 1"),
        ("constraint int_le(x, f);", "int_le: is not supported on float variables"),
        ("constraint float_lin_le([1.0], [f, f], 1.0);", "1 coefficients for 2 variables"),
        ("constraint float_le(f, 1e999);", "inf is not a finite number"),
        ("var float: g; constraint float_max(f, 1e-30, g);", "'g' does not fit.*such as 1e-30"),
    ],
)
def test_refusals(items, message):
    with pytest.raises(UserError, match=message):
        output_of(f"{X}{items} solve satisfy;")


def test_a_model_without_floats_does_not_import_the_pass():
    program = """
import io, sys
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run
run(parse_model("var 1..2: x; solve minimize x;"), Options(), io.StringIO())
assert "fzn_backend.presolve.decimals" not in sys.modules"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_model_through_minizinc(native):
    model = """
        array[1..3] of float: price = [0.1, 0.2, 1.25];
        array[1..2] of var 1..3: x; var {0.5, 0.75}: rate;
        var float: cost = sum(item in x)(price[item]);
        var float: fee = if cost = 0.1 + 0.2 then cost / 3 elseif x[1] = 3 then rate else 9.0 endif;
        constraint abs(cost - 1) < 0.8 /\\ x[1] / x[2] >= 1;
        solve minimize fee - rate + max(0, cost - 0.2);
        output ["\\(x) \\(rate) " ++ show_float(0, 2, fee)];
    """
    assert "[2, 1] 0.75 0.10\n----------\n==========" in native.output(model)


def test_a_refusal_uses_the_name_in_the_model(native):
    model = """
        array[1..2] of var 0.0..9.0: overtime; var 1..3: x;
        constraint sum(overtime) >= 0.5 * x;
        solve minimize overtime[1] + 2 * overtime[2];
    """
    assert "an element of 'overtime' is a continuous float" in native.run(model).stderr
