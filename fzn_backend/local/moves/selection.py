"""Which kind of move comes next."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.moves.move import Move

_MEMORY: Final = 0.9
_FOR_ALL: Final = 0.1  # the part of the work that is shared out whatever the success


@final
class Record:
    """How a kind of move has done of late."""

    def __init__(self, move: Move) -> None:
        self.move: Final = move
        self.share = 0.0
        self.credit = 0.0  # the work that it is owed
        self.work = 1.0
        self.success = 0.0
        self.attempts: i64 = 0  # ever
        self.kept: i64 = 0


@final
class Selection:
    """Shares out the work in proportion to each kind's success for its work."""

    def __init__(self, moves: list[Move]) -> None:
        self.records: Final = [Record(move) for move in moves]
        self.review()

    def review(self) -> None:
        rates = [record.success / record.work + 1e-30 for record in self.records]
        total = sum(rates)
        for record, rate in zip(self.records, rates):
            record.share = (1 - _FOR_ALL) * rate / total + _FOR_ALL / len(rates)
            record.work = record.work * _MEMORY + 1.0
            record.success *= _MEMORY
