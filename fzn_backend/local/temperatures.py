"""An adaptive cooling schedule: short cycles race to find the temperatures that suit a model."""

from statistics import fmean
from typing import Final, final

from fzn_backend.local.walk import NO_COST

# A cycle cools geometrically from so many times its *centre* down to so many times less.
_ABOVE_CENTRE: Final = 2.0
_BELOW_CENTRE: Final = 2.5
_QUENCH_PART: Final = 0.12  # then it cools fast, until hardly any move goes uphill
_STRIDE: Final = 2.4  # from one lap's centre to the next
_RETREAT: Final = 1.33  # the centre falls by this when a hotter lap loses at once
# A long cycle can cross higher barriers than a lap. So the colder of two laps must win by this
# part of what has been gained since the last race.
_HANDICAP: Final = 0.08
# A lap is too hot, whatever its luck, if its quench brings this part of the fall from its centre.
_MOST_FOR_QUENCH: Final = 0.3
_REHEAT: Final = 1.5


@final
class Temperatures:
    """The best centre depends little on a cycle's length, so short cycles can find it.

    A *survey* cools once over all temperatures, and gives a centre that is too hot. A *race* runs
    cycles of one length from one start, the *laps*, and moves the centre on while each lap beats
    the last. The first race goes down. The later ones have longer laps, and go up.
    """

    def __init__(self, typical_rise: float, cost_unit: int) -> None:
        self.races = 0  # that have ended
        self._frozen: Final = cost_unit / 12
        self._hottest: Final = max(typical_rise, float(cost_unit))
        self._centre = self._hottest / 50
        self._laps: list[int] = []  # the results in this race
        self._earlier_result = 0.0

    def survey(self, steps: int) -> list[float]:
        return _geometric(self._hottest, self._frozen, steps)

    def learn_from_survey(self, temperatures: list[float], mean_costs: list[float]) -> None:
        """The centre is where the cost had fallen halfway."""
        # Costs are too low while the walk warms up, and while it breaks many rules.
        falling = [max(mean_costs[step:]) for step in range(len(mean_costs))]
        halfway = (falling[0] + falling[-1]) / 2
        self._centre = next(each for each, cost in zip(temperatures, falling) if cost <= halfway)
        self._earlier_result = falling[-1]

    def next_lap(self, steps: int) -> list[float]:
        return self._around(self._rival() if self._laps else self._centre, steps)

    def _rival(self) -> float:
        return self._centre * _STRIDE if self.races else self._centre / _STRIDE

    def learn_from_lap(self, result: int, mean_costs: list[float]) -> None:
        """A lap without a solution ends the race, and says nothing of the temperatures."""
        laps, is_going_up = self._laps, self.races > 0
        laps.append(result)
        if len(laps) == 1:
            return
        if NO_COST not in laps:
            handicap = _HANDICAP * max(self._earlier_result - min(laps), 0.0)
            has_won = result < laps[-2] + (handicap if is_going_up else -handicap)
            has_won &= not (is_going_up and _is_too_hot(mean_costs))
            if has_won and self._frozen < self._rival() < self._hottest:
                self._centre = self._rival()
                return
            if is_going_up and len(laps) == 2:
                self._centre /= _RETREAT
            self._earlier_result = float(min(laps))
        self._laps = []
        self.races += 1

    def schedule(self, steps: int, results: list[int]) -> list[float]:
        """It is hotter if cycles keep ending at one cost: the walk may be stuck in one basin."""
        repeats = results.count(min(results)) - 1
        return self._around(self._centre * _REHEAT**repeats, steps)

    def cold_schedule(self, steps: int) -> list[float]:
        """For polishing a good solution, which a whole cycle would forget."""
        return _geometric(max(self._centre, _BELOW_CENTRE * self._frozen), self._frozen, steps)

    def _around(self, centre: float, steps: int) -> list[float]:
        centre = max(min(centre, self._hottest), _BELOW_CENTRE * self._frozen)
        cold, quench = centre / _BELOW_CENTRE, int(_QUENCH_PART * steps)
        cooling = _geometric(centre * _ABOVE_CENTRE, cold, steps - quench)
        return cooling + _geometric(cold, self._frozen, quench + 1)[1:]


def _is_too_hot(mean_costs: list[float]) -> bool:
    steps, end = len(mean_costs), mean_costs[-1]
    cold = steps - int(_QUENCH_PART * steps)
    at_centre, before_quench = mean_costs[cold // 2 - 4 : cold // 2], mean_costs[cold - 4 : cold]
    return fmean(before_quench) - end > _MOST_FOR_QUENCH * abs(fmean(at_centre) - end)


def _geometric(first: float, last: float, count: int) -> list[float]:
    return [first * (last / first) ** (step / (count - 1)) for step in range(count)]
