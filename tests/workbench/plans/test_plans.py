"""A plan means the same to MiniZinc, and to Python."""

import json
from pathlib import Path

import pytest

from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.files import plan_of_solution, read_plan, save_plan
from fzn_backend.workbench.planning.plans.plan import Plan
from tests.workbench.data.support import read, run
from tests.workbench.plans.support import LENA, STORED, VALUES, sample
from tests.workbench.support import write

# The sample's own numbers have too many digits for the solver.
TAME = {"rate": -0.25, "large": 12}


def solvable():
    text = (STORED / "everything.mzn").read_text(encoding="utf-8")
    return text.replace("var int: large", "var 0..99: large") + "constraint rate = -0.25;"


def test_fixed_cells_come_back_in_each_form_of_solution(command):
    problem = read(solvable())
    plan = Plan.of_python(Decisions(problem), VALUES | TAME)
    fixed = "".join(f"constraint {cell.holds};" for cell in plan.cells())
    solution = plan_of_solution(plan.decisions, run(problem.with_file("f.mzn", fixed)).solution)
    assert solution.open_count == 0 and not plan.changes_to(solution)
    printed = command("solve", write("m.mzn", solvable() + fixed), "--json").out
    assert plan_of_solution(plan.decisions, json.loads(printed)["solution"]) == solution
    assert read_plan(write("p.json", printed), plan.decisions) == solution


def test_a_plan_in_dzn_is_data_for_minizinc():
    plan = Plan.of_python(Decisions(read(solvable())), VALUES | TAME)
    save_plan(plan, Path("p.dzn"))
    tests = " /\\ ".join(f"fix({cell.holds})" for cell in plan.cells())
    problem = read(solvable() + f'output ["holds: \\({tests})"];', "p.dzn")
    assert "holds: true" in run(problem, "--output-output-item").solution


def test_decisions_are_the_variables_without_a_definition():
    model = """
    int: n; array[1..n] of var 1..2: x :: no_output; var 1..2: y; var 1..2: given; var 1..2: late;
    var int: total :: add_to_output = sum(x); late = 1;
    function var int: f(var int: a) = let { var 1..2: local } in a;
    """
    problem = read(model, write("d.dzn", "n = 2; given = 1;"))
    decisions = Decisions(problem)
    assert {name: shape.size for name, shape in decisions.items()} == {"x": 2, "y": 1}
    assert plan_of_solution(decisions, run(decisions.shown_by(problem)).solution).open_count == 0


@pytest.mark.parametrize("data", [{"N": ["O'Neil", "x"]}, '{"N": ["O\'Neil", "y"]}'])
def test_a_label_that_minizinc_cannot_spell(data):
    problem = read(
        "enum N; array[N] of var 1..3: x;", write("d.json", data) if isinstance(data, str) else data
    )
    decisions = Decisions(problem)
    first, second = Plan.of_python(decisions, {"x": [2, 9]}).cells()
    assert (first.name, first.is_allowed, second.is_allowed) == ("x[O'Neil]", True, False)
    rule = decisions.with_identifiers(f"x['O'Neil'] = 2 /\\ x[\"{second.labels[0]}\"] = 3")
    problem = problem.with_file("more.mzn", f"constraint {rule} /\\ {first.holds};")
    solution = plan_of_solution(decisions, run(problem).solution)
    assert list(solution["x"].values()) == [2, 3]


def test_values_by_label_and_as_frames():
    plan = sample()
    assert plan["roster"]["Ann", 1] == plan["roster"]["Ann"][1] == "Late shift"
    assert plan.frame("roster").loc[LENA].tolist() == ["@home", None, "Off"]
    assert plan.frame("is_used").loc[("SPARE 1", "Own(2)"), -1] is True
    assert plan.frame("day_off")["day_off"][LENA] == 4
    assert plan.frame("large").shape == (1, 1) and plan.frame("nothing").empty
    names = ("roster", "is_used", "Team")
    again = Plan.of_python(plan.decisions, {name: plan.frame(name) for name in names})
    assert all(again[name] == plan[name] for name in names)
    with pytest.raises(KeyError, match="did you mean roster"):
        plan["rooster"]
