"""Solutions from the relaxation: fix one part after another, and let the others adapt."""

from typing import Final, final

from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.parts.appraisal import Appraisal
from fzn_backend.search.parts.relaxation import Relaxation

_FIRST_PATIENCE: Final = 2
_MOST_PATIENCE: Final = 7
_NOISE: Final = 0.2
_EAGER_DIVES: Final = 16


@final
class Rounding(Strategy):
    """A step is a round of a dive. Each dive waits more rounds between choices than the last."""

    def __init__(self, share: float, appraisal: Appraisal) -> None:
        super().__init__(share, appraisal.tree, appraisal.progress)
        self.appraisal: Final = appraisal
        self.negotiation: Final = appraisal.negotiation
        self._dive: Relaxation | None = None
        self._dives = 0
        self._rounds = 0

    def is_ready(self) -> bool:
        return self.appraisal.has_settled and self.negotiation.is_ready()

    def step(self) -> None:
        assert self.appraisal.relaxation is not None
        if not self.tree.to_root():
            self.progress.close()
            return
        dive = self._dive = self._dive or self.appraisal.relaxation.copy()
        dive.improve()
        self._rounds += 1
        if self._rounds % min(_FIRST_PATIENCE + self._dives, _MOST_PATIENCE) == 0:
            self._fix_surest_part(dive)
        self.least_boost = 1.0 if self._dives < _EAGER_DIVES else 0.15

    def _fix_surest_part(self, dive: Relaxation) -> None:
        chance = self.negotiation.problem.chance
        open_mixes = [mix for mix in dive.mixes if not mix.is_fixed]
        surest = max(open_mixes, key=lambda mix: mix.heaviest().weight + _NOISE * chance.fraction())
        dive.fix(surest, surest.heaviest())
        is_hopeless = dive.estimate() > float(self.progress.best) - 0.5
        if len(open_mixes) == 1 and not is_hopeless:
            paths = [mix.planner.options_on(mix.plans[0].path) for mix in dive.mixes]
            self.negotiation.propose([option for path in paths for option in path])
        if len(open_mixes) == 1 or is_hopeless:
            self._dive = None
            self._dives += 1
