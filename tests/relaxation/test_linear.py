"""The linear relaxation's bounds, against enumeration."""

import random
from contextlib import suppress
from itertools import product
from operator import ge, mul

import pytest

from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.branch_and_bound import BranchAndBound
from fzn_backend.relaxation.linear import linearisation, nonlinear, working_set
from fzn_backend.relaxation.linear.encoding import Listed
from fzn_backend.relaxation.linear.program import PRECISION, Certificate, Form, Program
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.relaxation.simplex import SimplexError
from tests.presolve.plain_model import costs_by_solution, presolved
from tests.relaxation.support import COUNT, final_bound, idle_clock, samples


def random_program(rng):
    program = Program()
    program.offset = rng.randint(-5, 5)
    for _ in range(rng.randint(1, 3)):
        column = program.add_column(*sorted(rng.choices(range(-2, 3), k=2)))
        program.costs[column] = rng.randint(-4, 4) * rng.choice((1, 1, 2**70))
    for _ in range(rng.randint(1, 3)):
        form = Form(rng.randint(-1, 1))
        for column in range(len(program.costs)):
            form.add_column(column, rng.randint(-2, 2))
        limits = sorted(rng.choices(range(-3, 4), k=2))
        program.add_row(form, *[None if rng.random() < 0.3 else limit for limit in limits])
    return program


def keeps_to(row, point):
    total = sum(a * point[column] for column, a in zip(row.columns, row.coefficients))
    return (row.low is None or row.low <= total) and (row.high is None or total <= row.high)


def test_any_multipliers_give_a_true_certificate():
    tight = refuted = 0
    for seed in range(10 * COUNT):
        rng = random.Random(seed)
        program = random_program(rng)
        box = product(*[range(low, high + 1) for low, high in zip(program.lows, program.highs)])
        points = [point for point in box if all(keeps_to(row, point) for row in program.rows)]
        choices = [0, 1 << PRECISION, 1 << (PRECISION - 1), rng.getrandbits(PRECISION + 2), 2**99]
        multipliers = [rng.choice((1, -1)) * rng.choice(choices) for _ in program.rows]
        certificate = Certificate(program, multipliers, 1)
        for point in points:
            cost = program.offset + sum(c * x for c, x in zip(program.costs, point))
            assert certificate.bound() <= cost, seed
            tight += certificate.bound() == cost
        if Certificate(program, multipliers, 0).least > 0:
            assert not points, seed
            refuted += 1
    assert min(tight, refuted) > COUNT // 2


LOWER_LIMITS = {
    "as they are": [],
    "few values": [(linearisation, "_MOST_VALUES", 2)],
    "few corners": [(nonlinear, "_MOST_CORNERS", 2), (linearisation, "_LONGEST_SHORT_SUM", 1)],
    "sifting": [(working_set, "_MOST_COLUMNS_AT_ONCE", 0), (working_set, "_FIRST_VALUES", 0)],
}


@pytest.fixture(params=LOWER_LIMITS)
def relaxations(request, monkeypatch):
    """With lower limits, small models get the encodings of large ones."""
    for module, name, limit in LOWER_LIMITS[request.param]:
        monkeypatch.setattr(module, name, limit)
    found = []
    for sample in samples():
        try:
            found.append((sample, LinearRelaxation(sample.model, sample.possible, idle_clock())))
        except UnsuitableError:
            continue
    assert len(found) > COUNT // 3
    return found


def solve(relaxation, restrictions):
    relaxation.restrict(restrictions)
    while not relaxation.advance(1 << 100):
        pass
    return relaxation.bound


def restrictions_to(solution, relaxation):
    taken = {}
    for value, encoding in zip(solution, relaxation.encodings):
        if isinstance(encoding, Listed):
            for listed, column in encoding.columns.items():
                taken[column] = taken.get(column, 0) + (listed == value)
        else:
            (column,) = encoding.value.terms
            taken[column] = value
    return [(column, value, value) for column, value in taken.items()]


def test_no_bound_is_above_a_solution(relaxations):
    closed = 0
    for sample, relaxation in relaxations:
        with suppress(SimplexError):  # HiGHS refuses coefficients above 10^15
            if sample.costs:
                check_solutions(relaxation, sample)
            closed += final_bound(relaxation, sample) >= sample.optimum()
    assert closed > len(relaxations) // 2


@pytest.mark.parametrize("total", range(1, 6))
def test_a_sorted_set_may_have_a_sum_to_avoid(total):
    model = presolved(
        f"""var 0..3: x; var 0..3: y; constraint int_lt(x, y);
        constraint int_lin_ne([1, 1], [x, y], {total}); solve satisfy;"""
    )
    possible = [choice.allowed for choice in model.choices]
    relaxation = LinearRelaxation(model, possible, idle_clock())
    assert model.sorted_sets
    for solution in costs_by_solution(model):
        assert solve(relaxation, restrictions_to(solution, relaxation)) == 0


def test_a_cost_that_is_not_linearised_keeps_its_unit(monkeypatch):
    monkeypatch.setattr(nonlinear, "_MOST_CORNERS", 2)
    model = presolved(
        """var 0..3: x; var 0..3: y; var 1..7: index; var int: cost;
        constraint int_lin_eq([1, 1, -1], [x, y, index], -1); constraint int_le(2, index);
        constraint array_int_element(index, [50, 0, 40, 10, 30, 20, 60], cost);
        solve minimize cost;"""
    )
    possible = [choice.allowed for choice in model.choices]
    assert solve(LinearRelaxation(model, possible, idle_clock()), []) == 0


def check_solutions(relaxation, sample):
    for solution in sample.some_solutions(random.Random(sample.seed)):
        bound = solve(relaxation, restrictions_to(solution, relaxation))
        assert bound <= sample.costs[solution], sample.seed
    assert solve(relaxation, []) <= sample.optimum(), sample.seed
    least, reduced_costs = relaxation.reduced_costs()
    for solution, cost in sample.costs.items():
        paid = sum(amount for choice, value, amount in reduced_costs if solution[choice] == value)
        assert least + paid <= cost << PRECISION, sample.seed


def covering(rng):
    """Amounts at about equal prices that meet two needs. The last may serve only the first."""
    prices = [rng.randint(100, rng.choice((110, 400))) for _ in range(3)]
    rows = [[rng.randint(1, 3000) for _ in prices] for _ in range(2)]
    rows[1][2] *= rng.randint(0, 1)
    needs = [rng.randint(1, 4 * sum(row)) for row in rows]
    text = "var 0..5: a; var 0..5: b; var 0..5: c; var int: cost;"
    for row, need in zip(rows, needs):
        text += f"constraint int_lin_le({[-a for a in row]}, [a, b, c], {-need});"
    text += f"constraint int_lin_eq({[*prices, -1]}, [a, b, c, cost], 0); solve minimize cost;"
    totals = [
        [sum(map(mul, row, x)) for row in (prices, *rows)] for x in product(range(6), repeat=3)
    ]
    return text, min(cost for cost, *met in totals if all(map(ge, met, needs)))


def test_branching_reaches_the_optimum_with_rounded_slacks_and_equal_prices():
    quotients = 0
    for seed in range(COUNT // 2):
        text, optimum = covering(random.Random(seed))
        model = presolved(text)
        possible = [choice.allowed for choice in model.choices]
        search = BranchAndBound(LinearRelaxation(model, possible, idle_clock()))
        while not search.is_finished():
            search.step(optimum + 1)
            assert search.bound() <= optimum, seed
        assert search.bound() == optimum, seed
        quotients += any(getattr(each, "operator", "") == "div" for each in model.variables)
    assert quotients > COUNT // 10
