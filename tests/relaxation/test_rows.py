"""Each family of rows, against enumeration: no bound is too high, and each pays where it should."""

import random
from itertools import product

import pytest

from fzn_backend.audit.rows import RowAudit
from fzn_backend.audit.walk import Sampler
from fzn_backend.errors import UnsuitableError
from fzn_backend.model.evaluation import evaluate
from fzn_backend.relaxation.branch_and_bound import BranchAndBound
from fzn_backend.relaxation.linear import encoding, linearisation, working_set
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import members
from tests.presolve.plain_model import presolved
from tests.relaxation.allocations import KINDS, Allocation
from tests.relaxation.support import COUNT, idle_clock

_MOST_STEPS = 60


def audited(text):
    model = presolved(text)
    possible = [choice.allowed for choice in model.choices]
    relaxation = LinearRelaxation(model, possible, idle_clock())
    audit = RowAudit(relaxation.program, Sampler(model, possible, RandomGenerator(0), idle_clock()))
    relaxation.audit_rows = audit.check_new_rows
    return relaxation, audit


def check_all_assignments(audit):
    model = audit.sampler.model
    for values in product(*map(members, audit.sampler.possible)):
        audit.check_assignment(evaluate(model, list(values)))


def bound_after(text, nodes, cutoff=1 << 100):
    search = BranchAndBound(audited(text)[0])
    while search.node_count < nodes and not search.is_finished():
        search.step(cutoff)
    return min(search.bound(), cutoff)


def check_kind(kind, seeds):
    """Returns for how many the tree reached the optimum."""
    reached = 0
    for seed in seeds:
        made = kind(random.Random(seed))
        optimum = made.optimum()
        if optimum is None:
            continue
        try:
            relaxation, audit = audited(made.flatzinc())
        except UnsuitableError:
            continue
        search = BranchAndBound(relaxation)
        for _ in range(_MOST_STEPS):
            search.step(optimum + 1)
            assert search.bound() <= optimum, seed
        reached += search.bound() == optimum
        check_all_assignments(audit)
    return reached


@pytest.mark.parametrize("kind", KINDS)
def test_no_row_cuts_off_a_solution(kind):
    assert check_kind(kind, range(COUNT // 20)) > 0


@pytest.mark.parametrize("kind", KINDS)
def test_nor_does_one_with_long_sums_and_columns_priced_in(kind, monkeypatch):
    monkeypatch.setattr(linearisation, "_LONGEST_SHORT_SUM", 1)
    monkeypatch.setattr(working_set, "_MOST_COLUMNS_AT_ONCE", 0)
    monkeypatch.setattr(working_set, "_FIRST_VALUES", 0)
    assert check_kind(kind, range(100, 100 + COUNT // 30)) > 0


@pytest.mark.parametrize("room", [10, 25, 40, 70])
def test_a_program_that_is_too_large_leaves_out_the_rest(room, monkeypatch):
    monkeypatch.setattr(encoding, "_MOST_ENTRIES", room)
    assert sum(check_kind(kind, range(room, room + COUNT // 100)) for kind in KINDS) > 0


def twenty_among_three():
    made = Allocation([range(1, 4)] * 20)
    return made, [made.load([1] * 20, k) for k in (1, 2, 3)]


def test_a_total_that_does_not_divide_leaves_a_spread():
    made, loads = twenty_among_three()
    made.pay([1, -1], [made.extreme("maximum", loads), made.extreme("minimum", loads)], None)
    assert bound_after(made.flatzinc(), 3) == 1


@pytest.mark.parametrize("weight", [1, 1_000_003])
def test_the_squares_of_loads_are_least_when_they_are_even(weight):
    made = Allocation([range(1, 4)] * 20)
    weights = [weight + (i == 0) for i in range(20)]
    loads = [made.load(weights, k) for k in (1, 2, 3)]
    made.pay([1] * 3, [made.call("int_times", load, load) for load in loads], None)
    share, rest = divmod(sum(weights), 3)
    even = rest * (share + 1) ** 2 + (3 - rest) * share**2
    assert even * 0.99999 < bound_after(made.flatzinc(), 1) <= even * 1.01


def test_a_variance_is_above_zero_if_the_total_does_not_divide():
    made = Allocation([range(1, 4)] * 12)
    for day, duty in product(range(4), (1, 2)):
        flags = [made.flag("int_eq_reif", x, duty) for x in made.xs[day::4]]
        made.post("int_lin_eq", [1, 1, 1], flags, 1)
    cells = [made.call("array_int_element", x, [2, 3, 0]) for x in made.xs]
    loads = [made.total([1] * 4, cells[4 * p : 4 * p + 4]) for p in range(3)]
    gaps = [made.total([3, -1, -1, -1], [load, *loads]) for load in loads]
    made.pay([1] * 3, [made.call("int_times", gap, gap) for gap in gaps], None)
    assert bound_after(made.flatzinc(), 1) == 1 + 1 + 4  # the loads are 7, 7 and 6


def test_tasks_at_one_moment_need_as_many_workers():
    made = Allocation([range(1, 13)] * 10)
    made.post("fzn_all_different_int", made.xs[:8])
    made.post("fzn_all_different_int", made.xs[5:])
    used = [made.flag("int_le_reif", 1, made.load([1] * 10, k)) for k in range(1, 13)]
    made.pay([1] * 12, used, None)
    assert bound_after(made.flatzinc(), 1) == 8


def test_a_room_is_taken_once_a_period():
    made = Allocation([range(1, 5)] * 7 + [range(1, 4)] * 7)
    slots = [made.total([3, 1], [made.xs[i], made.xs[7 + i]]) for i in range(7)]
    made.post("fzn_all_different_int", slots)
    made.pay([1] * 7, made.xs[7:], None)
    assert bound_after(made.flatzinc(), 1) == 4 * 1 + 3 * 2


def test_the_capacity_is_at_least_the_energy_over_the_time():
    made = Allocation([range(1, 9)] * 12 + [range(1, 30)])
    made.post("fzn_cumulative", made.xs[:12], [3] * 12, [2] * 12, made.xs[12])
    made.pay([1], made.xs[12:], None)
    assert bound_after(made.flatzinc(), 1) == 8  # 72 in 10
