"""How the work is shared out, with strategies that only pretend to search."""

import pytest

from fzn_backend.search.free.strategy import Strategy
from fzn_backend.solving import shares
from fzn_backend.solving.scheduler import Account, Scheduler
from fzn_backend.solving.statistics import Achievements
from tests.search.support import presolved_solver

GAP, TURNS = 10**9, 2000


class Climber(Strategy):
    """Each turn raises the bound by `rise`, until it has done `tires_at` work."""

    rise, tires_at, trial, work = 0, float("inf"), 0, 0

    def needs(self):
        return self.trial

    def step(self, budget):
        self.domains.clock.spend(shares.TURN)
        self.work += shares.TURN
        if self.work < self.tires_at:
            self.progress.raise_bound(self.progress.bound + self.rise)


def beside_a_prover(*traits, turns=TURNS):
    """The part of the work that each of these climbers gets."""
    solver = presolved_solver(f"var 0..{GAP}: cost; solve minimize cost;")
    tree, progress = solver.tree, solver.progress
    progress.raise_bound(0)
    progress.best = GAP
    accounts = [Account("prover", Climber(tree, progress), 0.03, Achievements())]
    for each in traits:
        accounts.append(Account("climber", Climber(tree, progress), 0.001, Achievements()))
        vars(accounts[-1].strategy).update(each)
    Scheduler(tree, progress, accounts, print).run(turns * shares.TURN)
    return [account.work / (turns * shares.TURN) for account in accounts[1:]]


@pytest.mark.parametrize(
    ("rise", "least", "most"), [(0, 0.02, 0.06), (1, 0.02, 0.06), (GAP // TURNS, 0.5, 0.9)]
)
def test_work_follows_the_part_of_the_gap_that_is_closed(rise, least, most):
    assert least < beside_a_prover({"rise": rise})[0] < most


def test_an_early_success_fades():
    assert beside_a_prover({"rise": GAP // 20, "tires_at": 10 * shares.TURN})[0] < 0.15


def test_a_trial_weighs_more_until_it_ends():
    late = {"trial": 100 * shares.TURN}
    assert beside_a_prover(late, turns=100)[0] > 0.6
    assert all(0.05 <= part < 0.1 for part in beside_a_prover(late, late))
