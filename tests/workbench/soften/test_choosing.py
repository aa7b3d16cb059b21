"""Which rules an option means, and what it refuses."""

import json
import re

import pytest

from fzn_backend.errors import UserError
from tests.workbench.support import write

MODEL = """\
include "globals.mzn";
array[1..3] of var 1..3: x;
constraint :: "high enough"
  forall(i in 1..3)(
    x[i] >= 5);
constraint (x[1] = 1) :: "first" \\/ x[2] = 1;
constraint :: "round" circuit(x);
predicate low(var int: a) = (a <= 1) :: "low" /\\ a >= 0;
constraint low(x[1]) /\\ (low(x[2]) \\/ low(x[3]));
constraint let {var 1..3: y} in (y = x[1]) :: "same" /\\ (y > 3) :: "more";
function var int: next(var int: a) = let {var 0..9: b; constraint b = a + 1} in b;
constraint :: "next" next(x[1]) <= 2;
"""


def solved(command, text, *options):
    arguments = [word for option in options for word in ("--soften", option)]
    return json.loads(command("solve", write("model.mzn", text), "--json", *arguments).out)


def broken(result):
    return [(rule["text"], rule["violation"]) for rule in result["broken"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["High enugh"], 'no constraint has this name: did you mean "high enough"?'),
        (["zzz"], 'the names are "high enough", "round", "low"'),
        (["round=-1"], "the weight is negative"),
        (["round=much"], "the weight after = is not a number"),
        (["round=1e30"], "the weight is too large"),
        (["round", "round=2"], "it is given twice"),
        (["round", "model.mzn:7"], 'this is the same rule as "round"'),
        (["x"], "a declaration always holds"),
        (["model.mzn:2"], "a declaration always holds"),
        (["model.mzn:99"], "no constraint starts on this line"),
        (["other.mzn:3"], "other.mzn is not one of the model's files: model.mzn"),
        (["first"], "at model.mzn:6 this names only a part of a rule"),
        (["low"], "the predicate low, which is also called as a part of a larger rule"),
        (["same", "more"], 'it shares a local variable with "same"'),
        (["next"], "`next` has a local variable without a definition"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(command, options, message):
    with pytest.raises(UserError, match=re.escape(message)):
        solved(command, MODEL, *options)


def test_a_global_that_cannot_be_reified_is_named(command):
    text = 'include "globals.mzn"; array[1..3] of var 1..3: x;\nconstraint circuit(x);'
    with pytest.raises(UserError, match=r"model.mzn:2 cannot give way, .* reify its circuit"):
        solved(command, text, "all")


def test_a_fault_of_the_model_is_not_blamed_on_softening(command):
    with pytest.raises(UserError, match=r"model.mzn:2:12: type error: undefined identifier `y'"):
        solved(command, "var 1..3: x;\nconstraint y > x;", "all")


@pytest.mark.parametrize("rule", ["high enough", "model.mzn:3", "model.mzn:4", "./model.mzn:5"])
def test_a_constraint_goes_by_its_name_and_its_lines(command, rule):
    result = solved(command, "\n".join(MODEL.splitlines()[:5]), rule)
    assert broken(result) == [(f"x[{i}] >= 5", 2) for i in (1, 2, 3)]
    assert {each["place"] for each in result["broken"]} == {"model.mzn:5"}


def test_the_other_conjuncts_stay_hard_and_a_computed_name_goes_by_its_start(command):
    text = """array[1..2] of var 0..9: x;
        constraint forall(i in 1..2)((x[i] >= 7) :: "cover \\(i)" /\\ x[i] <= i);"""
    result = solved(command, text, "cover=2")
    assert [(each["name"], each["violation"]) for each in result["broken"]] == [
        ("cover 1", 6),
        ("cover 2", 5),
    ]
    assert (result["violation"], result["objective"]) == (11, 22)


def test_a_name_may_hold_an_equals_sign(command):
    text = 'var 1..3: x; constraint :: "x=5" x = 5;'
    assert solved(command, text, "x=5")["objective"] is None
    assert solved(command, text, "x=5=1.5")["objective"] == 3


def test_a_rule_in_a_predicate_of_an_included_file(command):
    write("parts/rules.mzn", "predicate fits(var int: a) =\n  a >= 8 /\\\n  a <= 2;")
    text = 'include "parts/rules.mzn"; var 0..9: x; constraint fits(x);'
    result = solved(command, text, "parts/rules.mzn:3")
    assert (result["solution"], broken(result)) == ({"x": 8}, [("fits(x): a <= 2", 6)])


def test_a_hard_rule_keeps_the_local_variable_that_it_shares_with_a_soft_one(command):
    text = 'var 0..3: x; constraint let {var 0..9: y} in y = 2 * x /\\ (y >= 9) :: "far";'
    for rule in ("far", "all"):
        result = solved(command, text, rule)
        assert (result["solution"], broken(result)) == ({"x": 3}, [("y >= 9", 3)])


def test_all_keeps_definitions_and_drops_what_only_helps_the_search(command):
    text = """include "globals.mzn";
        array[1..2] of var 1..2: x; var 0..99: total; array[1..1] of var 0..9: ones;
        constraint total = 10 * x[1];
        constraint global_cardinality(x, [1], ones);
        constraint total >= 25 /\\ 10 * ones[1] >= 30;
        constraint total = 10 * x[2] + 11;
        constraint symmetry_breaking_constraint(x[1] <= x[2]);
        constraint redundant_constraint(total > 20);"""
    result = solved(command, text, "all")
    assert result["solution"] == {"x": [2, 1], "total": 20, "ones": [1]}
    assert [violation for _, violation in broken(result)] == [5, 20, 1]


def test_what_is_not_an_integer_is_broken_by_1(command):
    text = """include "globals.mzn";
        var opt 1..3: o; var set of 1..3: t; var 0..1: x;
        predicate large(var int: a) = let {var 5..9: z; constraint z = a} in true;
        constraint o = 7 /\\ t = {7} /\\ 7 in t /\\ 0.5 * x >= 7.5 /\\ large(x);"""
    assert [violation for _, violation in broken(solved(command, text, "all"))] == [1] * 5


def test_quotas_that_a_soft_gcc_refuses_and_quotas_on_optional_variables(command):
    text = """include "globals.mzn";
        array[1..2] of var 1..1: x; array[1..2] of var opt 1..2: y;
        constraint global_cardinality(x, [1, 1], [5, 0]) /\\ global_cardinality(x, [1], [4], [1]);
        constraint global_cardinality(y, [1, 2], [2, 2]) /\\ all_different(y);"""
    assert [violation for _, violation in broken(solved(command, text, "all"))] == [5, 3, 2]
