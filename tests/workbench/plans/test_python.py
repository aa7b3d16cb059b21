"""`fzn_backend.solve`, `check` and `explain`."""

import minizinc
import numpy
import pandas
import pytest

import fzn_backend
from fzn_backend.errors import UserError
from tests.workbench.support import write

MODEL = """enum NURSE; enum SHIFT = {Off, On};
array[NURSE] of int: contract; array[1..2] of int: need;
array[NURSE, 1..2] of var SHIFT: roster; array[1..2] of var 0..9: short;
constraint :: "contract" forall(n in NURSE)(count(d in 1..2)(roster[n, d] = On) <= contract[n]);
constraint forall(d in 1..2)(count(roster[.., d], On) + short[d] >= need[d]);
solve minimize 2 * short[1] + short[2];
"""
DATA = {"contract": pandas.Series({"O'Neil": 2, "Bo": 1}), "need": numpy.array([2, 2])}


def test_a_result_by_label_goes_on_to_the_other_functions():
    model = write("m.mzn", MODEL)
    result = fzn_backend.solve(model, DATA)
    assert (result.status, result.objective, result["short"]) == ("optimal", 1, {1: 0, 2: 1})
    assert result["roster"] == {"O'Neil": {1: "On", 2: "On"}, "Bo": {1: "On", 2: "Off"}}
    assert not fzn_backend.check(model, DATA, plan=result).broken
    frame = result.frame("roster")
    frame.loc["Bo", 2] = "On"
    verdict = fzn_backend.check(model, DATA, plan={"roster": frame})
    assert ([rule.name for rule in verdict.broken], verdict.objective) == (["contract"], 0)
    found = fzn_backend.explain(model, DATA, from_plan=result, require='roster["O\'Neil", 1] = Off')
    assert found.requirement.cost == 2
    assert [each.cell for each in found.changes] == ["roster[O'Neil, 1]"]
    found.save("p.csv")
    again = fzn_backend.solve(model, DATA, from_plan="p.csv", keep="roster[.., 1]")
    assert again["roster"]["O'Neil", 1] == "Off"


def test_an_instance_of_the_minizinc_package():
    model = minizinc.Model()
    model.add_string(
        MODEL.replace("count(roster[.., d], On)", "sum(n in NURSE)(roster[n, d] = On)")
    )
    instance = minizinc.Instance(fzn_backend.minizinc_solver(), model)
    instance["NURSE"], instance["contract"] = ["Ann", "Bo"], [1, 0]
    result = fzn_backend.solve(instance, {"need": [1, 1]})
    assert result["roster"]["Ann"] == {1: "On", 2: "Off"}
    assert fzn_backend.check(instance, {"need": [1, 2]}, plan=result).objective == 2


def test_errors_name_the_cause():
    model = write("m.mzn", MODEL)
    with pytest.raises(UserError, match="a model is a file's path"):
        fzn_backend.solve(DATA)
    with pytest.raises(UserError, match="time_ms='long'"):
        fzn_backend.solve(model, DATA, time_ms="long")
    with pytest.raises(UserError, match="a plan is a file's path, a result, or a dict"):
        fzn_backend.check(model, DATA, plan=[1, 2])
    with pytest.raises(UserError, match="found no solution"):
        fzn_backend.solve(model, DATA, require="short[1] > 9")["roster"]
