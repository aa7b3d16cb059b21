"""Weights are split into ranks only where that keeps the order of all values."""

import random
from itertools import product

import pytest

from fzn_backend.flatzinc.items import IntSet, Variable
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.levels.aims import leading_aim
from fzn_backend.solving.levels.hierarchy import read_hierarchy
from fzn_backend.solving.levels.ranks import WeightedSum, ranks_of
from fzn_backend.solving.levels.standing import Standing


def weighted_sum(terms, constant=0):
    """Of (weight, low, high)."""
    weights = {
        Variable(index, "x", False, IntSet([(low, high)]), False): weight
        for index, (weight, low, high) in enumerate(terms)
    }
    return WeightedSum(weights, constant)


def value_of(total, values):
    return total.constant + sum(weight * values[x.index] for x, weight in total.weights.items())


def test_ranks_add_up_to_the_sum_and_order_its_values():
    rng, splits = random.Random(1), 0
    for _ in range(400):
        terms = []
        for _ in range(rng.randint(2, 4)):
            weight = rng.choice([1, -1, 2, 3]) * rng.choice([1, 1, 10, 12, 100, 10_000])
            low = rng.randint(-2, 1)
            terms.append((weight + rng.choice([0, 0, 0, 1, -2]) or 1, low, low + rng.randint(0, 4)))
        whole = weighted_sum(terms, rng.randint(-300, 300))
        ranks = ranks_of(whole)
        splits += len(ranks) > 1
        rows = []
        for values in product(*[range(low, high + 1) for _, low, high in terms]):
            parts = [value_of(part, values) for _, part in ranks]
            assert sum(unit * n for (unit, _), n in zip(ranks, parts)) == value_of(whole, values)
            rows.append((value_of(whole, values), parts))
        assert sorted(rows) == sorted(rows, key=lambda row: row[1])
        assert len({total for total, _ in rows}) == len({tuple(parts) for _, parts in rows})
    assert splits > 100


@pytest.mark.parametrize(
    ("terms", "units"),
    [
        ([(100, 0, 5), (1, 0, 99)], [100, 1]),
        ([(100, 0, 5), (1, 0, 100)], [1]),
        ([(100, 0, 5), (1, 0, 60), (-1, 0, 60)], [1]),
        ([(2, 0, 5), (1, 0, 1)], [1]),
        ([(3000, 0, 5), (-2000, 0, 5), (7, 0, 9)], [1000, 1]),
        ([(10_000, 0, 9), (100, 0, 8), (-100, 0, 8), (1, 0, 40)], [10_000, 100, 1]),
        ([(1_000_000, 0, 1), (1_000_003, 0, 1), (5, 0, 9)], [1_000_000, 1]),
        ([(1_000_000, 0, 1), (999_997, 0, 1), (5, 0, 9)], [1_000_000, 1]),
        ([(1000, 0, 5), (1, 0, 2**70)], [1]),
    ],
)
def test_the_units_of_the_ranks(terms, units):
    assert [unit for unit, _ in ranks_of(weighted_sum(terms))] == units


def test_a_constant_goes_to_the_rank_that_it_was_written_in():
    ranks = ranks_of(weighted_sum([(-100, 0, 7), (-1, 0, 60)], constant=760))
    assert [part.constant for _, part in ranks] == [7, 60]


@pytest.mark.parametrize("most", [10, 49, 50])
def test_a_bound_holds_where_a_weight_counts_in_two_ranks(most):
    """Whatever else is proved, the solution that has a = 1 and the rest 0 costs 10000."""
    text = f"""
        var 0..3: a; var 0..50: b; var 0..{most}: c; var 0..45: d; var int: cost;
        constraint int_lin_eq([10000, 100, 99, 1, -1], [a, b, c, d, cost], 0);
        solve minimize cost;
    """
    hierarchy = read_hierarchy(parse_model(text), lambda model: model)
    standing, lead = Standing(hierarchy), leading_aim(hierarchy.levels)
    lows = [low for low, _ in standing.ranges]
    standing.raise_bound(lead, lead.cost([1, *lows[1:]]) - 1)
    statistics = standing.statistics(lead, None)
    assert 5000 < statistics["objectiveBound"] <= 10000
