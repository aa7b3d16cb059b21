"""The whole search, alone and among the other strategies."""

import random

import pytest

from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import ENTRIES, NO_RESULT, ConstraintEntry
from fzn_backend.errors import UnsuitableError
from fzn_backend.local.search import LIMITS, NOTHING, ORDERS
from fzn_backend.model.constraints import Opaque
from fzn_backend.solving.runner import IS_COMPILED
from tests.local.problems import Text, sequence, timetable
from tests.local.support import models, penalty_text, search_on
from tests.presolve.plain_model import assignment_count, cost_of, costs_by_solution, presolved
from tests.search.support import run_alone, strategies_for

only_compiled = pytest.mark.skipif(not IS_COMPILED, reason="whole cycles take too long")


def test_it_reaches_the_optimum_of_small_models_and_reports_its_true_cost():
    solved = 0
    for seed, model in models(penalty_text, 60):
        if assignment_count(model) > 1000:
            continue
        try:
            search = search_on(model, may_omit=NOTHING)
        except UnsuitableError:
            continue
        optimum = min(costs_by_solution(model).values(), default=None)
        for _ in range(1 if optimum is None else 600):
            search.run(50_000)
            if search.best_cost() == optimum:
                break
        assert search.best_cost() == optimum, seed
        if optimum is not None:
            assert cost_of(model, search.best_choices()) == optimum, seed
            solved += 1
    assert solved > 20


def test_a_seed_decides_the_walk():
    model = presolved(sequence(random.Random(0)))

    def position(seed):
        search = search_on(model, seed)
        search.run(20_000)
        return search.walk.network.choices()

    assert position(1) == position(1) != position(2)


@pytest.mark.parametrize(("is_symmetric", "omits"), [(True, ORDERS), (False, NOTHING)])
def test_only_an_order_that_breaks_a_symmetry_is_dropped(is_symmetric, omits):
    model = presolved(timetable(random.Random(0), is_symmetric=is_symmetric))
    search = search_on(model)
    search.run(300_000)
    assert search.omits == omits
    assert cost_of(model, search.best_choices()) == search.best_cost()


def rarely_bound_total():
    """Nearly any assignment keeps the limit on the total of the costs, but the cheapest do not."""
    text = Text()
    x = text.array("x", 12, "1..9")
    gaps = [text.total([1, -1], pair, "-8..8") for pair in zip(x[::2], x[1::2])]
    text.costs += [text.define("0..8", "int_abs", gap) for gap in gaps]
    text.post("int_lin_le", [-1] * 5, text.costs[:5], -2)
    return text.finish()


def test_a_limit_that_was_left_out_comes_back_when_the_engine_refuses_a_solution():
    assert search_on(presolved(rarely_bound_total())).omits == LIMITS
    progress, _, strategies = strategies_for(rarely_bound_total())
    for _ in range(30):
        if progress.best > 2:
            run_alone(strategies["local-search" if progress.has_solution() else "construction"], 1)
    assert progress.best == 2


def test_a_model_that_does_not_suit_it_retires_the_strategy():
    text = f"var 0..{2**55}: x; var 0..9: y; constraint int_ne(x, y); solve minimize x;"
    scheduler = strategies_for(text)[1]
    (account,) = [each for each in scheduler.accounts if each.name == "construction"]
    scheduler.give_turn(account)
    assert account not in scheduler.accounts


def test_a_constraint_without_an_evaluation_of_its_own_is_kept_by_its_definition(monkeypatch):
    (entry,) = ENTRIES["fzn_backend_circuit"]
    opaque = ConstraintEntry(entry.signature, entry.post, Meaning.OPAQUE, NO_RESULT, False)
    monkeypatch.setitem(ENTRIES, "fzn_backend_circuit", [opaque])
    model = presolved(
        """var 1..3: a; var 1..3: b; var 1..3: c;
        constraint fzn_backend_circuit([a, b, c], 1); solve minimize a;"""
    )
    assert [type(each) for each in model.constraints] == [Opaque]
    search = search_on(model)
    search.run(2_000_000)
    assert search.best_choices() == [2, 3, 1]


@only_compiled
def test_the_last_cycle_ends_at_the_deadline():
    search = search_on(presolved(sequence(random.Random(0))))
    annealing = search.annealing
    annealing.now = lambda: search.walk.work / 1e7
    annealing.deadline = 10.0
    ends = {}
    while annealing.now() < 11:
        search.run(1)
        ends.setdefault(len(annealing.results), annealing.now())
    *_, before, last = ends.values()
    assert before < 6 and last == pytest.approx(10.0, abs=0.05)
