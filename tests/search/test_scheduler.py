"""How the work is shared out, with strategies that only pretend to search."""

import pytest

from fzn_backend.search.free.scheduler import Scheduler
from fzn_backend.search.free.strategy import Strategy
from tests.search.support import presolved_solver

GAP, TURN, TURNS = 10**9, 2_000_000, 1000


class Climber(Strategy):
    """Each turn raises the bound by so much."""

    rise = 0

    def step(self):
        self.domains.clock.spend(TURN)
        self.progress.raise_bound(self.progress.bound + self.rise)


def part_of_the_work(rise, is_long_shot):
    solver = presolved_solver(f"var 0..{GAP}: cost; solve minimize cost;")
    tree, progress = solver.tree, solver.progress
    progress.bound, progress.best = 0, GAP
    prover, climber = Climber(1.0, tree, progress), Climber(1.0, tree, progress)
    prover.name, prover.least_boost = "prover", 1.0
    climber.rise, climber.is_long_shot = rise, is_long_shot
    Scheduler(tree, progress, [prover, climber], solver.records).run(TURNS * TURN)
    return solver.records["climber"].work / (TURNS * TURN)


@pytest.mark.parametrize(
    ("rise", "is_long_shot", "least", "most"),
    [
        (0, False, 0.1, 0.25),
        (0, True, 0.02, 0.08),
        (1, False, 0.75, 0.85),
        (1, True, 0.02, 0.08),
        (GAP // TURNS, True, 0.5, 0.85),
    ],
)
def test_a_long_shot_keeps_its_claim_only_by_closing_the_gap(rise, is_long_shot, least, most):
    assert least < part_of_the_work(rise, is_long_shot) < most
