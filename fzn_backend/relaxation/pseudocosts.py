"""Pseudocost branching with the product rule: both branches should raise the relaxation's value."""

from math import floor
from typing import Final, TypeAlias, final

from fzn_backend.relaxation.branch_and_bound import Restriction

Candidate: TypeAlias = tuple[int, float, int, int]  # a variable's number, value and bounds

TOLERANCE: Final = 1e-5
_TRIES_TO_TRUST: Final = 2
_ANY_SIDE: Final = -1
_TRUST_IN_THE_UNTRIED: Final = 0.3  # in a degenerate program most branches raise nothing


@final
class Pseudocosts:
    """Call `enter` with each node, `learn` once it is solved, and then `choose`."""

    def __init__(self) -> None:
        self._rises: Final[dict[int, tuple[float, int]]] = {}  # by side: their sum, and how many
        self._parents: Final[dict[Restriction, tuple[int, float, float]]] = {}
        self._last: Restriction | None = None
        self._guesses: Final[dict[int, float]] = {}

    def expect(self, number: int, rise: float) -> None:
        """Each unit by which this variable moves counts for at least so much."""
        self._guesses[number] = rise

    def enter(self, restrictions: list[Restriction]) -> None:
        self._last = restrictions[-1] if restrictions else None

    def learn(self, estimate: float) -> None:
        if self._last is not None and self._last in self._parents:
            side, distance, before = self._parents.pop(self._last)
            self._record(side, (estimate - before) / distance)

    def _record(self, side: int, rise: float) -> None:
        for key in side, _ANY_SIDE:
            total, count = self._rises.get(key, (0.0, 0))
            self._rises[key] = total + max(rise, 0.0), count + 1

    def unreliable(self, candidates: list[Candidate], most: int) -> list[Candidate]:
        """The likeliest of those that have seldom been tried, which strong branching should try."""
        ranked: list[tuple[float, int]] = []
        for place, candidate in enumerate(candidates):
            tries = min([self._rises.get(2 * candidate[0] + up, (0.0, 0))[1] for up in (0, 1)])
            if tries < _TRIES_TO_TRUST and (score := self._score(candidate)) > 0.0:
                ranked.append((-score, place))
        return [candidates[place] for _, place in sorted(ranked)[:most]]

    def learn_from_probe(self, candidate: Candidate, down: float, up: float) -> None:
        """Its two branches raise the relaxation's value by so much."""
        number, part = candidate[0], candidate[1] % 1
        self._record(2 * number, down / part)
        self._record(2 * number + 1, up / (1.0 - part))

    def _score(self, candidate: Candidate) -> float:
        """It is 0 unless the value is a fraction."""
        number, value, low, high = candidate
        part = value - floor(value)
        if not (TOLERANCE < part < 1.0 - TOLERANCE and low <= floor(value) < high):
            return 0.0
        return self._expected_rise(2 * number, part) * self._expected_rise(2 * number + 1, 1 - part)

    def _expected_rise(self, side: int, distance: float) -> float:
        total, count = self._rises.get(side) or self._rises.get(_ANY_SIDE) or (1.0, 1)
        trust = 1.0 if side in self._rises else _TRUST_IN_THE_UNTRIED
        return distance * (max(trust * total / count, self._guesses.get(side >> 1, 0.0)) + 1e-3)

    def choose(self, candidates: list[Candidate], estimate: float) -> list[Restriction]:
        """Two restrictions that leave out no whole value, or none if no value is a fraction."""
        best, chosen = 0.0, -1
        for place, candidate in enumerate(candidates):
            score = self._score(candidate)
            if score > best:
                best, chosen = score, place
        if chosen < 0:
            return []
        number, value, low, high = candidates[chosen]
        below = floor(value)
        down, up = (number, low, below), (number, below + 1, high)
        self._parents[down] = 2 * number, value - below, estimate
        self._parents[up] = 2 * number + 1, below + 1 - value, estimate
        return [up, down] if value - below > 0.3 else [down, up]
