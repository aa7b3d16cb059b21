"""Search for any solution, with breakout weights (Morris): a first one, or one below a target."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Final, final

from fzn_backend.local.targets import Targets
from fzn_backend.local.walk import NO_COST, Walk
from fzn_backend.local.weights import Weights
from fzn_backend.model.model import Model

# These are multiples of the *scale*, which is the weight that every rule starts with.
_TEMPERATURE: Final = 0.15
_RAISE: Final = 0.1
# The walk needs time to settle under each change of weights. Faster raises only churn it.
_WORK_PER_RAISE: Final = 200_000
_WORK_PER_RAISE_AND_CHOICE: Final = 1_000
_FADING: Final = 0.9
_RAISES_PER_FADING: Final = 10
_FIRST_SCALE: Final = 4  # in units of cost
_TRIES: Final = 2  # at the next target in a squeeze, which has ten times as many at longer strides


@final
class Breakout:
    """Each method is a generator that yields after a little work."""

    def __init__(self, walk: Walk, weights: Weights, targets: Targets, model: Model) -> None:
        self.has_targets: Final = bool(targets.terms)
        self._walk: Final = walk
        self._weights: Final = weights
        self._targets: Final = targets
        self._unit: Final = model.cost_unit()
        self._span: Final = float(model.objective.high() - model.objective.low() + 1)
        self._period: Final = _WORK_PER_RAISE + _WORK_PER_RAISE_AND_CHOICE * len(model.choices)

    def construct(self, incumbent: Callable[[], list[int] | None]) -> Iterator[None]:
        """The rules start out light, so that the first solution is a cheap one if that is easy.

        Their weights then double, until the cost hardly counts. From then on, any solution that
        another strategy finds is as good a start.
        """
        walk, scale = self._walk, _FIRST_SCALE * float(self._unit)
        while walk.best_cost == NO_COST and scale < self._span:
            yield from self._mend(scale, self._period, persists=False)
            scale *= 2
        if walk.best_cost == NO_COST:
            for _ in self._mend(self._span, inf, persists=False):
                choices = incumbent()
                if choices is not None:
                    walk.go_to(choices)
                yield

    def squeeze(self, patience: int) -> Iterator[None]:
        """Lower the target until that much work brings no gain. Strides grow while it is easy."""
        walk, targets = self._walk, self._targets
        stride, end = 1, int(walk.work) + patience
        while walk.work < end and targets.tighten(stride):
            best, work = walk.best_cost, patience // (_TRIES if stride == 1 else 10 * _TRIES)
            yield from self._mend(self._span, work, persists=stride == 1)
            if walk.best_cost < best:
                stride, end = 2 * stride, int(walk.work) + patience
            else:
                stride = max(stride // 4, 1)
        targets.lift()

    def _mend(self, scale: float, work: float, persists: bool) -> Iterator[None]:
        """Raise the weights of broken rules until all hold, or that much work is done.

        If it `persists`, the work counts from the last time that the violation reached a new low.
        """
        walk, weights, start = self._walk, self._weights, int(self._walk.work)
        weights.reset(scale)
        walk.temperature, walk.least_cost = _TEMPERATURE * scale, NO_COST
        walk.is_repairing, raises, lowest, end = True, 0, inf, start + work
        while walk.least_cost == NO_COST and int(walk.work) < end:
            walk.go_round()
            if walk.work - start >= (raises + 1) * self._period:
                raises += 1
                if persists and weights.violation() < lowest:
                    lowest, end = weights.violation(), int(walk.work) + work
                weights.raise_broken(_RAISE * scale)
                if raises % _RAISES_PER_FADING == 0:
                    weights.fade(_FADING, scale)
            yield
        walk.is_repairing = False
