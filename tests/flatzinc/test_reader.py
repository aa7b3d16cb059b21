"""What a FlatZinc text means."""

import subprocess
import sys

import pytest

from fzn_backend.flatzinc.builder import ModelBuilder
from fzn_backend.flatzinc.fast_route import FastRoute
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.flatzinc.source import Source
from tests.flatzinc.support import (
    COMPILED,
    UNUSUAL,
    calls,
    meaning,
    outcome,
    parse_by_grammar_alone,
    plain,
)


@pytest.fixture(params=[parse_model, parse_by_grammar_alone])
def parse(request):
    return request.param


def test_what_minizinc_writes(parse):
    strategy = [{"first_fail": []}, {"indomain_min": []}, {"complete": []}]
    assert meaning(parse(COMPILED)) == {
        "variables": [
            (0, "x", False, ("set", (1, 1), (3, 3), (5, 5)), False),
            (1, "y", False, ("set", (-5, -2)), False),
            (2, "total", False, "None", True),
            (3, "b", True, "None", True),
        ],
        "constraints": [
            ("int_lin_le_reif", [1, 20, -(2**62)], ["x", "y", "total"], 0, "b"),
            ("set_in", "x", ("set", (1, 3), (9, 9))),
            ("bool_clause", ["b", "false"], []),
        ],
        "domain": [False, True, False],
        "outputs": [
            ("x", ["x"], []),
            ("total", ["total"], []),
            ("grid", ["x", "y", 7, "x"], [(1, 2), (0, 1)]),
            ("flags", ["true", "b"], [(1, 2)]),
        ],
        "solve": (
            "minimize",
            "total",
            [
                {"seq_search": [[{"int_search": [["x", "y", 7, "x"], *strategy]}]]},
                {"restart_geometric": ["1.5", 100]},
            ],
        ),
    }


def test_what_people_write(parse):
    model = parse(UNUSUAL)
    assert [variable.name for variable in model.variables] == ["x", "fresh[1]", "fresh[2]"]
    assert calls(model) == [
        ("set_in", "x", ("set", (8, 9))),
        ("set_in", "fresh[1]", ("set", (0, 8))),
        ("set_in", "x", ("set", (0, 8))),
        ("set_in", "x", ("set", (-INFINITY, 3), (8, 8), (12, INFINITY))),
        ("int_le", "x", 31),
    ]
    assert model.constraints[-1].wants_domain_consistency
    assert meaning(model)["outputs"][1] == ("alias", ["x"], [])
    assert (model.goal, plain(model.objective)) == ("maximize", "fresh[2]")


@pytest.mark.parametrize(
    ("literal", "value"),
    [
        ("0x1f", 31),
        ("-0xFF", -255),
        ("0o17", 15),
        ("017", 17),
        ("-0", 0),
        *[(str(n), n) for n in (10**18 - 1, 10**18, 2**63, -(2**63) - 1, 10**40, 10**100 - 1)],
        ("1e3", "1000.0"),
        ("-0.25E+1", "-2.5"),
        ("true", "true"),
        ("3..2", ("set",)),
        ("{}", ("set",)),
        ("{4, 1, 2, 2}", ("set", (1, 2), (4, 4))),
        ("1..9 union 2..3", ("set", (1, 9))),
        (r'"a;%\"\n\\"', repr('a;%"\n\\')),
    ],
)
def test_literal(parse, literal, value):
    assert calls(parse(f"constraint c({literal}); solve satisfy;")) == [("c", value)]


@pytest.mark.parametrize(
    ("declaration", "added"),
    [
        ("var int: y = x", []),
        ("var 0..9: y = x", []),
        ("var {1, 2, 4}: y = x", []),
        ("var 1..3: y = 2", []),
        ("var 1..2: y = x", [("set_in", "x", ("set", (1, 2)))]),
        ("var 1..0: y = x", [("set_in", "x", ("set",))]),
        ("var {1, 3}: y = 2", [("set_in", 2, ("set", (1, 1), (3, 3)))]),
        ("var 1..2: y = free", [("set_in", "free", ("set", (1, 2)))]),
        ("array [1..3] of var 1..4: y = [x, 4, 5]", [("set_in", 5, ("set", (1, 4)))]),
    ],
)
def test_an_alias_adds_a_constraint_only_if_it_narrows(parse, declaration, added):
    model = parse(f"var {{1, 2, 4}}: x; var int: free; {declaration}; solve satisfy;")
    assert len(model.variables) == 2
    assert calls(model) == added


def test_boolean_constants_stay_booleans_through_names(parse):
    text = "var bool: b = true; array [1..2] of bool: a = [false, true]; constraint c(b, a, a[1]);"
    assert calls(parse(text + "solve satisfy;")) == [("c", "true", ["false", "true"], "false")]


def test_equal_sets_arrays_and_names_are_shared(parse):
    model = parse(
        "var 1..2: x; var {2, 1}: y; array [1..2] of var int: a = [x, y];"
        "constraint all(a); constraint all(a); solve satisfy;"
    )
    first, second = model.constraints
    assert model.variables[0].domain is model.variables[1].domain
    assert first.arguments[0] is second.arguments[0]
    assert first.name is second.name


def test_constraints_know_their_place(parse):
    model = parse("% c\n\n  constraint a(1); constraint\nb(0x1);constraint c(1);\nsolve satisfy;")
    assert [(c.line, c.column) for c in model.constraints] == [(3, 3), (3, 20), (4, 8)]


@pytest.mark.parametrize("text", [COMPILED, UNUSUAL], ids=["compiled", "unusual"])
def test_both_routes_agree_on_every_prefix(text):
    for end in range(len(text) + 1):
        assert outcome(parse_model, text[:end]) == outcome(parse_by_grammar_alone, text[:end])


def test_the_fast_route_reads_all_that_minizinc_writes():
    builder = ModelBuilder(Source("<text>", COMPILED), lambda: None)
    assert FastRoute(builder).read_items(0) == len(COMPILED)


def test_a_plain_model_does_not_load_the_slow_libraries():
    script = (
        "import sys; from fzn_backend.flatzinc.reader import read_model;"
        "print(read_model('-').goal, {'lark', 'json', 'dataclasses'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], input=COMPILED, capture_output=True, text=True
    )
    assert run.stdout == "minimize set()\n"
