"""An adaptive cooling schedule: geometric, over a range that is learned from earlier cycles."""

from typing import Final, final

from fzn_backend.local.walk import NO_COST

# A cycle spans the temperatures at which the mean cost was so many *gains* above where it ended.
_HOT: Final = 4.5
_COLD: Final = 0.1
_LEAST_RANGE: Final = 2.5  # from hot to cold
_MOST_RANGE: Final = 7.0  # a frozen walk still gains with time, which is no reason to go colder
_INERTIA: Final = 0.4  # the part of a fall in the first temperature that waits, as gains are noisy
_REHEAT: Final = 1.5
_QUENCH_PART: Final = 0.08  # the last part of a cycle cools fast, until hardly any move goes uphill


@final
class Temperatures:
    """Chooses each cycle's temperatures from the mean costs that earlier cycles saw at them.

    The *gain* is what the next cycle may win, to judge by the last three. Where the mean cost is
    many gains above the final one, shorter cycles kept up with the cooling, so more time would be
    wasted there.
    """

    def __init__(self, typical_rise: float, cost_unit: int) -> None:
        self._unit: Final = cost_unit
        self._frozen: Final = cost_unit / 12
        self._hottest: Final = max(typical_rise, float(cost_unit))
        self._last_hot = 0.0
        self._mild = self._hottest / _MOST_RANGE**2
        self._profile: list[tuple[float, float]] = []  # falling temperatures, and mean costs

    def schedule(self, steps: int, results: list[int]) -> list[float]:
        found = [result for result in results if result != NO_COST]
        if len(found) < 2:
            return _geometric(self._hottest, self._frozen, steps)
        least, end = min(found), self._profile[-1][1]
        gain = max(self._gain(found), 2.0 * self._unit)
        # Start hotter if cycles keep ending at the same cost: the walk may be stuck in one basin.
        hot = self._first_within(end + _HOT * gain) * _REHEAT ** (found.count(least) - 1)
        if hot >= self._last_hot > 0:
            # Only shorter cycles have been any hotter, and their costs there were too high.
            hot = max(hot, _REHEAT * self._last_hot)
        elif self._last_hot:
            hot *= (self._last_hot / hot) ** _INERTIA
        hot = self._last_hot = max(min(hot, self._hottest), _LEAST_RANGE * self._frozen)
        cold = max(self._first_within(end + _COLD * gain), hot / _MOST_RANGE, 1.3 * self._frozen)
        cold, quench = min(cold, hot / _LEAST_RANGE), int(_QUENCH_PART * steps)
        cooling = _geometric(hot, cold, steps - quench)
        return cooling + _geometric(cold, self._frozen, quench + 1)[1:]

    def cold_schedule(self, steps: int) -> list[float]:
        """For polishing a good solution: from halfway down the last cycle, if there was one."""
        return _geometric(max(self._mild, _LEAST_RANGE * self._frozen), self._frozen, steps)

    def learn(self, temperatures: list[float], costs: list[float]) -> None:
        self._mild = temperatures[len(temperatures) // 2]
        hotter = [point for point in self._profile if point[0] > temperatures[0]]
        # Costs are too low while the walk warms up, and while it breaks many rules.
        falling = [max(costs[step:]) for step in range(len(costs))]
        self._profile = hotter + list(zip(temperatures, falling))

    def _gain(self, found: list[int]) -> float:
        if len(found) == 2:
            return max(
                abs(found[0] - found[1]) / 2, (self._profile[0][1] - self._profile[-1][1]) / 9
            )
        newer = abs(found[-1] - found[-2])
        older = max(found[-3] - min(found), newer, 1)
        return max(newer * newer / older, older / 8)

    def _first_within(self, cost: float) -> float:
        return next(temperature for temperature, mean in self._profile if mean <= cost)


def _geometric(first: float, last: float, count: int) -> list[float]:
    return [first * (last / first) ** (step / (count - 1)) for step in range(count)]
