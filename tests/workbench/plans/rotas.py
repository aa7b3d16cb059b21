"""Small rotas of several shapes, and a way to run a command for its JSON."""

import json

from tests.workbench.support import write

# Booleans in three dimensions, with a slack and a total that only constraints define.
DESKS = """
enum STAFF = {Ann, Bo, 'Cy-Öz'}; set of int: DAY = 1..3; enum DESK = {Front, Back};
array[STAFF, DAY, DESK] of var bool: works;
array[DAY, DESK] of var 0..1: short;
array[STAFF] of var 0..3: load;
constraint :: "one desk" forall(s in STAFF, d in DAY)(sum(k in DESK)(works[s, d, k]) <= 1);
constraint :: "cover" forall(d in DAY, k in DESK)(sum(works[.., d, k]) + short[d, k] >= 1);
constraint forall(s in STAFF)(load[s] = sum(d in DAY, k in DESK)(works[s, d, k]));
constraint :: "contract" forall(s in STAFF)(load[s] <= 2);
constraint :: "leave" forall(k in DESK)(not works[Bo, 1, k]);
var int: gaps = sum(short);
var int: wishes = sum(k in DESK)(works[Ann, 1, k]);
"""
WEIGHTED = DESKS + "solve minimize 10 * gaps + wishes;"
RANKED = DESKS + (
    'include "experimental.mzn";'
    "solve :: goal_hierarchy([int_min_goal(gaps), int_min_goal(wishes)]) satisfy;"
)
# Sets of staff, an optional value, and a count of a slice, on which MiniZinc 2.6 can abort.
TEAMS = """
enum STAFF = {Ann, Bo, Cy};
array[1..2] of var set of STAFF: team;
var opt STAFF: standby;
array[1..2, 1..2] of var STAFF: lead;
constraint :: "size" forall(d in 1..2)(card(team[d]) <= 2);
constraint :: "rest" team[1] intersect team[2] = {};
constraint :: "standby" absent(standby) \\/ not (deopt(standby) in team[1]);
constraint :: "lead" forall(d in 1..2)(count(lead[.., d], Ann) <= 1);
solve maximize sum(d in 1..2)(5 * card(team[d]) + count(lead[.., d], Ann)) + occurs(standby);
"""
TEAM_PLAN = {"team": [["Ann"], ["Bo"]], "standby": None, "lead": [["Bo", "Bo"], ["Bo", "Cy"]]}


def desks(*days):
    """A plan from who is at the front and at the back on each day."""
    names = ("Ann", "Bo", "Cy-Öz")
    return {"works": [[[name == at for at in day] for day in days] for name in names]}


def plan_file(values, name="plan.json"):
    return write(name, json.dumps(values))


def as_json(command, name, model, *options):
    outcome = command(name, write("m.mzn", model), *options, "--json")
    return json.loads(outcome.out) | {"code": outcome.code}
