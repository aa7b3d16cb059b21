"""How much the rules weigh against the cost."""

from typing import Final, final

from fzn_backend.engine.clock import Clock
from fzn_backend.local.ledger import Ledger


@final
class Weights:
    def __init__(self, ledger: Ledger, clock: Clock) -> None:
        self._ledger: Final = ledger
        self._clock: Final = clock

    def prohibit(self, weight: float) -> None:
        """Even the least violation weighs that much."""
        ledger = self._ledger
        self._clock.spend(sum([ledger.set_weight(k, weight) for k in range(len(ledger.weights))]))

    def reset(self, weight: float) -> None:
        """The violation that one choice typically causes weighs that much."""
        ledger = self._ledger
        for rule in range(len(ledger.weights)):
            ledger.set_weight(rule, weight / ledger.grains[rule])
        self._clock.spend(len(ledger.energies))

    def scale(self, factor: float) -> None:
        ledger = self._ledger
        for rule in range(len(ledger.weights)):
            ledger.set_weight(rule, ledger.weights[rule] * factor)
        self._clock.spend(len(ledger.energies))

    def raise_broken(self, step: float) -> None:
        ledger, work = self._ledger, 0
        for place in range(ledger.broken_count):
            rule = ledger.rule_of[ledger.broken[place]]
            work += ledger.set_weight(rule, ledger.weights[rule] + step / ledger.grains[rule])
        self._clock.spend(work)
