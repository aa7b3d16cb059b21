"""Whose turn it is. One rule shares the work among all strategies.

A strategy's *reward* is the part of the gap between incumbent and bound that it has closed. The
reward fades as the strategy works on, and as others close the gap further. Its *weight* is its
floor plus its reward, and it gets work in proportion to its weight, by deficit round robin.

A strategy whose first result comes late cannot be judged by its first turns. So each of those has
a *trial*, during which it weighs more. The numbers are in `shares.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.errors import UnsuitableError
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree
from fzn_backend.solving import shares
from fzn_backend.solving.statistics import Achievements

_WORK_PER_STEP: Final = 1_000  # of calling it, which also ends a turn of steps that do nothing


@dataclass(eq=False)
class Account:
    """Where one strategy stands with the scheduler."""

    name: str
    strategy: Strategy
    floor: float
    achievements: Achievements
    reward: float = shares.FLOOR_OF_A_PROVER
    new_reward: float = 0.0  # earned since it was last judged, so its own work does not fade it
    work: int = 0
    work_when_judged: int = 0
    budget: float = 0.0  # the work that it is owed

    def weight(self) -> float:
        return self.floor + self.reward + self.new_reward

    def is_on_trial(self) -> bool:
        return self.work_when_judged == 0 and self.strategy.needs() > 0

    def judge_if_due(self) -> None:
        if self.work - self.work_when_judged >= self.strategy.needs():
            kept = (shares.HEAD_START + self.work_when_judged) / (shares.HEAD_START + self.work)
            self.reward = self.reward * kept**shares.FADING + self.new_reward
            self.new_reward, self.work_when_judged = 0.0, self.work


class Scheduler:
    def __init__(
        self, tree: Tree, progress: Progress, accounts: list[Account], log: Callable[[str], None]
    ) -> None:
        self.tree = tree
        self.progress = progress
        self.accounts = accounts
        self._clock = tree.domains.clock
        self._log = log

    def run(self, work: int = INFINITE_INT, is_over: Callable[[], bool] | None = None) -> bool:
        """Until the search is complete, about that much work is done, or `is_over`.

        False if it ends before that, as no strategy is ready.
        """
        end = min(self._clock.work + work, INFINITE_INT)
        while not (self.progress.is_closed() or self._clock.work >= end or (is_over and is_over())):
            if not self.take_turn(end):
                return False
        return True

    def take_turn(self, end: int = INFINITE_INT) -> bool:
        """The strategy that would be owed most after one more turn takes it. False if none can."""
        weights = {each: each.weight() for each in self.accounts if each.strategy.is_ready()}
        if not weights:
            return False
        for place, account in enumerate([each for each in weights if each.is_on_trial()]):
            weights[account] += shares.WEIGHT_ON_TRIAL / shares.LATER_TRIALS**place
        total = sum(weights.values())
        account = max(weights, key=lambda each: each.budget + shares.TURN * weights[each] / total)
        work = self.give_turn(account, end)
        account.budget -= work
        for each, weight in weights.items():
            each.budget += work * weight / total
        return True

    def give_turn(self, account: Account, end: int = INFINITE_INT) -> int:
        """Returns the work done. A strategy that turns out not to suit the model is retired."""
        progress, clock = self.progress, self._clock
        best, bound, start = progress.best, progress.own_bound, clock.work
        # A dive may go on for ever without one failure. The limit grows, so each does end.
        self.tree.work_limit = start + min(shares.LONGEST_DIVE + start // 2, (end - start) // 2)
        try:
            self._take_steps(account.strategy, min(start + shares.TURN, self.tree.work_limit))
        except UnsuitableError as reason:
            self._log(f"no {account.name}: {reason}")
            self.accounts.remove(account)
        finally:
            work = clock.work - start
            account.achievements.add(work, progress.best < best, progress.own_bound > bound)
        if progress.best < best or progress.own_bound > bound:
            self._reward(account, best, bound)
        account.work += work
        account.judge_if_due()
        return work

    def _take_steps(self, strategy: Strategy, end: int) -> None:
        """A late result ends the turn, so that the strategy is judged by it."""
        while True:
            was_waited_for = strategy.needs() > 0
            self._clock.spend(_WORK_PER_STEP)
            strategy.step(shares.TURN)
            is_over = self._clock.work >= end or self.progress.is_closed()
            if is_over or not strategy.is_ready() or (was_waited_for and not strategy.needs()):
                return

    def _reward(self, account: Account, best_before: int, bound_before: int) -> None:
        """Until there is an incumbent, the gap reaches up to the worst possible objective."""
        progress = self.progress
        top = min(best_before, progress.ceiling)
        left = max(min(progress.best, top) - progress.own_bound, 0) / max(top - bound_before, 1)
        for each in self.accounts:
            each.reward *= left
            each.new_reward *= left
        account.new_reward += 1 - left
