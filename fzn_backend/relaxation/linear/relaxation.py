"""Solves the linear relaxation at one node, adding rows and columns as they are needed."""

from collections.abc import Callable
from math import floor
from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.model.model import Model
from fzn_backend.relaxation.branch_and_bound import (
    IMPOSSIBLE,
    NO_BOUND,
    Relaxation,
    Restriction,
)
from fzn_backend.relaxation.cuts.derivations import Cut
from fzn_backend.relaxation.cuts.rounds import CutRounds
from fzn_backend.relaxation.linear.encoding import Listed, Valued
from fzn_backend.relaxation.linear.linearisation import Linearisation
from fzn_backend.relaxation.linear.program import PRECISION, Certificate, Row
from fzn_backend.relaxation.linear.working_set import WorkingSet
from fzn_backend.relaxation.pseudocosts import TOLERANCE, Candidate, Pseudocosts
from fzn_backend.relaxation.simplex import INFEASIBLE, UNFINISHED, SimplexError
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import Ranges

_MOST_NEW_ROWS: Final = 2_000
_MOST_PROBES: Final = 8  # at one node
_PART_FOR_PROBES: Final = 0.5  # of the work on solving the nodes
_LOOKS_APART: Final = 20  # times the work of the last one


def _accept(rows: list[Row], cuts: list[Cut]) -> None:
    pass


@final
class LinearRelaxation(Relaxation):
    """The model's linear program, for branch and bound. A restriction bounds one column."""

    def __init__(self, model: Model, possible: list[Ranges], clock: Clock) -> None:
        super().__init__()
        self.model: Final = model
        self.clock: Final = clock
        linearisation = Linearisation(model, possible, clock)
        program = linearisation.program
        if not (program.costs and (program.rows or program.lazy_rows or program.separators)):
            raise UnsuitableError("it has no rows")
        self.program: Final = program
        self.encodings: Final = linearisation.encoder.encodings[: len(model.choices)]
        self.unit: Final = model.cost_unit()
        self.audit_rows: Callable[[list[Row], list[Cut]], None] = _accept  # before they are used
        self.certificate: Certificate | None = None  # of the last bound
        self._working_set: Final = WorkingSet(program, clock)
        self._linearisation: Linearisation | None = linearisation  # until the cuts are over
        self._cut_rounds: CutRounds | None = None
        self._root_bounds: Final[dict[int, tuple[int, int]]] = {}  # of the restricted columns
        self._values = [0.0] * len(program.costs)
        self._next_look = 0  # at an unfinished solve, when the clock has come this far
        self._has_new_columns = False  # if so, the primal simplex can go on from the last solution
        self._work_for_probes = 0
        self._gap = 0.0  # between the bound and the cutoff, in units
        self._found: Final[set[int]] = set()  # the fingerprints of the rows from separators
        self._pseudocosts: Final = Pseudocosts()
        # A spread often rises only once both of its ends are whole, which one branch cannot show.
        for column in program.maxima:
            self._pseudocosts.expect(column, float(min(abs(program.costs[column]), 1 << 60)))

    def restrict(self, restrictions: list[Restriction]) -> None:
        lows, highs = self.program.lows, self.program.highs
        changed = set(self._root_bounds)
        while self._root_bounds:
            column, (lows[column], highs[column]) = self._root_bounds.popitem()
        for column, low, high in restrictions:
            self._root_bounds.setdefault(column, (lows[column], highs[column]))
            lows[column], highs[column] = max(lows[column], low), min(highs[column], high)
        self._drop_idle_rows(is_all=False)
        self._working_set.update_bounds(sorted(changed | set(self._root_bounds)))
        self.bound, self._has_new_columns = NO_BOUND, False
        self._pseudocosts.enter(restrictions)

    def _drop_idle_rows(self, is_all: bool) -> None:
        for row in self._working_set.drop_idle_rows(is_all):
            self._found.discard(_fingerprint(row))

    def advance(self, cutoff: int) -> bool:
        start = int(self.clock.work)
        is_solved = self._advance(cutoff)
        self._work_for_probes += int(_PART_FOR_PROBES * (int(self.clock.work) - start))
        self._gap = min(max(cutoff - self.bound, 0), IMPOSSIBLE) / self.unit
        return is_solved

    def _advance(self, cutoff: int) -> bool:
        working_set = self._working_set
        outcome = working_set.simplex.solve(self._has_new_columns)
        self._has_new_columns &= outcome == UNFINISHED
        if outcome == INFEASIBLE:
            return self._refute()
        # Any multipliers give a bound, so an unfinished solve proves something too.
        start = int(self.clock.work)
        if outcome == UNFINISHED and start < self._next_look:
            return False
        self._values, certificate = working_set.solution()
        entering = working_set.entering_columns(certificate)
        self._take_bound(working_set.with_cheapest_values(certificate) if entering else certificate)
        self._next_look = start + _LOOKS_APART * (int(self.clock.work) - start)
        if self.bound < cutoff:
            if outcome == UNFINISHED:
                return False
            working_set.note_idle_rows(self._values, certificate)
            if entering:
                working_set.show_columns(entering)
                self._has_new_columns = True
                return False
            if working_set.close_stand_ins() or self._add_lazy_rows() | self._separate():
                return False
            if not self._root_bounds and self._add_cuts(certificate):
                return False
        self._pseudocosts.learn(self.estimate)
        return True

    def _take_bound(self, certificate: Certificate) -> None:
        self.certificate = certificate
        bound = self.model.objective.constant + self.unit * certificate.bound()
        self.bound = max(self.bound, bound)
        least = certificate.least // certificate.cost_weight
        self.estimate = min(max(least, -IMPOSSIBLE), IMPOSSIBLE) / (1 << PRECISION)

    def _refute(self) -> bool:
        """False if hidden columns spoil the ray, which then join the others."""
        working_set = self._working_set
        rays = working_set.rays()
        if any(ray.least > 0 for ray in rays):
            self.bound = IMPOSSIBLE
            return True
        entering = {column for ray in rays for column in working_set.entering_columns(ray)}
        if not entering:
            raise SimplexError("HiGHS found no solution, and its ray does not prove that")
        working_set.show_columns(sorted(entering))
        return False

    def _add_lazy_rows(self) -> bool:
        program = self.program
        self.clock.spend(60 * len(program.lazy_rows))
        excesses = [(row.violation(self._values), n) for n, row in enumerate(program.lazy_rows)]
        worst = sorted([each for each in excesses if each[0] > TOLERANCE])[-_MOST_NEW_ROWS:]
        if worst:
            numbers = {number for _, number in worst}
            rows = [program.lazy_rows[number] for _, number in worst]
            program.lazy_rows = [r for n, r in enumerate(program.lazy_rows) if n not in numbers]
            self._working_set.add_rows(rows, may_leave=False)
        return bool(worst)

    def _separate(self) -> bool:
        separators = self.program.separators
        self.clock.spend(200 * len(separators))
        return self._add([row for each in separators for row in each.broken_rows(self._values)], [])

    def _add_cuts(self, certificate: Certificate) -> bool:
        if self._linearisation is None:
            return False
        rounds = self._cut_rounds or CutRounds(self._linearisation, self._working_set)
        self._cut_rounds = rounds
        cuts = rounds.next_round(self._values, certificate.reduced_costs, self.estimate)
        if self._add([cut.row for cut in cuts], cuts):
            self._drop_idle_rows(is_all=False)
            return True
        self._linearisation = self._cut_rounds = None
        if rounds.have_paid():
            self._working_set.keep_rows_of(certificate)
        self._drop_idle_rows(is_all=True)
        return False

    def _add(self, rows: list[Row], cuts: list[Cut]) -> bool:
        """False if none is new. Within its tolerance, HiGHS may break a row that it has."""
        new: list[Row] = []
        for row in rows:
            fingerprint = _fingerprint(row)
            if fingerprint not in self._found and len(new) < _MOST_NEW_ROWS:
                self._found.add(fingerprint)
                new.append(row)
        if new:
            self.audit_rows(new, cuts)
            self._working_set.add_rows(new, may_leave=True)
        return bool(new)

    def branches(self) -> list[Restriction]:
        lows, highs, values = self.program.lows, self.program.highs, self._values
        whole = self.program.whole.to_list()
        self.clock.spend(5 * len(whole))
        candidates = [(c, values[c], lows[c], highs[c]) for c in whole if values[c] % 1]
        if self._work_for_probes > 0:
            self._probe(self._pseudocosts.unreliable(candidates, _MOST_PROBES))
        return self._pseudocosts.choose(candidates, self.estimate)

    def _probe(self, candidates: list[Candidate]) -> None:
        """Strong branching. A branch that would be cut off counts for just over the gap."""
        working_set, start = self._working_set, int(self.clock.work)
        before = working_set.value()
        most = 1.0 + min(self._gap, 1.0 + abs(self.estimate))
        for candidate in candidates:
            column, value, low, high = candidate
            down = working_set.value_within(column, low, floor(value)) - before
            up = working_set.value_within(column, floor(value) + 1, high) - before
            self._pseudocosts.learn_from_probe(candidate, min(down, most), min(up, most))
            if self.clock.work - start > self._work_for_probes:
                break
        self._work_for_probes -= int(self.clock.work) - start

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
        assert isinstance(encoding, Valued) and encoding.value is not None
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
        unit, weight = self.unit, certificate.cost_weight
        shared = {choice.index for group in self.model.sorted_sets for choice in group.choices}
        found: list[tuple[int, int, int]] = []
        for index, encoding in enumerate(self.encodings):
            if isinstance(encoding, Listed):
                prices = {v: certificate.reduced_costs[c] for v, c in encoding.columns.items()}
                if encoding.implicit is not None:
                    prices[encoding.implicit] = 0
                least = 0 if index in shared else min(prices.values())
                found += [
                    (index, v, (p - least) * unit // weight) for v, p in prices.items() if p > least
                ]
        least = unit * certificate.least // weight
        return (self.model.objective.constant << PRECISION) + least, found


def _fingerprint(row: Row) -> int:
    return hash((tuple(row.columns), tuple(row.coefficients), row.low or 0, row.high or 0))
