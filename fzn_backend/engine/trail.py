"""The trail: the bound changes, or *events*, that backtracking undoes and analysis reads."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import Reason, View
from fzn_backend.support.vectors import grown

NO_EVENT: Final = -1
_FIELDS: Final = 6


@final
class Trail:
    """Event number e says: at `level`, `reason` raised the minimum of `view` from `old` to `new`.

    `previous` is the event before it on the same view.
    """

    def __init__(self) -> None:
        self._words = vec[i64]()
        self.size: i64 = 0

    def push(
        self, view: View, old: i64, new: i64, previous: i64, reason: Reason, level: i64
    ) -> None:
        start = self.size * _FIELDS
        if start + _FIELDS > len(self._words):
            self._words = grown(self._words, _FIELDS)
        words = self._words
        words[start] = view
        words[start + 1] = old
        words[start + 2] = new
        words[start + 3] = previous
        words[start + 4] = reason
        words[start + 5] = level
        self.size += 1

    def view(self, event: i64) -> View:
        return self._words[event * _FIELDS]

    def old(self, event: i64) -> i64:
        return self._words[event * _FIELDS + 1]

    def new(self, event: i64) -> i64:
        return self._words[event * _FIELDS + 2]

    def previous(self, event: i64) -> i64:
        return self._words[event * _FIELDS + 3]

    def reason(self, event: i64) -> Reason:
        return self._words[event * _FIELDS + 4]

    def level(self, event: i64) -> i64:
        return self._words[event * _FIELDS + 5]

    def set_reason(self, event: i64, reason: Reason) -> None:
        self._words[event * _FIELDS + 4] = reason
