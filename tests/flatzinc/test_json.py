"""FlatZinc in JSON."""

import itertools
import json

import pytest

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.limits import INFINITY
from fzn_backend.flatzinc.reader import parse_model
from tests.flatzinc.support import COMPILED, COMPILED_JSON, calls, meaning, outcome

SMALLEST = {"variables": {"x": {"type": "int"}}, "constraints": [], "solve": {"method": "satisfy"}}


def with_sections(**sections):
    return json.dumps(SMALLEST | sections)


def test_json_means_what_the_text_means_in_any_order_of_keys():
    expected = meaning(parse_model(COMPILED))
    sections = json.loads(COMPILED_JSON)
    del sections["version"]
    for ordered in itertools.permutations(sections.items()):
        assert meaning(parse_model(json.dumps(dict(ordered)))) == expected


def test_constraints_know_their_place():
    model = parse_model(COMPILED_JSON)
    assert [(c.line, c.column) for c in model.constraints] == [(17, 5), (19, 5), (20, 5)]


def test_open_ranges_as_minizinc_writes_them():
    constraint = {"id": "c", "args": [{"set": "RANGES"}]}
    text = with_sections(constraints=[constraint])
    model = parse_model(text.replace('"RANGES"', "[[-infinity, 0], [3, infinity]]"))
    assert calls(model) == [("c", ("set", (-INFINITY, 0), (3, INFINITY)))]


def test_a_right_hand_side_makes_an_alias():
    alias = {"type": "int", "domain": [[1, 2]], "rhs": "x"}
    model = parse_model(with_sections(variables={"x": {"type": "int"}, "y": alias}, output=["y"]))
    assert calls(model) == [("set_in", "x", ("set", (1, 2)))]
    assert meaning(model)["outputs"] == [("y", ["x"], [])]


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"variables": []}, "expected '{', found '['"),
        ({"variables": {"x": 1}}, "a variable must be an object"),
        ({"variables": {"x": {}}}, "'type' must be a string"),
        ({"variables": {"x": {"type": "real"}}}, "'real' is not a type of variable"),
        ({"variables": {"x": {"type": "float", "domain": [[0.5, "a"]]}}}, "the ends of a range"),
        ({"variables": {"x": {"type": "set of int"}}}, "turns sets into Booleans"),
        ({"variables": {"x": {"type": "int", "domain": [1, 2]}}}, "list of [low, high] pairs"),
        ({"variables": {"x": {"type": "int", "domain": [[1, "9"]]}}}, "must be integers"),
        ({"arrays": {"x": {"a": []}}}, "'x' is declared twice"),
        ({"arrays": {"a": {"a": [10**100]}}}, "limit of 100 digits"),
        ({"constraints": [{"id": "c", "args": ["ghost"]}]}, "'ghost' is not declared"),
        ({"constraints": [{"id": "c", "args": [None]}]}, "expected a name, a number"),
        ({"constraints": [{"id": "c", "args": [float("nan")]}]}, "expected a name, a number"),
        ({"constraints": [{"id": "c", "args": [{"set": [[1.0, 2]]}]}]}, "1.0 is a float"),
        ({"constraints": [{"id": "c"}]}, "'args' must be a list"),
        ({"output": ["ghost"]}, "'ghost' is not declared"),
        ({"solve": {"method": "guess"}}, "must be satisfy, minimize or maximize"),
        ({"solve": {"method": "maximize"}}, "no 'objective' to maximize"),
    ],
)
def test_mistake(sections, cause):
    message = outcome(parse_model, with_sections(**sections))
    assert message.startswith("<text>:1:")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"n": 3}', "1:1: FlatZinc in JSON needs the key 'variables'"),
        ('{"solve": 1,\n "solve": 2}', "2:2: the key 'solve' appears twice"),
        ('{"a": 1}\n{}', "2:1: invalid JSON: expected the end of the file, found '{'"),
        ('{"a":\n "open', "2:2: invalid JSON: Unterminated string"),
        pytest.param('{"a": ' + "[" * 10**6, "1:8: brackets are nested deeper", id="deep"),
        pytest.param('{"a": ' + "9" * 5000, "1:7: an integer is longer", id="long"),
    ],
)
def test_malformed_json(text, message):
    assert outcome(parse_model, text).startswith(f"<text>:{message}")


def test_a_json_file_name_is_enough_to_expect_json():
    with pytest.raises(UserError, match=r"model\.fzn\.json:1:1: invalid JSON"):
        parse_model("[]", "model.fzn.json")


def test_a_file_cut_short_is_never_read():
    for end in range(len(COMPILED_JSON.rstrip())):
        assert isinstance(outcome(parse_model, COMPILED_JSON[:end]), str)
