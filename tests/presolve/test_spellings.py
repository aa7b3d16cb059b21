"""Three problems as many modellers would write them: each spelling must give the same structure.

The files whose names begin with `_` are what the spellings share.
"""

from pathlib import Path

import pytest

from fzn_backend.model.constraints import AllDifferent, Regular, Rule
from fzn_backend.model.variables import Choice, Operation
from tests.presolve.plain_model import presolved

FOLDER = Path(__file__).parent / "spellings"


def spellings(problem):
    return [path.stem for path in sorted((FOLDER / problem).glob("[a-z]*.mzn"))]


def understood(native, problem, spelling, data="small.dzn"):
    folder = FOLDER / problem
    model = presolved(native.flatzinc(folder / f"{spelling}.mzn", folder / data))
    assert not model.is_infeasible
    assert not any(isinstance(each, Operation) for each in model.variables)
    assert all(isinstance(each, (Rule, AllDifferent, Regular)) for each in model.constraints)
    return model


def penalties(model):
    """How many there are, all of them on plain sums over the choices."""
    priced = [variable for variable, _ in model.objective.terms if variable.inputs()]
    assert all(isinstance(each, Choice) for total in priced for each in total.inputs())
    return len(priced)


def open_choices(choices):
    """MiniZinc leaves a fixed variable out of some spellings only."""
    return sum(choice.allowed[0][0] < choice.allowed[-1][1] for choice in choices)


@pytest.mark.parametrize("spelling", spellings("roster"))
def test_a_roster_has_a_block_for_each_employee_and_a_soft_gcc_for_each_day(native, spelling):
    model = understood(native, "roster", spelling)
    assert [open_choices(block) for block in model.blocks] == [13] * 5
    assert penalties(model) == 14 * 3
    unit = model.cost_unit()
    prices = [
        sorted((count.shortage_cost // unit, count.excess_cost // unit) for count in group.counts)
        for group in model.quota_groups
    ]
    assert prices == [[(100, 1), (100, 2), (100, 3)]] * 14


@pytest.mark.parametrize("spelling", ["integer-program", "clauses", "sets-of-days"])
def test_two_shifts_of_a_day_are_told_from_a_forbidden_succession(native, spelling):
    model = understood(native, "roster", spelling, "two-shifts.dzn")
    assert [open_choices(block) for block in model.blocks] == [13] * 4
    assert [len(group.counts) for group in model.quota_groups] == [2] * 14


@pytest.mark.parametrize("spelling", ["sets-of-days", "sets-of-staff"])
def test_blocks_are_in_the_order_of_the_days(native, spelling):
    model = understood(native, "roster", spelling)
    days = {
        choice: day
        for day, group in enumerate(model.quota_groups)
        for count in group.counts
        for choice in count.choices
    }
    for block in model.blocks:
        worked = [days[choice] for choice in block if choice in days]
        assert len(worked) == 13
        # A day that is only one place out does no harm, and may stay there.
        assert all(abs(worked.index(day) - place) <= 1 for place, day in enumerate(sorted(worked)))


@pytest.mark.parametrize("spelling", spellings("projects"))
def test_the_projects_are_one_soft_gcc(native, spelling):
    model = understood(native, "projects", spelling)
    assert open_choices(model.choices) == 11
    assert penalties(model) <= 5
    (group,) = model.quota_groups
    quotas = sorted((len(count.choices), count.lbound, count.ubound) for count in group.counts)
    assert quotas == [(4, 3, 3), (4, 3, 4), (4, 4, 4), (9, 0, 1), (9, 1, 1)]


@pytest.mark.parametrize("spelling", spellings("timetable"))
def test_a_timetable_has_a_soft_gcc_for_each_class_and_each_period(native, spelling):
    model = understood(native, "timetable", spelling)
    assert open_choices(model.choices) == 29
    assert penalties(model) <= 45
    assert len(model.quota_groups) == (0 if spelling == "library" else 5 + 6)
