"""Throttles a redundant propagator, which can be skipped because others enforce its constraint."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.domains import Domains

_PATIENCE: Final = 8
_MOST_SKIPPED: Final = 100
_CHEAP_RUN: Final = 256


@final
class Backoff:
    """The longer a propagator's runs have inferred nothing, the more of them are skipped.

    A dear run counts as several, so runs that find nothing cost the search no more on a large
    constraint than on a small one. None is skipped before the first decision.
    """

    def __init__(self, steps_per_run: i64) -> None:
        self._weight: Final = 1 + steps_per_run // _CHEAP_RUN
        self.patience: i64 = _PATIENCE  # fruitless runs for each further one skipped
        self._fruitless: i64 = 0
        self._skipped: i64 = 0

    def skips(self, domains: Domains) -> bool:
        self._skipped += 1
        if self._skipped * self.patience <= self._fruitless and domains.level > domains.base_level:
            return True
        self._skipped = 0
        return False

    def record(self, has_inferred: bool) -> None:
        if has_inferred:
            self._fruitless >>= 1
        elif self._fruitless < _MOST_SKIPPED * _PATIENCE * self._weight:
            self._fruitless += self._weight
