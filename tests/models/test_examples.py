"""The example models are solved to the optimum that Gecode proves."""

import subprocess
import sys
from pathlib import Path

import pytest

from fzn_backend.workbench.driver.problem import Problem

MODELS = Path(__file__).parents[2] / "models"
LAST_LINES = {
    "allocation/spring-fair.dzn": "Misfit: 2. Not at their first choice: 5.",
    "courses/mathematics.dzn": "Cost: 8",
    "paper/example1.dzn": "Violation: 0",
    "paper/example2.dzn": "Violation: 1",
    "roster/flu-week.dzn": "Cost: 30",
    "roster/half-term.dzn": "Cost: 50",
    "sequencing/bicycles.dzn": "Cost: 1",
    "timetable/summer-school.dzn": "Cost: 4",
}


def test_every_instance_is_listed():
    found = {path.relative_to(MODELS).as_posix() for path in MODELS.glob("*/*.dzn")}
    assert found == set(LAST_LINES)


@pytest.mark.parametrize("instance", LAST_LINES)
def test_optimum(solver, instance):
    data = MODELS / instance
    (model,) = data.parent.glob("*.mzn")
    lines = solver.output(model, data).splitlines()
    assert lines[-3:] == [LAST_LINES[instance], "----------", "=========="]


def test_the_ward_has_the_workbook_that_its_program_writes(tmp_path):
    ward, fresh = MODELS / "ward", tmp_path / "january.xlsx"
    subprocess.run([sys.executable, ward / "make_workbook.py", fresh], check=True)
    stored, written = (Problem.read(ward / "ward.mzn", [x]) for x in (ward / fresh.name, fresh))
    assert stored.files == written.files and not stored.warnings
