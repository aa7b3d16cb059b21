"""How much the rules weigh against the cost."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.ledger import Ledger
from fzn_backend.support.clock import Clock

_RAISING: Final = 1.12
_FADING: Final = 0.965
_TICKS_PER_FADING: Final = 5
_LIGHTEST: Final = 2.0  # times the scale, which is a temperature
_HEAVIEST: Final = 1e30


@final
class Weights:
    """Weights are given for the violation that one choice typically causes."""

    def __init__(self, ledger: Ledger, clock: Clock) -> None:
        self._ledger: Final = ledger
        self._clock: Final = clock
        self._ticks: i64 = 0
        self._broken: i64 = 0  # in all, at those ticks

    def adapt(self, scale: float, tolerance: float) -> None:
        """Keep each rule just heavy enough that about `tolerance` rules are broken at a time.

        The walk can then cross from one solution to another where no single move leads there.
        """
        self.raise_broken(_RAISING, 0.0)
        self._ticks += 1
        self._broken += self._ledger.broken.size
        if self._ticks == _TICKS_PER_FADING:
            if float(self._broken) <= tolerance * _TICKS_PER_FADING:
                self.fade(_FADING, _LIGHTEST * scale)
            self._ticks = self._broken = 0

    def reset(self, weight: float) -> None:
        ledger = self._ledger
        for rule in range(i64(len(ledger.weights))):
            ledger.set_weight(rule, weight / ledger.grains[rule])
        self._clock.spend(len(ledger.energies))

    def fade(self, factor: float, least: float) -> None:
        ledger = self._ledger
        work = i64(len(ledger.weights))
        for rule in range(work):
            weight = ledger.weights[rule] * factor
            if weight * ledger.grains[rule] >= least:
                work += ledger.set_weight(rule, weight)
        self._clock.spend(work)

    def raise_broken(self, factor: float, step: float) -> None:
        ledger = self._ledger
        work: i64 = 0
        for place in range(ledger.broken.size):
            rule = ledger.rule_of[ledger.broken.members[place]]
            weight = ledger.weights[rule] * factor + step / ledger.grains[rule]
            work += ledger.set_weight(rule, min(weight, _HEAVIEST))
        self._clock.spend(work)
