"""Runs of the solver with one prover forced. No other file here knows the solver's insides."""

from collections import Counter
from contextlib import ExitStack
from unittest import mock

from fzn_backend.dispatch.allowance import BY_SIZE, ENCODINGS
from fzn_backend.errors import UserError
from fzn_backend.solving.options import Options
from fzn_backend.solving.proposals import Proposals
from fzn_backend.solving.stopping import Stop
from tests.medium.watch import Watch, do_nothing

ORDINARY = "ordinary run"
# Each prover by its name, with the strategies that it cannot start without.
PROVERS = {
    "linear programming": (),
    "column generation": (),
    "branch and price": ("column generation",),
    "cores": (),
    "ascent": ("descent",),
    "bisection": (),
    "descent": (),
}
RELAXATIONS = "linear programming", "column generation", "branch and price"
_WORK = 1_000_000


def is_refusal(error):
    """Whether the solver says that a model's decimals are too fine for it."""
    return isinstance(error, UserError) and "does not fit in integers" in str(error)


class ForcedRun(Watch):
    """Presolves at once, and gives all turns to one prover. An `ORDINARY` run forces nothing.

    A relaxation that finds the optimum hides a bound that is too high. So in most of its runs
    the engine turns down all that it proposes, and its bound has to stand alone.
    """

    def __init__(self, prover, rng):
        encoding = rng.choice(sorted(ENCODINGS)) if rng.random() < 0.3 else BY_SIZE
        options = Options(
            intermediate=True, statistics=True, seed=rng.randrange(1000), encoding=encoding
        )
        super().__init__(options, _WORK, Counter(), None if prover == ORDINARY else prover)
        self.is_blind = prover in RELAXATIONS and rng.random() < 0.7
        self.on_offer = set()  # the provers that the solver has for this model

    def solve(self, text):
        with ExitStack() as patches:
            for method in ("offer", "repair") if self.is_blind else ():
                patches.enter_context(mock.patch.object(Proposals, method, do_nothing))
            return super().solve(text)

    def run(self):
        """Stands in for the scheduler's own loop."""
        scheduler, strategies = self._scheduler, self._scheduler.strategies
        self.on_offer = {each.name for each in strategies} & PROVERS.keys()
        if self.favourite:
            self._favour(strategies)
        else:
            scheduler.run(self.work)
        self._is_between_turns = True
        if not scheduler.progress.is_closed():
            raise Stop

    def _favour(self, strategies):
        """Those that the prover needs have a turn only while it is not ready."""
        names = self.favourite, *PROVERS[self.favourite]
        strategies[:] = [each for each in strategies if each.name in names]
        for each in strategies:
            if each.name in RELAXATIONS:
                each.earliest_start = 0
        while not self._scheduler.progress.is_closed() and self._spent() < self.work:
            for each in strategies:
                each.served = float(each.name != self.favourite)
            if not self._scheduler.take_turn(self.work):
                return

    def had_turn(self):
        """False if the search ended before the prover was ready."""
        return self.favourite is None or self.favourite in self.solving.solver.achievements()

    def rules_out(self, solution):
        """Whether the engine has lost a solution, given as a list of values for each output."""
        values = {
            term.name: value
            for output in self.solving.model.outputs
            for term, value in zip(output.terms, solution[output.name])
            if not isinstance(term, int)
        }
        return self.has_lost(values)
