"""Dynamic constraint weighting: a broken rule gains weight, and all fade while few are broken."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.evaluation import Evaluation
from fzn_backend.support.clock import Clock

_RAISING: Final = 1.12
_FADING: Final = 0.965
_TICKS_PER_FADING: Final = 5
_LIGHTEST: Final = 2.0  # times the scale, which is a temperature
_HEAVIEST: Final = 1e30


@final
class Weights:
    """Adapts the weights. Amounts are per *grain*: the violation that one choice usually causes."""

    def __init__(self, evaluation: Evaluation, clock: Clock) -> None:
        self._evaluation: Final = evaluation
        self._clock: Final = clock
        self._ticks: i64 = 0
        self._broken: i64 = 0  # in all, at those ticks

    def adapt(self, scale: float, tolerance: float) -> None:
        """Keep each rule just heavy enough that about `tolerance` rules are broken at a time.

        The walk can then cross from one solution to another where no single move leads there.
        """
        self.raise_broken(_RAISING, 0.0)
        self._ticks += 1
        self._broken += self._evaluation.broken.size
        if self._ticks == _TICKS_PER_FADING:
            if float(self._broken) <= tolerance * _TICKS_PER_FADING:
                self.fade(_FADING, _LIGHTEST * scale)
            self._ticks = self._broken = 0

    def reset(self, weight: float) -> None:
        evaluation = self._evaluation
        for rule in range(i64(len(evaluation.weights))):
            evaluation.set_weight(rule, weight / evaluation.grains[rule])
        self._clock.spend(len(evaluation.energies))

    def fade(self, factor: float, least: float) -> None:
        evaluation = self._evaluation
        work = i64(len(evaluation.weights))
        for rule in range(work):
            weight = evaluation.weights[rule] * factor
            if weight * evaluation.grains[rule] >= least:
                work += evaluation.set_weight(rule, weight)
        self._clock.spend(work)

    def raise_broken(self, factor: float, step: float) -> None:
        evaluation = self._evaluation
        work: i64 = 0
        for place in range(evaluation.broken.size):
            rule = evaluation.rule_of[evaluation.broken.members[place]]
            weight = evaluation.weights[rule] * factor + step / evaluation.grains[rule]
            work += evaluation.set_weight(rule, min(weight, _HEAVIEST))
        self._clock.spend(work)
