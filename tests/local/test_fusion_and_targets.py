"""Fused penalties against the model's own, and targets against optima that are known."""

import random

import pytest

from fzn_backend.local.fusion import Fusion
from fzn_backend.local.targets import flat_terms, with_open_caps
from fzn_backend.model.evaluation import evaluate, value_of
from tests.local.problems import (
    Text,
    busy_days,
    fewest_workers,
    largest_load,
    least_capacity,
    sequence,
    stays,
)
from tests.local.support import any_value, medium_text, models, search_on
from tests.local.test_network import wander
from tests.presolve.plain_model import cost_of, presolved


def test_fused_penalties_cost_what_they_did_apart():
    rng, fused_count = random.Random(0), 0
    found = [presolved(each(rng)) for each in (busy_days, sequence) * 5]
    for model in found + [model for _, model in models(medium_text, 25)]:
        fused = Fusion(model, model.constraints).model
        fused_count += len(fused.objective.terms) < len(model.objective.terms)
        for _ in range(20):
            choices = [any_value(choice, rng) for choice in model.choices]
            cost = value_of(model.objective, evaluate(model, choices))
            assert value_of(fused.objective, evaluate(fused, choices)) == cost
    assert fused_count >= 10


def test_a_day_is_one_table_and_its_hours_are_relays():
    rng = random.Random(0)
    model = presolved(busy_days(rng))
    fused = Fusion(model, model.constraints).model
    nodes = wander(fused, rng, 200).nodes
    assert len(fused.objective.terms) == 4
    assert nodes.first_leaf - nodes.first_relay == 4 * 5


@pytest.mark.parametrize(
    ("text_of", "optimum"), [(fewest_workers, 5), (least_capacity, 8), (largest_load, 12)]
)
def test_targets_reach_a_flat_optimum_before_any_cooling(text_of, optimum):
    model = presolved(text_of(random.Random(0)))
    search = search_on(model)
    while search.best_cost() != optimum and not search.annealing.results:
        search.run(1)
    assert not search.annealing.results
    assert cost_of(model, search.best_choices()) == optimum


def test_maxima_that_share_operands_hand_their_caps_on_once():
    """There are about 10^26 paths from the last maximum to the first."""
    text = Text()
    x = text.array("x", 100, "0..999")
    ends = x[:3]
    for start in x[3:]:
        earlier = [text.define("int", "int_plus", ends[-lag], lag) for lag in (1, 2, 3)]
        ends.append(text.variable("0..100000"))
        text.post("array_int_maximum", ends[-1], [*earlier, start])
    text.post("fzn_all_different_int", x)
    text.costs.append(ends[-1])
    model = presolved(text.finish())
    assert len(with_open_caps(model.constraints, flat_terms(model))) == len(model.constraints)


@pytest.mark.parametrize("text_of", [busy_days, sequence, stays])
def test_ordinary_costs_get_no_target(text_of):
    assert flat_terms(presolved(text_of(random.Random(0)))) == []
