"""The current MiniZinc flattens a model differently from the one that Debian has."""

import json

import pytest

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import read_nodes
from fzn_backend.workbench.planning.marking import evidence
from fzn_backend.workbench.planning.marking.sites import Scope
from tests.workbench.explain.support import explained
from tests.workbench.support import PROJECTS, write

pytestmark = pytest.mark.usefixtures("current_minizinc")

WEEK = """include "globals.mzn"; enum SHIFT = {Off, Day}; array[1..3, 1..2] of var SHIFT: roster;
constraint :: "cover" forall(d in 1..2)(count(roster[.., d], Day) >= 2);
constraint :: "leave" forall(n in 1..2)(roster[n, 2] = Off);
"""


def test_it_is_a_later_release(native):
    assert "version 2.1" in native.run("", "--version").stdout


@pytest.mark.parametrize(
    "count", ["count(x, v)", "sum(i in 1..6)(x[i] = v)", "global_cardinality(x, [1, 2, 3])[v]"]
)
def test_penalties_on_counts_are_recognised(native, count):
    flatzinc = native.flatzinc(f"""include "globals.mzn"; array[1..6] of var 1..3: x;
        solve minimize sum(v in 1..3)(max(0, 3 - {count}));""")
    model = presolve(parse_model(flatzinc, "model.fzn", lambda: None), lambda work: None)
    assert (len(model.choices), len(model.quota_groups)) == (6, 1)


def test_a_soft_constraint_has_its_bottlenecks():
    (reason,) = explained(PROJECTS).reasons
    assert (reason.bound, [each.amount for each in reason.bottlenecks]) == (2, [1, 1])


def test_a_conflict_with_its_count():
    found = explained(WEEK)
    assert [rule.name for rule in found.conflict] == ["cover", "leave", "leave"]
    assert [(each.limit, each.reach) for each in found.conflicts[0].counts] == [(2, 1)]
    assert found.notes == []


def test_the_evidence_has_the_bounds_of_a_sum(native):
    model = "array[1..2] of bool: free = [true, false]; array[1..2] of var bool: on;"
    rule = read_nodes("sum(n in 1..2 where free[n])(on[n]) >= 2")
    tag = evidence.tracing(Outline({"m": model}), '"tag"', rule, Scope("m"), sides=True)
    model += f"""test fzn_backend_is_wanted(string: tag) = true;
        constraint if fzn_backend_is_wanted({tag}) then on[2] else true endif;"""
    message = json.loads(native.run(model, "-c", "--json-stream").stdout)["message"]
    assert evidence.Evidence.read(message)[1].sides == [">=", "0", "1", "2", "2"]


def test_a_rule_gives_way(command):
    found = json.loads(command("solve", write("m.mzn", WEEK), "--soften", "cover", "--json").out)
    assert (found["status"], found["violation"]) == ("optimal", 1)
    assert [rule["indices"] for rule in found["broken"]] == [{"d": "2"}]


def test_a_plan_is_checked(command):
    plan = write("plan.csv", "roster,1,2\n1,Day,Day\n2,Day,Off\n3,Off,Day\n")
    outcome = command("check", write("m.mzn", WEEK), "--plan", plan, "--json")
    assert [rule["name"] for rule in json.loads(outcome.out)["broken"]] == ["leave"]
