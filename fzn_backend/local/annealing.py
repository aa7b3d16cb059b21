"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi), reheated in cycles that grow longer."""

from collections.abc import Callable, Iterator
from math import inf
from time import monotonic
from typing import Final, final

from fzn_backend.local.temperatures import Temperatures
from fzn_backend.local.walk import NO_COST, Walk
from fzn_backend.local.weights import Weights
from fzn_backend.model.model import Model
from fzn_backend.support.clock import Clock

_FIRST_CYCLE: Final = 8_000_000  # in work, and more for each choice
_FIRST_CYCLE_PER_CHOICE: Final = 20_000
_GROWTH: Final = 3
_LAST_GROWTH: Final = 15  # the most by which the cycle that ends at the deadline may be longer
_STEPS: Final = 50  # temperatures in a cycle
_TICKS_PER_STEP: Final = 40  # the constraint weights adapt at each tick
_WARM_STEP: Final = 10  # a cycle's result counts from this step, when the walk has left its start
_STRICT_STEP: Final = 38  # after this step no weight falls, to drive the walk to feasibility
_BROKEN_AT_FIRST: Final = 1.0  # how many rules may be broken on average


@final
class Annealing:
    """Finds a first solution, then cools. `rounds` never ends, and yields after a little work."""

    def __init__(self, walk: Walk, model: Model, clock: Clock) -> None:
        self.results: Final[list[int]] = []  # the least cost that each cycle cooled down to
        self.now: Callable[[], float] = monotonic
        self.deadline = inf  # the last cycle is paced to end there
        self._walk: Final = walk
        self._evaluation: Final = walk.network.evaluation
        self._weights: Final = Weights(walk.network.evaluation, clock)
        self._span: Final = float(model.objective.high() - model.objective.low() + 1)
        self._unit: Final = model.cost_unit()
        self.length = _FIRST_CYCLE + _FIRST_CYCLE_PER_CHOICE * len(model.choices)  # of this cycle

    def rounds(self) -> Iterator[None]:
        yield from self._repair()
        temperatures = Temperatures(self._walk.typical_rise(), self._unit)
        while True:
            started = self.now()
            yield from self._cycle(temperatures, self._pace_by_work())
            seconds, left = self.now() - started, self.deadline - self.now()
            self.length *= _GROWTH
            if len(self.results) > 1 and seconds < left < _LAST_GROWTH * seconds:
                yield from self._cycle(temperatures, self._pace_by_time())

    def _pace_by_work(self) -> Callable[[], float]:
        walk, start, length = self._walk, int(self._walk.work), self.length
        return lambda: (int(walk.work) - start) / length

    def _pace_by_time(self) -> Callable[[], float]:
        start, end = self.now(), self.deadline
        return lambda: (self.now() - start) / max(end - start, 1e-3)

    def _repair(self) -> Iterator[None]:
        """Raise the weights of broken rules until all hold. The cost hardly counts meanwhile."""
        walk, weights, span = self._walk, self._weights, self._span
        weights.reset(span)
        walk.temperature = 0.15 * span
        next_fading = 0
        while walk.best_cost == NO_COST:
            walk.go_round()
            weights.raise_broken(1.0, 0.3 * span)
            if walk.work >= next_fading:
                weights.fade(0.8, span)
                next_fading = int(walk.work) + self.length // 10
            yield

    def _cycle(self, temperatures: Temperatures, pace: Callable[[], float]) -> Iterator[None]:
        """Cool down once. `pace` returns the fraction of the cycle that has passed."""
        walk, schedule = self._walk, temperatures.schedule(_STEPS, self.results)
        if self._evaluation.broken.size:
            walk.go_to(walk.best_choices())
        self._weights.reset(30 * schedule[0])
        costs: list[float] = []
        best_before = walk.best_cost
        for step, temperature in enumerate(schedule):
            walk.temperature = temperature
            if step == _WARM_STEP:
                walk.least_cost = NO_COST
            if step == _STRICT_STEP and walk.best_cost < min(best_before, self._evaluation.cost):
                walk.go_to(walk.best_choices())
            tolerance = _BROKEN_AT_FIRST * (1 - step / _STRICT_STEP)
            # Weights that fell with the temperature would let rules break in waves.
            scale = schedule[0] ** 0.7 * temperature**0.3
            total, rounds, tick = 0.0, 0, int(pace() * _STEPS * _TICKS_PER_STEP)
            while tick < (step + 1) * _TICKS_PER_STEP or not rounds:
                walk.go_round()
                total, rounds = total + float(self._evaluation.cost), rounds + 1
                last_tick, tick = tick, int(pace() * _STEPS * _TICKS_PER_STEP)
                if tick > last_tick:
                    self._weights.adapt(scale, tolerance)
                yield
            costs.append(total / rounds)
        temperatures.learn(schedule, costs)
        self.results.append(int(walk.least_cost))
