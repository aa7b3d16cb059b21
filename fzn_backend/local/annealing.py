"""The course of the search: repair, then cycles of cooling that grow longer."""

from collections.abc import Iterator
from typing import Final, final

from fzn_backend.engine.clock import Clock
from fzn_backend.local.walk import NO_COST, Observations, Walk
from fzn_backend.local.weights import Weights
from fzn_backend.model.model import Model

_FIRST_CYCLE: Final = 14_000_000
_STEPS: Final = 40  # temperatures in a cycle
_SURVEY_COOLING: Final = 0.75
# A cycle spans the temperatures between these parts of the way from the least to a random cost.
_HOT: Final = 0.3
_COLD: Final = 0.001


@final
class Annealing:
    """`rounds` never ends, and does a little work for each item that is taken from it."""

    def __init__(self, walk: Walk, model: Model, clock: Clock) -> None:
        self.results: Final[list[int]] = []  # the least cost that each cycle cooled down to
        self._walk: Final = walk
        self._ledger: Final = walk.network.ledger
        self._weights: Final = Weights(walk.network.ledger, clock)
        self._clock: Final = clock
        self._span: Final = float(model.objective.high() - model.objective.low() + 1)
        self._frozen: Final = model.cost_unit() / 12
        self._random_cost = 0.0
        self._profile: list[tuple[float, float]] = []  # temperatures and mean costs

    def rounds(self) -> Iterator[None]:
        yield from self._repair()
        yield from self._survey()
        length = _FIRST_CYCLE
        while True:
            yield from self._cycle(length)
            length *= 3 if len(self.results) < 7 else 2

    def _repair(self) -> Iterator[None]:
        """Rules that stay broken weigh ever more, until all hold. The cost hardly counts."""
        walk = self._walk
        self._weights.reset(self._span)
        walk.temperature, walk.early_margin = 0.15 * self._span, 0.0
        while walk.best_cost == NO_COST:
            walk.go_round()
            self._weights.raise_broken(0.3 * self._span)
            yield

    def _forbid_violations(self) -> None:
        walk = self._walk
        walk.go_to(walk.best_choices())
        self._weights.prohibit(100 * self._span)
        walk.early_margin = walk.prohibitive = 50 * self._span

    def _survey(self) -> Iterator[None]:
        """Cool quickly from a random walk until nothing moves."""
        walk, work = self._walk, _FIRST_CYCLE // _STEPS
        self._forbid_violations()
        yield from self._stay_at(self._span, 4 * work)
        self._random_cost = walk.seen.mean_cost()
        temperature = max(walk.seen.total_rise / max(1, int(walk.seen.uphill)), 12 * self._frozen)
        while temperature > self._frozen:
            yield from self._stay_at(temperature, work)
            self._profile.append((temperature, walk.seen.mean_cost()))
            temperature *= _SURVEY_COOLING

    def _cycle(self, work: int) -> Iterator[None]:
        walk = self._walk
        self._forbid_violations()
        hot, cold = self._temperature_for(_HOT), self._temperature_for(_COLD)
        cold = max(min(cold, hot / 3), self._frozen)
        profile = [point for point in self._profile if point[0] > hot]
        least = NO_COST
        for step in range(_STEPS):
            temperature = hot * (cold / hot) ** (step / (_STEPS - 1))
            yield from self._stay_at(temperature, work // _STEPS)
            profile.append((temperature, walk.seen.mean_cost()))
            if 2 * step >= _STEPS:
                least = min(least, int(walk.seen.least_cost))
        while cold > self._frozen:
            cold *= 0.5
            yield from self._stay_at(cold, work // _STEPS // 4)
            profile.append((cold, walk.seen.mean_cost()))
            least = min(least, int(walk.seen.least_cost))
        self._profile = profile
        self.results.append(least)

    def _temperature_for(self, part: float) -> float:
        least = min([cost for _, cost in self._profile])
        wanted = least + part * max(self._random_cost - least, 0.0)
        return next(temperature for temperature, cost in self._profile if cost <= wanted)

    def _stay_at(self, temperature: float, work: int) -> Iterator[None]:
        walk = self._walk
        walk.temperature, walk.seen = temperature, Observations()
        while walk.seen.work < work:
            walk.go_round()
            yield
        walk.selection.review()
