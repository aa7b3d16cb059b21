"""Adaptive operator selection, by probability matching: which kind of move gets how much work."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.moves.kind import MoveKind

_MEMORY: Final = 0.9
_LONG_MEMORY: Final = 0.995
_ENOUGH_GAINS: Final = 3_000.0
_FOR_ALL: Final = 0.1  # the part of the work that is shared out whatever the success


@final
class KindRecord:
    """How a kind of move has done of late."""

    def __init__(self, kind: MoveKind, is_focused: bool) -> None:
        self.kind: Final = kind
        self.is_focused: Final = is_focused  # if so, `Blame` picks its anchors
        self.share = 0.0
        self.budget = 0.0  # the work that it is owed
        self.work = 1.0
        self.success = 0.0
        self.gains = 0.0  # the number of moves that had any
        self.proposed: i64 = 0  # ever
        self.kept: i64 = 0


@final
class MoveSelection:
    """Shares out the work in proportion to each kind's recent success per unit of work.

    While cooling, success is the sum of `Evaluation.novelty`. Counting the moves kept would
    favour kinds that only flip the same costs back and forth.
    """

    def __init__(self, kinds: list[MoveKind]) -> None:
        self.records: Final = [KindRecord(kind, focus) for kind in kinds for focus in (False, True)]
        self.review()

    def review(self) -> None:
        """Old results fade only as new ones come, or a few lucky moves would set the shares."""
        rates = [record.success / record.work + 1e-30 for record in self.records]
        total = sum(rates)
        is_well_informed = sum([record.gains for record in self.records]) > _ENOUGH_GAINS
        memory = _MEMORY if is_well_informed else _LONG_MEMORY
        for record, rate in zip(self.records, rates):
            record.share = (1 - _FOR_ALL) * rate / total + _FOR_ALL / len(rates)
            record.work = record.work * memory + 1.0
            record.success *= memory
            record.gains *= memory
