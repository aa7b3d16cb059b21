"""A rule that is switched off leaves nothing in force.

A seeded sample of the table runs by default, and all of it with FZN_BACKEND_INSTANCES=1000.
"""

import json
import os
import random
import re
import threading
from pathlib import Path

import pytest

from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.flatten import Flattener
from fzn_backend.workbench.planning.explain.parts import solve_rules
from fzn_backend.workbench.planning.explain.rulebook import Rulebook
from fzn_backend.workbench.planning.task import Task
from tests.workbench.explain.rule_table import BEYOND_A_SWITCH, RULES, VARIABLES
from tests.workbench.explain.support import LIBRARIES, can_beat, explained, gecode
from tests.workbench.support import write

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "30"))


def sample(count, always=()):
    cases = [*random.Random(count).sample(RULES, min(count, len(RULES))), *always]
    return pytest.mark.parametrize(("helpers", "rule"), cases, ids=[rule for _, rule in cases])


def declarations_and_assignments(helpers, rule):
    """Between them, the assignments give every value to every variable that the rule reads."""
    used = {
        name: each for name, each in VARIABLES.items() if re.search(rf"\b{name}\b", helpers + rule)
    }
    choices = [
        [f"{entry} = {value}" for value in values]
        for _, entries, values in used.values()
        for entry in entries
    ]
    rng = random.Random(rule)
    assignments = [[each[k % len(each)] for each in choices] for k in range(6)]
    assignments += [[rng.choice(each) for each in choices] for _ in range(4)]
    declarations = "".join(f"{kind}: {name};\n" for name, (kind, _, _) in used.items())
    return declarations + helpers, assignments


def constraints(texts):
    return "".join(f"constraint {text};\n" for text in texts)


def possible(model, alternatives):
    """The number of each list of constraints with which Gecode solves the model."""
    guarded = (f"pick = {k} -> ({c})" for k, each in enumerate(alternatives) for c in each)
    # It has no output item, as Gecode may leave a variable open that it need not print.
    text = f"""{model} var 0..{len(alternatives) - 1}: pick; {constraints(guarded)}
        solve :: int_search([pick], input_order, indomain_min) maximize pick;"""
    return {int(number) for number in re.findall(r"pick = (\d+)", gecode(text, "-a"))}


@sample(COUNT)
def test_a_rule_that_is_off_forbids_nothing(helpers, rule):
    declarations, assignments = declarations_and_assignments(helpers, rule)
    pins = dict.fromkeys(pin for assignment in assignments for pin in assignment)
    model = write("model.mzn", LIBRARIES + declarations + constraints([rule, *pins]))
    budget = Budget(threading.Event())
    marked = Flattener(Task(Problem.read(model, [])), Path.cwd()).with_rules(budget)
    book = Rulebook(marked, budget)
    by_text = {each.excerpt.text: each for each in book.rules}
    for assignment in assignments:
        assert solve_rules(book, [by_text[pin] for pin in assignment], budget).has_solution


# MiniZinc 2.6 aborts on it, once its variables are pinned.
ABORTING = ("", "roots(array1d(0..3, x ++ [1]), s[1], s[2])")


@sample(COUNT // 6 if len(RULES) > COUNT else COUNT, [*BEYOND_A_SWITCH, ABORTING])
def test_a_conflict_names_the_rule_and_gecode_agrees(helpers, rule):
    declarations, assignments = declarations_and_assignments(helpers, rule)
    model = f'{declarations} constraint :: "tested" {rule};\n'
    allowed = possible(model, assignments)
    forbidden = [each for number, each in enumerate(assignments) if number not in allowed]
    if not forbidden:
        assert explained(model + constraints(assignments[0])).status == "solution"
        return
    found = explained(model + constraints(forbidden[0]))
    assert found.conflict_is_minimal and not found.notes
    assert "tested" in [each.name for each in found.conflict]
    pins = [each.text for each in found.conflict if each.name != "tested"]
    fewer = [[other for other in pins if other != pin] for pin in pins]
    assert possible(model, [*fewer, pins]) == set(range(len(pins)))


OVENS = "array[1..3] of var 0..9: start; array[1..3] of var 0..3: bake; var 1..6: power"


@pytest.mark.parametrize("flags", [[], ["--follow-annotation"], ["-p", "2"]])
def test_a_capacity_that_one_task_exceeds(command, flags):
    model = f"""{LIBRARIES} {OVENS};
        constraint :: "ovens" cumulative(start, [1, 2, 3], [4, 5, 4], power);
        constraint :: "fuse" power < 5; solve minimize sum(start);"""
    found = json.loads(command("explain", write("model.mzn", model), "--json", *flags).out)
    assert [rule["name"] for rule in found["conflict"]] == ["ovens", "fuse"]


@pytest.mark.parametrize(
    "rule",
    [
        "cumulative(start, bake, [4, 7, 4], 6)",
        "all_different([start[1], start[2], [7, 8][bake[2] + 2]])",
    ],
)
@pytest.mark.parametrize("goal", ["minimize 3 - bake[2]", "minimize lost"])
def test_a_reason_names_the_rule_that_narrows_its_term(rule, goal):
    declarations = f"{OVENS}; var 0..20: lost"
    found = explained(f"""{declarations}; constraint {rule};
        constraint lost = 2 * (3 - bake[2]) + power - 1; solve {goal};""")
    (reason,) = [each for each in found.reasons if "bake" in each.terms[0].text]
    assert rule in [each.text for each in reason.rules] and not found.notes
    assert reason.bound > 0 and not can_beat(declarations, reason)


def test_a_let_that_fails_around_its_rules():
    found = explained("""array[1..2] of int: cap = [3, 4]; array[1..3] of var 0..9: load;
        constraint load[1] > 0;
        constraint :: "cap" forall(i in 1..3)(let { int: most = cap[i] } in load[i] <= most);""")
    assert [rule.name for rule in found.conflict] == ["cap"]


def test_a_check_that_the_solver_refuses_is_not_blamed_on_the_time():
    found = explained("""var 0..3: crew; var 0.0..9.0: pay;
        constraint pay = max(int2float(crew), 2.0); constraint pay <= 1.0;""")
    assert len(found.conflict) == 2 and not found.conflict_is_minimal
    assert ["the solver cannot decide" in note for note in found.notes] == [True]


def test_booleans_that_are_linked_to_a_set():
    declarations = "var set of 1..3: team; array[1..3] of var bool: works"
    found = explained(f"""{declarations}; constraint link_set_to_booleans(team, works);
        constraint exists(works); solve minimize card(team);""")
    (reason,) = found.reasons
    assert (reason.bound, len(reason.rules)) == (1, 2) and not can_beat(declarations, reason)
