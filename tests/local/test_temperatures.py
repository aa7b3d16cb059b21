"""The races for a temperature, with laps that only pretend to cool."""

from math import log

import pytest

from fzn_backend.local.temperatures import Temperatures
from fzn_backend.local.walk import NO_COST

STEPS = 50
FROZEN_IN_TIME = [100.0 * max(30 - step, 0) for step in range(STEPS)]
FALLING_TO_THE_END = [100.0 * max(44 - step, 0) + 3000 * (step < 44) for step in range(STEPS)]


def surveyed():
    temperatures = Temperatures(10_000, 1)
    schedule = temperatures.survey(STEPS)
    temperatures.learn_from_survey(schedule, [min(each, 2000) for each in schedule])
    return temperatures


def race(temperatures, result_at, mean_costs=FROZEN_IN_TIME):
    """The first temperature of a long cycle, after one more race."""
    races = temperatures.races
    while temperatures.races == races:
        temperatures.learn_from_lap(result_at(temperatures.next_lap(STEPS)[0]), mean_costs)
    return temperatures.schedule(STEPS, [0])[0]


def best_at(temperature):
    return lambda hot: 1000 + round(100 * abs(log(hot / temperature)))


@pytest.mark.parametrize("best", [1, 7, 60, 900])
def test_the_first_race_comes_down_to_the_best_temperature(best):
    assert best / 2 < race(surveyed(), best_at(best)) < 2 * best


def test_longer_laps_may_show_that_it_is_hotter():
    temperatures = surveyed()
    race(temperatures, best_at(2))
    assert 25 < race(temperatures, best_at(50)) < 100


def test_a_lucky_lap_that_had_not_frozen_does_not_win():
    temperatures = surveyed()
    before = race(temperatures, best_at(2))
    assert race(temperatures, best_at(50), FALLING_TO_THE_END) <= before


def test_laps_without_a_solution_change_nothing():
    temperatures = surveyed()
    before = temperatures.schedule(STEPS, [0])[0]
    assert race(temperatures, lambda hot: NO_COST) == before


def test_cycles_that_keep_ending_at_one_cost_start_hotter():
    temperatures = surveyed()
    assert temperatures.schedule(STEPS, [9, 5, 5])[0] > temperatures.schedule(STEPS, [9, 6, 5])[0]
