"""The generated benchmarks stay the same, so that recorded figures can be repeated."""

import re

import pytest

from benchmarks.soft.generate import data_text, write_suite


def test_the_seed_decides_the_data():
    assert data_text("timetable", 6, seed=2) == data_text("timetable", 6, seed=2)
    assert data_text("timetable", 6, seed=2) != data_text("timetable", 6)


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("suite")
    write_suite(folder)
    return folder


def test_a_projects_instance_has_its_known_optimum(native, suite):
    folder = suite / "projects"
    output = native.output(folder / "model.mzn", folder / "students0160.json")
    assert re.findall(r"violation = (\d+);", output)[-1] == "23"
    assert output.endswith("==========\n")


def test_a_timetable_has_a_constraint_for_each_class_and_period(native, suite):
    folder = suite / "timetable"
    names = native.constraints(folder / "model.mzn", folder / "classes06.json")
    assert names.count("fzn_soft_gcc") == 6 + 20
