"""Holding what `solve` and `explain` report of one random model against its brute force."""

import re

from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.planning.explain import inquiry
from fzn_backend.workbench.planning.solve import running
from fzn_backend.workbench.planning.task import Changes, Task
from tests.workbench.soften.rules import SHIFTS, Plan


def task_of(drawn, folder):
    model = folder / "model.mzn"
    model.write_text(drawn.text, encoding="utf-8")
    return Task(Problem.read(model, []), Changes(drawn.arguments))


def check_solve(drawn, folder):
    result = running.search(task_of(drawn, folder), running.SolveRequest(flags=["-f"]))
    plan = None
    if values := result.solution:
        shifts = [SHIFTS.index(each["e"]) + 1 for each in values["s"]]
        plan = Plan(tuple(values["x"]), tuple(shifts), values["b"])
        assert set(values) == {"x", "s", "b", "total"}
    check(drawn, result, plan)


def check_explain(drawn, folder):
    found = inquiry.explain(task_of(drawn, folder), inquiry.Request(600_000, ["-f"], 600_000))
    plan = None
    if values := {array.name: array.values for array in found.arrays}:
        shifts = [SHIFTS.index(each) + 1 for each in values["s"]]
        plan = Plan(tuple(map(int, values["x"])), tuple(shifts), values["b"] == ["true"])
        for level in found.levels:
            total = sum(cost.cost for cost in level.costs) + level.constant
            assert total == level.objective or level.name.startswith("level"), level
    check(drawn, found, plan)
    assert found.conflict or plan, found.notes
    assert not [note for note in found.notes if "cannot" in note or "Not confirmed" in note], (
        found.notes
    )
    shown = str(found.as_dict()) + found.as_text() + found.as_html()
    assert not (ours := re.findall(r".{0,60}fzn_backend.{0,60}", shown)), ours


def check(drawn, result, plan):
    optimum = drawn.optimum()
    assert result.status == ("optimal" if optimum else "unsatisfiable"), result.status
    if not optimum:
        return
    assert drawn.costs(plan) == optimum, (plan, optimum)
    broken = sorted((each.name, each.violation) for each in result.broken)
    # A rule inside a predicate has the name of the constraint that calls it.
    assert broken == drawn.broken(plan), (plan, broken, drawn.broken(plan))
    assert result.violation == sum(violation for _, violation in broken)
    ranks = sum(weight is None for _, weight in drawn.options)
    signs = [1] * ranks + ([sign for sign, _ in drawn.goals] or [1])
    values = [sign * cost for sign, cost in zip(signs, optimum)]
    assert result.objective == result.bound == next(iter(values[ranks:]), None)
    if len(values) > 1 or ranks:  # the solver may find further ranks in a plain objective
        assert [(each.objective, each.bound) for each in result.levels] == list(zip(values, values))
