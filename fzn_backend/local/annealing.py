"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi), reheated in cycles that grow longer."""

from collections.abc import Callable, Iterator
from math import inf, sqrt
from time import monotonic
from typing import Final, final

from fzn_backend.local.breakout import Breakout
from fzn_backend.local.targets import Targets
from fzn_backend.local.temperatures import Temperatures
from fzn_backend.local.walk import NO_COST, Walk
from fzn_backend.local.weights import Weights
from fzn_backend.model.model import Model
from fzn_backend.support.clock import Clock

_FIRST_CYCLE: Final = 8_000_000  # in work, and more for each choice
_FIRST_CYCLE_PER_CHOICE: Final = 20_000
_GROWTH: Final = 3
_RACES: Final = 3  # the first cycles of so many lengths race to find the temperatures
_LAST_GROWTH: Final = 12  # the most by which the cycle that ends at the deadline may be longer
_SQUEEZE_PER_CYCLE: Final = 8  # how much longer it is, while targets do better than cooling
_STEPS: Final = 50  # temperatures in a cycle
_TICKS_PER_STEP: Final = 40  # the constraint weights adapt at each tick
_WARM_STEP: Final = 10  # a cycle's result counts from this step, when the walk has left its start
_STRICT_STEP: Final = 38  # after this step no weight falls, to drive the walk to feasibility
_FIRST_WEIGHT: Final = 30  # of each rule, times the first temperature
_BROKEN_AT_FIRST: Final = 3.0  # how many rules may be broken on average
_RAISING: Final = 0.02  # of a broken rule's weight, at each tick
_STRICTER: Final = 0.01  # the raising grows by this with each strict step


@final
class Annealing:
    """Finds a first solution, then cools. `rounds` never ends, and yields after a little work."""

    def __init__(self, walk: Walk, model: Model, targets: Targets, clock: Clock) -> None:
        self.results: Final[list[int]] = []  # the least cost that each cycle cooled down to
        self.stages = 0  # that have ended: the survey, and each race or long cycle
        self.now: Callable[[], float] = monotonic
        self.deadline = inf  # the last cycle is paced to end there
        self.incumbent: Callable[[], list[int] | None] = lambda: None  # if better than its own
        self.length = _FIRST_CYCLE + _FIRST_CYCLE_PER_CHOICE * len(model.choices)  # of this cycle
        self._walk: Final = walk
        self._evaluation: Final = walk.network.evaluation
        self._weights: Final = Weights(walk.network, clock)
        self._breakout: Final = Breakout(walk, self._weights, targets, model)
        self._unit: Final = model.cost_unit()
        self._leniency = 1.0  # falls when a cycle finds no way back to a solution

    def rounds(self) -> Iterator[None]:
        walk = self._walk
        yield from self._breakout.construct(self.incumbent)
        start, rise = walk.best_choices(), max(walk.typical_rise(), self._unit)
        temperatures, self._weights.heavy = Temperatures(rise, self._unit), 2.0 * rise
        yield from self._polish_incumbent(temperatures)
        yield from self._squeeze()
        yield from self._survey(temperatures)
        while True:
            self.stages += 1
            yield from self._polish_incumbent(temperatures)
            started = self.now()
            yield from self._squeeze()
            if temperatures.races < _RACES and not self._are_targets_ahead():
                yield from self._race(temperatures, start)
            else:
                schedule = temperatures.schedule(_STEPS, self.results)
                yield from self._cycle(schedule, self._pace_by_work(), [])
            seconds, left = self.now() - started, self.deadline - self.now()
            self.length *= _GROWTH
            if seconds < left < _LAST_GROWTH * seconds and not self._are_targets_ahead():
                schedule = temperatures.schedule(_STEPS, self.results)
                yield from self._cycle(schedule, self._pace_by_time(), [])

    def _are_targets_ahead(self) -> bool:
        """Whether the best solution is better than any that a cycle has cooled down to."""
        has_cooled = self._breakout.has_targets and len(self.results) > 0
        return has_cooled and self._walk.best_cost < min(self.results)

    def _squeeze(self) -> Iterator[None]:
        if self._breakout.has_targets:
            cycles = _SQUEEZE_PER_CYCLE if self._are_targets_ahead() else 1
            yield from self._breakout.squeeze(cycles * self.length)

    def _survey(self, temperatures: Temperatures) -> Iterator[None]:
        schedule, costs = temperatures.survey(_STEPS), list[float]()
        yield from self._cycle(schedule, self._pace_by_work(), costs)
        temperatures.learn_from_survey(schedule, costs)

    def _race(self, temperatures: Temperatures, start: list[int]) -> Iterator[None]:
        races = temperatures.races
        while temperatures.races == races:
            self._walk.go_to(start)
            schedule, costs = temperatures.next_lap(_STEPS), list[float]()
            yield from self._cycle(schedule, self._pace_by_work(), costs)
            temperatures.learn_from_lap(self.results[-1], costs)
        self._walk.go_to(self._walk.best_choices())

    def _pace_by_work(self, cycles: float = 1.0) -> Callable[[], float]:
        walk, start, length = self._walk, int(self._walk.work), cycles * self.length
        return lambda: (int(walk.work) - start) / length

    def _pace_by_time(self) -> Callable[[], float]:
        start, end = self.now(), self.deadline
        return lambda: (self.now() - start) / max(end - start, 1e-3)

    def _polish_incumbent(self, temperatures: Temperatures) -> Iterator[None]:
        """A hot cycle would forget another strategy's solution, so a short cold one comes first."""
        choices = self.incumbent()
        if choices is not None:
            self._walk.go_to(choices)
            schedule = temperatures.cold_schedule(_STEPS)
            yield from self._cool(schedule, self._pace_by_work(1 / _GROWTH), [])

    def _cycle(
        self, schedule: list[float], pace: Callable[[], float], costs: list[float]
    ) -> Iterator[None]:
        yield from self._cool(schedule, pace, costs)
        self.results.append(int(self._walk.least_cost))
        if self.results[-1] == NO_COST:
            self._leniency /= 2

    def _cool(
        self, schedule: list[float], pace: Callable[[], float], costs: list[float]
    ) -> Iterator[None]:
        """`pace` returns the part of the time that has passed. `costs` gets each step's mean."""
        walk = self._walk
        if self._evaluation.broken.size:
            walk.go_to(walk.best_choices())
        self._weights.reset(_FIRST_WEIGHT * schedule[0] / sqrt(self._leniency))
        best_before = walk.best_cost
        for step, temperature in enumerate(schedule):
            walk.temperature = temperature
            if step == _WARM_STEP:
                walk.least_cost = NO_COST
            if step == _STRICT_STEP and walk.best_cost < min(best_before, self._evaluation.cost):
                walk.go_to(walk.best_choices())
            tolerance = self._leniency * _BROKEN_AT_FIRST * (1 - step / _STRICT_STEP)
            raising = _RAISING + _STRICTER * max(step - _STRICT_STEP, 0)
            # Weights that fell with the temperature would let rules break in waves.
            scale = schedule[0] ** 0.7 * temperature**0.3
            total, rounds, tick = 0.0, 0, int(pace() * _STEPS * _TICKS_PER_STEP)
            while tick < (step + 1) * _TICKS_PER_STEP or not rounds:
                walk.go_round()
                total, rounds = total + float(self._evaluation.cost), rounds + 1
                last_tick, tick = tick, int(pace() * _STEPS * _TICKS_PER_STEP)
                if tick > last_tick:
                    self._weights.adapt(scale, raising, tolerance)
                yield
            costs.append(total / rounds)
