"""Solves the linear relaxation at one node, adding lazy rows as they are violated."""

from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.model.model import Model
from fzn_backend.relaxation.branch_and_bound import (
    IMPOSSIBLE,
    NO_BOUND,
    Relaxation,
    Restriction,
)
from fzn_backend.relaxation.linear.encoding import Listed, Valued
from fzn_backend.relaxation.linear.linearisation import Linearisation
from fzn_backend.relaxation.linear.program import PRECISION, Certificate, Row
from fzn_backend.relaxation.pseudocosts import TOLERANCE, Pseudocosts
from fzn_backend.relaxation.simplex import INFEASIBLE, UNFINISHED, Simplex, SimplexError
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import Ranges

_LARGEST_COST: Final = 1 << 20  # that HiGHS is shown
_LARGEST_ENTRY: Final = 10**15 - 1  # HiGHS rejects a row with a larger one
_LARGEST_VALUE: Final[int] = 2**64  # of a column. From 10^20 on, HiGHS takes a number for infinite
_MOST_NEW_ROWS: Final = 2_000
_UNLIMITED: Final = 1e30


@final
class LinearRelaxation(Relaxation):
    """The model's linear program, for branch and bound. A restriction bounds one column."""

    def __init__(self, model: Model, possible: list[Ranges], clock: Clock) -> None:
        super().__init__()
        self.model: Final = model
        self.clock: Final = clock
        linearisation = Linearisation(model, possible, clock)
        self.program: Final = linearisation.program
        self.encodings: Final = linearisation.encodings[: len(model.choices)]
        program = self.program
        if not (program.rows or program.lazy_rows):
            raise UnsuitableError("it has no rows")
        sizes = [abs(a) for row in program.rows + program.lazy_rows for a in row.coefficients]
        widest = max([0, *program.highs, *[-low for low in program.lows]])
        if max([0, *sizes]) > _LARGEST_ENTRY or widest > _LARGEST_VALUE:
            raise UnsuitableError("its numbers are too large")
        self.unit: Final = model.cost_unit()
        self._divisor: Final = 1 + max([0, *[abs(cost) for cost in program.costs]]) // _LARGEST_COST
        self._whole_columns: Final = linearisation.whole_columns
        self._root_bounds: Final[dict[int, tuple[int, int]]] = {}  # of the restricted columns
        self._values = [0.0 for _ in program.costs]
        self.certificate: Certificate | None = None  # of the last bound
        self._pseudocosts: Final = Pseudocosts()
        self.simplex: Final = Simplex(clock.spend)
        self.simplex.add_columns(
            [cost / self._divisor for cost in program.costs],
            [float(low) for low in program.lows],
            [float(high) for high in program.highs],
            [([], []) for _ in program.costs],
        )
        self._show(program.rows)

    def _show(self, rows: list[Row]) -> None:
        self.simplex.add_rows(
            [-_UNLIMITED if row.low is None else float(row.low) for row in rows],
            [_UNLIMITED if row.high is None else float(row.high) for row in rows],
            [(row.columns, [float(a) for a in row.coefficients]) for row in rows],
        )

    def restrict(self, restrictions: list[Restriction]) -> None:
        lows, highs = self.program.lows, self.program.highs
        changed = set(self._root_bounds)
        while self._root_bounds:
            column, (lows[column], highs[column]) = self._root_bounds.popitem()
        for column, low, high in restrictions:
            self._root_bounds.setdefault(column, (lows[column], highs[column]))
            lows[column], highs[column] = max(lows[column], low), min(highs[column], high)
        columns = sorted(changed | set(self._root_bounds))
        self.simplex.set_bounds(
            columns, [float(lows[c]) for c in columns], [float(highs[c]) for c in columns]
        )
        self.bound = NO_BOUND
        self._pseudocosts.enter(restrictions)

    def advance(self, cutoff: int) -> bool:
        outcome = self.simplex.solve()
        if outcome == UNFINISHED:
            return False
        if outcome == INFEASIBLE:
            self._refute()
            return True
        self._values, multipliers = self.simplex.solution()
        certificate = self.certificate = self._certify(multipliers, self._divisor, 1)
        self.bound = max(
            self.bound, self.model.objective.constant + self.unit * certificate.bound()
        )
        self.estimate = min(max(certificate.least, -IMPOSSIBLE), IMPOSSIBLE) / (1 << PRECISION)
        if self.bound < cutoff and self._add_broken_rows():
            return False
        self._pseudocosts.learn(self.estimate)
        return True

    def _certify(self, multipliers: list[float], factor: int, cost_weight: int) -> Certificate:
        self.clock.spend(10 * (self.program.entries + len(self._values)) + 40 * len(multipliers))
        precision = float(1 << PRECISION)
        rounded = [int(y * precision) * factor if y else 0 for y in multipliers]
        return Certificate(self.program, rounded, cost_weight)

    def _refute(self) -> None:
        ray = self.simplex.ray()
        longest = max([1e-9, *[abs(y) for y in ray]])
        if not any(
            self._certify([y / longest for y in ray], sign, 0).least > 0 for sign in (1, -1)
        ):
            raise SimplexError("HiGHS found no solution, and its ray does not prove that")
        self.bound = IMPOSSIBLE

    def _add_broken_rows(self) -> bool:
        program = self.program
        self.clock.spend(60 * len(program.lazy_rows))
        excesses = [(row.violation(self._values), n) for n, row in enumerate(program.lazy_rows)]
        worst = sorted([each for each in excesses if each[0] > TOLERANCE])[-_MOST_NEW_ROWS:]
        if worst:
            numbers = {number for _, number in worst}
            rows = [program.lazy_rows[number] for _, number in worst]
            program.lazy_rows = [r for n, r in enumerate(program.lazy_rows) if n not in numbers]
            program.rows.extend(rows)
            self._show(rows)
        return bool(worst)

    def branches(self) -> list[Restriction]:
        lows, highs, values = self.program.lows, self.program.highs, self._values
        candidates = [
            (c, values[c], lows[c], highs[c]) for c in self._whole_columns if values[c] % 1
        ]
        return self._pseudocosts.choose(candidates, self.estimate)

    def rounding(self) -> list[tuple[int, float]]:
        found = [self._ranked(index, 1)[0] for index in range(len(self.encodings))]
        for group in self.model.sorted_sets:
            if isinstance(self.encodings[group.choices[0].index], Listed):
                best = sorted(self._ranked(group.choices[0].index, len(group.choices)))
                for choice, pair in zip(group.choices, best):
                    found[choice.index] = pair
        return found

    def _ranked(self, index: int, count: int) -> list[tuple[int, float]]:
        encoding, values = self.encodings[index], self._values
        if isinstance(encoding, Listed):
            shares = [(values[column], value) for value, column in encoding.columns.items()]
            if encoding.implicit is not None:
                shares.append((1.0 - sum([share for share, _ in shares]), encoding.implicit))
            return [(value, share) for share, value in sorted(shares, reverse=True)[:count]]
        assert isinstance(encoding, Valued)
        column = next(iter(encoding.value.terms))
        nearest = min(
            max(round(values[column]), self.program.lows[column]), self.program.highs[column]
        )
        return [(nearest, 1.0 - abs(values[column] - nearest))]

    def reduced_costs(self) -> tuple[int, list[tuple[int, int, int]]]:
        """Return a bound and the reduced costs, as (choice, value, amount), for filtering.

        Under the node's restrictions, a solution costs at least the bound plus the amounts of the
        values that it takes. Both are times 2^PRECISION.
        """
        certificate = self.certificate
        assert certificate is not None
        shared = {choice.index for group in self.model.sorted_sets for choice in group.choices}
        found: list[tuple[int, int, int]] = []
        for index, encoding in enumerate(self.encodings):
            if isinstance(encoding, Listed):
                prices = {v: certificate.reduced_costs[c] for v, c in encoding.columns.items()}
                if encoding.implicit is not None:
                    prices[encoding.implicit] = 0
                least = 0 if index in shared else min(prices.values())
                found += [
                    (index, v, (p - least) * self.unit) for v, p in prices.items() if p > least
                ]
        return (self.model.objective.constant << PRECISION) + self.unit * certificate.least, found
