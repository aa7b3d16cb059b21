"""The restricted master as a linear program: a row for each link, and one for each block."""

from typing import Final, final

from librt.vecs import vec

from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.subproblem import Column
from fzn_backend.relaxation.simplex import INFEASIBLE, OPTIMAL, Simplex, SimplexError, Vector

_STEEPEST_COST: Final = 100.0  # as HiGHS is shown it
_COST_OF_NO_COLUMN: Final = 1e7
_UNLIMITED: Final = 1e30
_COLUMNS_PER_ROW: Final = 6  # beyond these, the columns longest out of use are deleted


@final
class Entry:
    """A column in the master, with its weight in the last solution."""

    def __init__(self, block: int, column: Column, last_used: int) -> None:
        self.block: Final = block
        self.column: Final = column
        self.last_used = last_used
        self.is_allowed = True
        self.weight = 0.0


@final
class Master:
    """The master in HiGHS, with a column for each segment of a link's penalty.

    Artificial columns keep it feasible. The row of a block is its convexity constraint.
    """

    def __init__(self, pricing: Pricing) -> None:
        self.pricing: Final = pricing
        self.links: Final = pricing.links
        self.entries: list[Entry] = []
        self.allowed: list[list[Column]] = [[] for _ in pricing.pricers]  # by block
        self.prices = vec[float]()
        self.value = 0.0  # scaled
        self.simplex: Final = Simplex(pricing.decomposition.clock.spend)
        self._divisor: Final = pricing.decomposition.scale.steepest / _STEEPEST_COST
        self._solves = 0
        self._has_new_bounds = False
        self._segments: Final[list[tuple[int, int, int]]] = []  # a link, and from where to where
        self._add_rows()
        self._fixed_costs: Final = self._add_fixed_columns()

    def _add_rows(self) -> None:
        starts, penalties = self.links.starts, self.links.penalties
        sides = [float(penalties[link].low - starts[link]) for link in range(len(starts))]
        sides += [1.0 for _ in self.allowed]
        self.simplex.add_rows(sides, sides, [([], []) for _ in sides])

    def _add_fixed_columns(self) -> list[float]:
        count = int(self.links.count)
        costs: list[float] = []
        vectors: list[Vector] = []
        for link in range(count):
            penalty = self.links.penalties[link]
            for index in range(len(penalty.slopes)):
                self._segments.append((link, penalty.points[index], penalty.points[index + 1]))
                costs.append(float(penalty.slopes[index]) / self._divisor)
                vectors.append(([link], [-1.0]))
        for link in range(count):
            costs += [float(self.links.dearest[link]) / self._divisor] * 2
            vectors += [([link], [-1.0]), ([link], [1.0])]
        for block in range(len(self.allowed)):
            costs.append(_COST_OF_NO_COLUMN)
            vectors.append(([count + block], [1.0]))
        highs = [float(end - start) for _, start, end in self._segments]
        highs += [_UNLIMITED] * (len(costs) - len(highs))
        self.simplex.add_columns(costs, [0.0 for _ in costs], highs, vectors)
        return costs

    def add(self, columns: list[tuple[int, Column]]) -> None:
        """Add columns, each of which is given with the number of its block."""
        vectors: list[Vector] = []
        for block, column in columns:
            self.entries.append(Entry(block, column, self._solves))
            self.allowed[block].append(column)
            rows = [int(link) for link in column.links] + [int(self.links.count) + block]
            vectors.append((rows, [float(amount) for amount in column.amounts] + [1.0]))
        costs = [float(column.cost) / self._divisor for _, column in columns]
        self.simplex.add_columns(costs, [0.0] * len(costs), [_UNLIMITED] * len(costs), vectors)

    def follow_restrictions(self) -> None:
        """Bound the columns to match the banned options and the links' ranges in `pricing`."""
        pricing = self.pricing
        self._delete_old_columns()
        places = list(range(len(self._segments)))
        lows = [_filling(pricing.lows[link], start, end) for link, start, end in self._segments]
        highs = [_filling(pricing.highs[link], start, end) for link, start, end in self._segments]
        self.allowed = [[] for _ in pricing.pricers]
        for number, entry in enumerate(self.entries):
            is_allowed = pricing.pricers[entry.block].allows(entry.column)
            if is_allowed:
                self.allowed[entry.block].append(entry.column)
            if is_allowed != entry.is_allowed:
                entry.is_allowed = is_allowed
                places.append(len(self._fixed_costs) + number)
                lows.append(0.0)
                highs.append(_UNLIMITED if is_allowed else 0.0)
        self.simplex.spend(50 * len(self.entries))
        self.simplex.set_bounds(places, lows, highs)
        self._has_new_bounds = True

    def _delete_old_columns(self) -> None:
        most = _COLUMNS_PER_ROW * self.simplex.row_count
        if len(self.entries) <= most:
            return
        oldest = min(sorted([entry.last_used for entry in self.entries])[-most // 2], self._solves)
        first = len(self._fixed_costs)
        old = [first + n for n, entry in enumerate(self.entries) if entry.last_used < oldest]
        self.simplex.delete_columns(old)
        self.entries = [entry for entry in self.entries if entry.last_used >= oldest]

    def solve(self) -> bool:
        """Run a slice of simplex iterations, and return whether the optimum is reached."""
        outcome = self.simplex.solve(not self._has_new_bounds)
        if outcome == INFEASIBLE:
            raise SimplexError("HiGHS found no solution where there is one")
        if outcome != OPTIMAL:
            return False
        self._has_new_bounds = False
        self._solves += 1
        values, duals = self.simplex.solution()
        self.prices = vec[float]([-dual * self._divisor for dual in duals[: self.links.count]])
        self.value = sum([float(penalty.heights[0]) for penalty in self.links.penalties])
        for number, cost in enumerate(self._fixed_costs):
            self.value += cost * values[number] * self._divisor
        for number, entry in enumerate(self.entries):
            entry.weight = values[len(self._fixed_costs) + number]
            if entry.weight > 0.0:
                self.value += entry.weight * float(entry.column.cost)
                entry.last_used = self._solves
        return True

    def used(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.weight > 1e-9 and entry.is_allowed]


def _filling(total: int, start: int, end: int) -> float:
    return float(min(max(total, start), end) - start)
