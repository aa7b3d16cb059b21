"""The Metropolis walk at one temperature, and the best solution that it has met."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import filled, packed
from fzn_backend.local.blame import culprit
from fzn_backend.local.dice import Dice
from fzn_backend.local.moves.move import Move
from fzn_backend.local.moves.selection import Record, Selection
from fzn_backend.local.network import Network

NO_COST: Final = 2**62 - 1

_WORK_PER_PROPOSAL: Final = 10
_WORK_PER_ROUND: Final = 10_000
_CLOCK_UNITS: Final = 3  # in a unit of work here, which is about one step along an edge
_ROUNDS_PER_REVIEW: Final = 100


@final
class Observations:
    """What a stretch of the walk met."""

    def __init__(self) -> None:
        self.uphill: i64 = 0  # moves that would raise the cost and break no more rules
        self.climbed: i64 = 0  # those of them that were kept
        self.total_rise = 0.0
        self.least_cost: i64 = NO_COST
        self.total_cost = 0.0  # at the end of each round
        self.rounds: i64 = 0
        self.feasible_rounds: i64 = 0
        self.work: i64 = 0

    def mean_cost(self) -> float:
        return self.total_cost / float(self.rounds)


@final
class Walk:
    def __init__(self, network: Network, moves: list[Move], dice: Dice, clock: Clock) -> None:
        self.network: Final = network
        self.selection: Final = Selection(moves)
        self.temperature = 1.0
        self.early_margin = inf  # the most that the late nodes are expected to gain
        self.prohibitive = inf  # a rise in energy that no cost explains
        self.seen = Observations()
        self.best_cost: i64 = NO_COST
        self._best: Final = filled(network.nodes.choice_count, 0)
        self._dice: Final = dice
        self._clock: Final = clock
        # The choices that have moved since `_best` was saved.
        self._moved: Final = packed(list(range(network.nodes.choice_count)))
        self._moved_count: i64 = network.nodes.choice_count
        self._has_moved: Final = filled(network.nodes.choice_count, 1)

    def go_to(self, choices: list[int]) -> None:
        self.network.load(choices)
        self._note_position()

    def visit(self, choices: list[int]) -> None:
        """Go there, but not as part of the walk."""
        least = self.seen.least_cost
        self.go_to(choices)
        self.seen.least_cost = least

    def best_choices(self) -> list[int]:
        return list(self._best)

    def go_round(self) -> None:
        """Give each kind of move its share of a little work."""
        total: i64 = 0
        for record in self.selection.records:
            record.credit += record.share * _WORK_PER_ROUND
            if record.credit > 0:
                work = self._try_moves(record, int(record.credit))
                record.credit -= float(work)
                record.work += float(work)
                total += work
        self._clock.spend(total * _CLOCK_UNITS)
        self.seen.work += total * _CLOCK_UNITS
        self.seen.rounds += 1
        self.seen.total_cost += float(self.network.ledger.cost)
        if self.seen.rounds % _ROUNDS_PER_REVIEW == 0:
            self.selection.review()
        if not self.network.ledger.broken_count:
            self.seen.feasible_rounds += 1

    def _try_moves(self, record: Record, budget: i64) -> i64:
        """Returns the work done."""
        network, dice, move, seen = self.network, self._dice, record.move, self.seen
        draft, anchors = network.draft, move.anchors
        network.work = draft.work = 0
        while network.work + draft.work <= budget:
            anchor = anchors[dice.below(len(anchors))]
            if network.ledger.broken_count and dice.below(2):
                anchor = culprit(network, dice)
            draft.size = 0
            is_proposed = move.propose(anchor)
            draft.work += _WORK_PER_PROPOSAL + 3 * draft.size
            if not is_proposed or draft.size == 0:
                continue
            allowance = self.temperature * dice.exponential()
            rise = network.attempt(allowance + self.early_margin)
            record.attempts += 1
            if 0.0 < rise < self.prohibitive:
                seen.uphill += 1
                seen.total_rise += rise
            if rise > allowance:
                network.undo()
                continue
            network.keep()
            record.kept += 1
            if rise != 0.0:
                record.success += 1.0
                if rise > 0.0:
                    seen.climbed += 1
            self._note_position()
        return network.work + draft.work

    def _note_position(self) -> None:
        network, moved, has_moved = self.network, self._moved, self._has_moved
        for index in range(network.draft.size):
            choice = network.draft.choices[index]
            if not has_moved[choice]:
                has_moved[choice] = 1
                moved[self._moved_count] = choice
                self._moved_count += 1
        cost = network.ledger.cost
        if network.ledger.broken_count:
            return
        self.seen.least_cost = min(self.seen.least_cost, cost)
        if cost < self.best_cost:
            self.best_cost = cost
            for index in range(self._moved_count):
                self._best[moved[index]] = network.values[moved[index]]
                has_moved[moved[index]] = 0
            self._moved_count = 0
