"""The Metropolis algorithm at one temperature, and the best solution that it has met."""

from math import inf
from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.blame import Blame
from fzn_backend.local.move import NO_HINT
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.selection import KindRecord, MoveSelection
from fzn_backend.local.moves.values import Alternatives
from fzn_backend.local.network import Network
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import filled, packed

NO_COST: Final = 2**62 - 1

_WORK_PER_PROPOSAL: Final = 16
_WORK_PER_ROUND: Final = 6_000
_CLOCK_UNITS: Final = 3  # in a unit of work here, which is about one step along an edge
_ROUNDS_PER_REVIEW: Final = 150
_SAMPLES: Final = 200
_MARGIN: Final = 1.2  # times the most that the late nodes gained in a recent move
_GAIN_MEMORY: Final = 0.999
_MENDING: Final = 3.0  # temperatures by which a move lowers the energy when it mends a rule


@final
class Walk:
    """Proposes moves, and keeps one that raises the energy by d with probability exp(-d / T)."""

    def __init__(
        self,
        network: Network,
        kinds: list[MoveKind],
        blame: Blame,
        others: Alternatives,
        clock: Clock,
    ) -> None:
        self.network: Final = network
        self.selection: Final = MoveSelection(kinds)
        self.temperature = 1.0
        self.is_repairing = False  # if so, a move succeeds by mending rules and not by new costs
        self.work: i64 = 0
        self.least_cost: i64 = NO_COST  # of a solution, since this was last reset
        self.best_cost: i64 = NO_COST
        self._best: Final = filled(network.nodes.choice_count, 0)
        self._blame: Final = blame
        self._others: Final = others
        self._random: Final = others.random
        self._clock: Final = clock
        self._rounds: i64 = 0
        # The choices that have moved since `_best` was saved.
        self._moved: Final = packed(list(range(network.nodes.choice_count)))
        self._moved_count: i64 = network.nodes.choice_count
        self._has_moved: Final = filled(network.nodes.choice_count, 1)

    def go_to(self, choices: list[int]) -> None:
        self.network.load(choices)
        self.network.move.margin = 0.0
        self._note_position()

    def best_choices(self) -> list[int]:
        return list(self._best)

    def typical_rise(self) -> float:
        """Take a short random walk, and return the mean size of its nonzero changes in cost."""
        network, records = self.network, self.selection.records
        total, count = 0.0, 0
        for sample in range(_SAMPLES):
            if self._propose(records[sample % len(records)], inf):
                before = network.evaluation.cost
                network.attempt(inf)
                network.keep()
                self._note_position()
                total += float(abs(int(network.evaluation.cost - before)))
                count += network.evaluation.cost != before
        return total / max(count, 1)

    def go_round(self) -> None:
        """Give each kind of move its share of a little work."""
        total: i64 = 0
        for record in self.selection.records:
            record.budget += record.share * _WORK_PER_ROUND
            if record.budget > 0:
                work = self._try_moves(record, int(record.budget))
                record.budget -= float(work)
                record.work += float(work)
                total += work
        self._rounds += 1
        if self._rounds % _ROUNDS_PER_REVIEW == 0:
            self.selection.review()
            self.network.evaluation.forget_flips()
        self.work += total * _CLOCK_UNITS
        self._clock.spend(total * _CLOCK_UNITS)

    def _try_moves(self, record: KindRecord, budget: i64) -> i64:
        """Try moves of one kind until the budget is spent, and return the work done."""
        network = self.network
        move = network.move
        network.work = move.work = 0
        while network.work + move.work <= budget:
            allowance = self.temperature * self._random.exponential()
            record.proposed += 1
            if not self._propose(record, allowance):
                continue
            rise = network.attempt(allowance + move.margin)
            if rise > allowance:
                network.undo()
                continue
            network.keep()
            record.kept += 1
            success = network.evaluation.novelty
            if self.is_repairing:
                success = float(rise < -_MENDING * self.temperature)
            record.success += success
            record.gains += float(success > 0.0)
            move.margin = max(move.margin * _GAIN_MEMORY, _MARGIN * (network.early_rise - rise))
            self._others.remember_move()
            self._note_position()
        return network.work + move.work

    def _propose(self, record: KindRecord, allowance: float) -> bool:
        move, kind = self.network.move, record.kind
        move.size, move.hint, move.allowance = 0, NO_HINT, allowance
        anchor = self._blame.culprit() if record.is_focused else i64(-1)
        if anchor < 0:
            anchor = kind.anchors[self._random.below(len(kind.anchors))]
        is_proposed = kind.propose(anchor)
        move.work += _WORK_PER_PROPOSAL + 3 * move.size
        return is_proposed and move.size > 0

    def _note_position(self) -> None:
        network, moved, has_moved = self.network, self._moved, self._has_moved
        for index in range(network.move.size):
            choice = network.move.choices[index]
            if not has_moved[choice]:
                has_moved[choice] = 1
                moved[self._moved_count] = choice
                self._moved_count += 1
        cost = network.evaluation.cost
        if network.evaluation.broken.size:
            return
        self.least_cost = min(self.least_cost, cost)
        if cost < self.best_cost:
            self.best_cost = cost
            for index in range(self._moved_count):
                self._best[moved[index]] = network.values[moved[index]]
                has_moved[moved[index]] = 0
            self._moved_count = 0
