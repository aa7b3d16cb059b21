"""Whose turn it is. One rule shares the work among all strategies.

A strategy's *reward* is the part of the gap between incumbent and bound that it has closed. It
fades as the strategy works on. Its *weight* is its floor plus that reward, and each strategy gets
work in proportion to its weight, by deficit round robin (Shreedhar and Varghese, 1995).

A strategy whose first result comes late cannot be judged by its first turns. So each of those has
a *trial*, one after another, during which it gets most of the work. The numbers are in `shares.py`.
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
    reward: float = shares.FLOOR_OF_A_PROVER  # until it has been judged, it counts as one
    new_reward: float = 0.0  # earned since it was last judged, and so not yet faded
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
    """`leaning` is how many times more a better solution counts than a better bound."""

    def __init__(
        self,
        tree: Tree,
        progress: Progress,
        accounts: list[Account],
        leaning: float,
        log: Callable[[str], None],
    ) -> None:
        self.tree = tree
        self.progress = progress
        self.accounts = accounts
        self._clock = tree.domains.clock
        self._leaning = leaning
        self._log = log

    def run(self, work: int = INFINITE_INT) -> None:
        """Until the search is complete, no strategy is ready, or about that much work is done."""
        end = min(self._clock.work + work, INFINITE_INT)
        while not self.progress.is_closed() and self._clock.work < end and self.take_turn(end):
            pass

    def take_turn(self, end: int = INFINITE_INT) -> bool:
        """False if no strategy is ready."""
        weights = self._weights()
        if not weights:
            return False
        total = sum(weights.values())
        account = max(weights, key=lambda each: each.budget + shares.TURN * weights[each] / total)
        work = self.give_turn(account, end)
        account.budget -= work
        for each, weight in weights.items():
            each.budget += work * weight / total
        return True

    def _weights(self) -> dict[Account, float]:
        ready = [account for account in self.accounts if account.strategy.is_ready()]
        waiting = [account for account in ready if account.is_on_trial()]
        weights = {account: account.weight() for account in ready if account not in waiting}
        for account in waiting:
            wait = shares.WAIT_FOR_A_TRIAL * account.strategy.needs()
            if int(self._clock.work) >= wait or not weights:
                return {**weights, account: shares.ON_TRIAL * sum(weights.values()) or 1.0}
        return weights

    def give_turn(self, account: Account, end: int = INFINITE_INT) -> int:
        """Returns the work done. A strategy that turns out not to suit the model is retired."""
        progress, clock, strategy = self.progress, self._clock, account.strategy
        best, bound, start = progress.best, progress.own_bound, clock.work
        # A dive may go on for ever without one failure. The limit grows, so each does end.
        self.tree.work_limit = start + min(shares.LONGEST_DIVE + start // 2, (end - start) // 2)
        end = min(start + shares.TURN, self.tree.work_limit)
        try:
            while True:
                had_needs = strategy.needs() > 0
                clock.spend(_WORK_PER_STEP)
                strategy.step(end - clock.work)
                has_result = had_needs and not strategy.needs()
                if (
                    clock.work >= end
                    or has_result
                    or progress.is_closed()
                    or not strategy.is_ready()
                ):
                    break
        except UnsuitableError as reason:
            self._log(f"no {account.name}: {reason}")
            self.accounts.remove(account)
        finally:
            work = clock.work - start
            account.achievements.add(work, progress.best < best, progress.own_bound > bound)
        account.work += work
        account.new_reward += self._reward(best, bound)
        account.judge_if_due()
        return work

    def _reward(self, best_before: int, bound_before: int) -> float:
        """For what has changed since then. With no incumbent, the gap ends at the ceiling."""
        progress = self.progress
        ceiling = min(best_before, progress.ceiling)
        gap = max(ceiling - bound_before, 1)
        from_above = max(ceiling - progress.best, 0) / gap
        from_below = min(progress.own_bound - bound_before, gap) / gap
        return shares.WORTH * (self._leaning * min(from_above, 1.0) + from_below)
