"""Kempe chains: two values change places among choices that must differ."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import filled, packed
from fzn_backend.local.moves.changes import Alternatives
from fzn_backend.local.moves.move import Move

_LARGEST_CLIQUE_TO_MERGE: Final = 32


@final
class KempeChain(Move):
    """The anchor goes from a to b, its neighbours at b go to a, theirs at a go to b, and so on."""

    def __init__(self, cliques: list[list[int]], choice_count: int, others: Alternatives) -> None:
        anchors = sorted({choice for clique in cliques for choice in clique})
        super().__init__("Kempe chain", packed(anchors), others.draft, others.dice)
        self._others: Final = others
        self._members = vec[i64]()
        self._spans = vec[i64]()  # pairs of a start and an end in `_members`
        self._span_starts = vec[i64]([0])  # by choice. Its spans hold all its neighbours
        self._marks: Final = filled(choice_count, 0)
        self._stamp: i64 = 0

        neighbours: list[set[int]] = [set() for _ in range(choice_count)]
        spans: list[list[int]] = [[] for _ in range(choice_count)]
        for clique in cliques:
            span = self._store(clique) if len(clique) > _LARGEST_CLIQUE_TO_MERGE else []
            for choice in clique:
                spans[choice] += span
                if not span:
                    neighbours[choice].update(clique)
        for choice in range(choice_count):
            for end in spans[choice] + self._store(sorted(neighbours[choice] - {choice})):
                self._spans = append(self._spans, end)
            self._span_starts = append(self._span_starts, len(self._spans))

    def propose(self, anchor: i64) -> bool:
        draft = self.draft
        self._stamp += 1
        self._marks[anchor] = self._stamp
        if not draft.put(anchor, self._others.any_other(anchor)):
            return False
        done: i64 = 0
        while done < draft.size:
            if not self._displace(draft.choices[done], draft.targets[done]):
                return False
            done += 1
        return True

    def _displace(self, choice: i64, target: i64) -> bool:
        """The neighbours that hold the choice's target take the value that it leaves."""
        draft, members = self.draft, self._members
        values = draft.values
        for span in range(self._span_starts[choice], self._span_starts[choice + 1], 2):
            start, end = self._spans[span], self._spans[span + 1]
            draft.work += 4 + ((end - start) >> 1)
            for index in range(start, end):
                other = members[index]
                if values[other] == target and self._marks[other] != self._stamp:
                    self._marks[other] = self._stamp
                    if not draft.put(other, values[choice]):
                        return False
        return True

    def _store(self, members: list[int]) -> list[int]:
        start = len(self._members)
        for member in members:
            self._members = append(self._members, member)
        return [start, len(self._members)]
