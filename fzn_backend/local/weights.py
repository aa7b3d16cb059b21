"""Dynamic constraint weighting: a broken rule gains weight, and all fade while few are broken."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.network import Network
from fzn_backend.support.clock import Clock

_FADING: Final = 0.965
_TICKS_PER_FADING: Final = 5
_SLOWER: Final = 0.1  # a heavy weight grows by equal steps, this much smaller than the last one
_LIGHTEST: Final = 1.0  # times the scale, which is a temperature


@final
class Weights:
    """Adapts the weights. Amounts are per *grain*: the violation that one choice usually causes."""

    def __init__(self, network: Network, clock: Clock) -> None:
        self.heavy = inf  # no move gains this much in cost, so a weight above it grows slowly
        self._network: Final = network
        self._evaluation: Final = network.evaluation
        self._clock: Final = clock
        self._ticks: i64 = 0
        self._broken = 0.0  # in all, at those ticks

    def adapt(self, scale: float, raising: float, tolerance: float) -> None:
        """Keep each rule just heavy enough that about `tolerance` rules are broken at a time.

        The walk can then cross from one solution to another where no single move leads there. A
        capacity that is exceeded by less than a grain counts as only partly broken.
        """
        evaluation = self._evaluation
        work: i64 = 0
        for place in range(evaluation.broken.size):
            node = evaluation.broken.members[place]
            rule = evaluation.rule_of[node]
            grain, weight = evaluation.grains[rule], evaluation.weights[rule]
            part = min(evaluation.violation_of(node, self._network.values[node]) / grain, 1.0)
            self._broken += part
            step = raising * min(weight, self.heavy / grain) * (part if tolerance > 0.0 else 1.0)
            if weight * grain >= self.heavy:
                step *= _SLOWER
            work += evaluation.set_weight(rule, weight + step)
        self._clock.spend(work)
        self._ticks += 1
        if self._ticks == _TICKS_PER_FADING:
            if self._broken <= tolerance * _TICKS_PER_FADING:
                self.fade(_FADING, _LIGHTEST * scale)
            self._ticks, self._broken = 0, 0.0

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

    def violation(self) -> float:
        """Of all rules, in grains."""
        evaluation, total = self._evaluation, 0.0
        for place in range(evaluation.broken.size):
            node = evaluation.broken.members[place]
            amount = evaluation.violation_of(node, self._network.values[node])
            total += amount / evaluation.grains[evaluation.rule_of[node]]
        return total

    def raise_broken(self, step: float) -> None:
        evaluation = self._evaluation
        work: i64 = 0
        for place in range(evaluation.broken.size):
            rule = evaluation.rule_of[evaluation.broken.members[place]]
            weight = evaluation.weights[rule] + step / evaluation.grains[rule]
            work += evaluation.set_weight(rule, weight)
        self._clock.spend(work)
