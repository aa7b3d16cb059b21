"""From a bound that all the rules prove to the few rules and terms that it needs.

Requiring the terms to cost less than the bound makes the rules unsatisfiable. So the deletion that
finds a MUS applies, to rules and terms alike. The result need not be minimal.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from fzn_backend.flatzinc.items import Variable
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.parts import Loss, solve_rules
from fzn_backend.workbench.planning.explain.proofs import Proof, Stake, at_stake, floor_of
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.shrinking import Shrinker
from fzn_backend.workbench.planning.explain.solves import Answer

_FEW_RULES = 60  # more than this are easier to read as whole slices
_SHARE_FOR_THE_MAIN_CAUSE = 0.7
_MAIN = Fraction(1, 2)  # of a bound, what one constraint must force to be its main cause


class Sharpener:
    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self.was_cut_short = False
        self._readers: dict[Variable, list[SourceRule]] = defaultdict(list)
        for rule in book.rules:
            for variable in rule.variables():
                self._readers[variable].append(rule)

    def forced(self, stakes: list[Stake], rules: list[SourceRule], budget: Budget) -> Fraction:
        """How much the terms must cost beyond their floors, as far as can be proved in time."""
        loss = _loss(stakes, at_stake(stakes))
        answer = solve_rules(self._book, rules, budget, loss, any_will_do=False)
        self.was_cut_short |= answer.status in ("solution", "unknown")
        if answer.status == "unsatisfiable":
            return at_stake(stakes)
        return Fraction() if answer.bound is None else answer.bound - floor_of(stakes)

    def sharpened(self, proof: Proof, budget: Budget) -> list[Proof]:
        proof = self._with_fewer_constraints(proof, budget)
        cause = None
        if len(proof.rules) > _FEW_RULES:
            cause = self._main_cause(proof, budget.share(_SHARE_FOR_THE_MAIN_CAUSE))
        parts = self._with_fewer_indices(proof, budget).in_parts(self._book)
        return [replace(parts[0], main_cause=cause)] if len(parts) == 1 else parts

    def _main_cause(self, proof: Proof, budget: Budget) -> Proof | None:
        """The one constraint of several that forces most by itself."""
        definitions = [rule for rule in proof.rules if rule.is_definition]
        by_site = defaultdict(list)
        for rule in proof.rules:
            if not rule.is_definition:
                by_site[rule.site].append(rule)
        if len(by_site) < 2:
            return None
        trials = []
        for rules in sorted(by_site.values(), key=len):
            forced = self.forced(proof.stakes, rules + definitions, budget.share(1 / 3))
            trials.append(Proof(forced, proof.stakes, rules + definitions))
        best = max(trials, key=lambda trial: trial.forced)
        if best.forced < _MAIN * proof.forced:
            return None
        return self._with_fewer_indices(best, budget)

    def _with_fewer_constraints(self, proof: Proof, budget: Budget) -> Proof:
        shrinker = self._shrinker(proof, budget)
        shrinker.drop_groups([[rule for rule in proof.rules if rule.is_aid]])
        shrinker.drop_sites(proof.rules)
        return self._among(shrinker.kept, proof)

    def _with_fewer_indices(self, proof: Proof, budget: Budget) -> Proof:
        stakes, rules, shrinker = proof.stakes, proof.rules, self._shrinker(proof, budget)
        shrinker.drop_groups([[stake for stake in stakes if stake.paid == stake.floor]])
        shrinker.drop_sites(stakes)
        shrinker.drop_each(stakes)
        shrinker.drop_sites(rules)
        shrinker.drop_slices(rules)
        if len(shrinker.kept) <= _FEW_RULES:
            shrinker.drop_each(rules)
        self.was_cut_short |= budget.is_spent()
        return self._among(shrinker.kept, proof)

    def _shrinker(self, proof: Proof, budget: Budget) -> Shrinker[SourceRule | Stake]:
        def refute(members: list[SourceRule | Stake], share: Budget) -> Answer:
            trial = self._among(members, proof)
            return solve_rules(self._book, trial.rules, share, _loss(trial.stakes, trial.forced))

        own = self._own_rules(proof.stakes)
        return Shrinker([*proof.stakes, *(r for r in proof.rules if r not in own)], refute, budget)

    def _among(self, members: list[SourceRule | Stake], whole: Proof) -> Proof:
        stakes = [each for each in members if isinstance(each, Stake)]
        kept = {*members, *self._own_rules(stakes)}
        return Proof(whole.forced, stakes, [rule for rule in whole.rules if rule in kept])

    def _own_rules(self, stakes: list[Stake]) -> set[SourceRule]:
        """The one rule that sets a term, as a soft constraint does, stays or goes with it."""
        readers = (self._readers.get(s.term, []) for s in stakes if isinstance(s.term, Variable))
        return {rules[0] for rules in readers if len(rules) == 1 and rules[0].is_definition}


def _loss(stakes: list[Stake], forced: Fraction) -> Loss:
    """The sum of the terms, limited so that any solution refutes the bound."""
    return Loss([(stake.weight, stake.term) for stake in stakes], floor_of(stakes) + forced)
