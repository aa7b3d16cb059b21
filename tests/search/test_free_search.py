"""Each strategy of free search on its own, against enumeration."""

import itertools
import random

import pytest

from fzn_backend.search.restarts import Restarts
from tests.search.support import run_alone, strategies_for

STAFF, DAYS, SHIFTS = 3, 4, 2


class Roster:
    """Shift 2 may not be followed by shift 1, workloads are limited, and cover is soft."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.most_days = [rng.randint(1, 3) for _ in range(STAFF)]
        self.needs = [[rng.randint(0, 2) for _ in range(SHIFTS)] for _ in range(DAYS)]
        self.dislikes = [(rng.randrange(DAYS), rng.randint(0, SHIFTS)) for _ in range(STAFF)]

    def flatzinc(self):
        lines, rules, costs = [], [], []
        for e, d in itertools.product(range(STAFF), range(DAYS)):
            lines.append(f"var 0..{SHIFTS}: x{e}_{d};")
            for s in range(SHIFTS + 1):
                lines.append(f"var bool: b{e}_{d}_{s}; var 0..1: i{e}_{d}_{s};")
                rules.append(f"int_eq_reif(x{e}_{d}, {s}, b{e}_{d}_{s})")
                rules.append(f"bool2int(b{e}_{d}_{s}, i{e}_{d}_{s})")
            if d:
                rules.append(f"bool_clause([], [b{e}_{d - 1}_2, b{e}_{d}_1])")
        for e, (day, shift) in enumerate(self.dislikes):
            days_off = ", ".join(f"i{e}_{d}_0" for d in range(DAYS))
            rules.append(f"int_lin_le({[-1] * DAYS}, [{days_off}], {self.most_days[e] - DAYS})")
            costs.append(f"i{e}_{day}_{shift}")
        for d, needs in enumerate(self.needs):
            lines.append(f"var 0..50: z{d};")
            x = ", ".join(f"x{e}_{d}" for e in range(STAFF))
            quotas = f"[1, 2], {needs}, {needs}, [5, 5], [1, 1]"
            rules.append(f"soft_gcc_weighted([{x}], {quotas}, z{d})")
            costs.append(f"z{d}")
        rules.append(f"int_lin_eq({[1] * len(costs) + [-1]}, [{', '.join(costs)}, cost], 0)")
        constraints = [f"constraint {rule};" for rule in rules]
        return "\n".join([*lines, "var 0..300: cost;", *constraints, "solve minimize cost;"])

    def rows(self, e):
        return [
            row
            for row in itertools.product(range(SHIFTS + 1), repeat=DAYS)
            if (2, 1) not in itertools.pairwise(row) and sum(map(bool, row)) <= self.most_days[e]
        ]

    def cost(self, rows):
        total = sum(row[day] == shift for row, (day, shift) in zip(rows, self.dislikes))
        for column, needs in zip(zip(*rows), self.needs):
            gaps = [need - column.count(shift) for shift, need in enumerate(needs, 1)]
            total += sum(max(5 * gap, -gap) for gap in gaps)
        return total

    def optimum(self):
        return min(map(self.cost, itertools.product(*map(self.rows, range(STAFF)))))


@pytest.fixture(scope="module", params=range(5))
def roster(request):
    roster = Roster(request.param)
    return roster.flatzinc(), roster.optimum()


def test_cores_prove_the_optimum(roster):
    progress, _, strategies = strategies_for(roster[0])
    run_alone(strategies["cores"], 200)
    assert (progress.bound, progress.best) == (roster[1], roster[1])


def test_neighbourhoods_reach_the_optimum_and_claim_no_bound(roster):
    progress, _, strategies = strategies_for(roster[0])
    strategies["highest-first"].step(0)
    bound = progress.bound
    run_alone(strategies["lns"], 200)
    assert (progress.bound, progress.best) == (bound, roster[1])


@pytest.mark.parametrize(
    ("restarts", "limits"),
    [
        (Restarts("luby", 10), [10, 10, 20, 10, 10, 20, 40, 10]),
        (Restarts("linear", 3), [3, 6, 9]),
        (Restarts("constant", 7), [7, 7]),
        (Restarts("geometric", 4, 1.5), [4, 6, 9, 13]),
    ],
)
def test_restart_limits(restarts, limits):
    assert [restarts.next_limit() for _ in limits] == limits
