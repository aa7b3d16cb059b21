"""Checking each finding on the model flattened again, with only the rules that the finding names.

The findings come from a `Rulebook`, in which part of a rule can stay in force while it is off.
"""

from dataclasses import replace
from fractions import Fraction

from fzn_backend.errors import UserError
from fzn_backend.workbench.planning.explain.budget import MORE_TIME, Budget, OutOfTime
from fzn_backend.workbench.planning.explain.conflict import find_conflict
from fzn_backend.workbench.planning.explain.cut_models import (
    OBJECTIVE,
    CutModels,
    Target,
    all_but,
    only,
)
from fzn_backend.workbench.planning.explain.proofs import Proof, floor_of
from fzn_backend.workbench.planning.explain.report.passages import listed
from fzn_backend.workbench.planning.explain.rulebook import SourceRule
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.marking.definitions import Restriction

SHARE_FOR_FINDING = 0.75  # of a step's time; the rest is for confirming what was found
_TOLERANCE = Fraction(1, 1000)
_SHARE_OF_ONE_CHECK = 0.5  # of the time left, so that a hard check leaves time for others


class Confirmer:
    """Checks findings on `CutModels`, and can search those, more slowly, to replace a wrong one."""

    def __init__(self, models: CutModels, book_rules: list[SourceRule]) -> None:
        self._models = models
        self._by_tag = {rule.tag: rule for rule in book_rules}
        self._every_rule: list[SourceRule] | None = None
        self.doubts: list[str] = []  # the claims that could be neither confirmed nor refuted

    def notes(self) -> list[str]:
        doubts, error = list(dict.fromkeys(self.doubts)), self._models.error
        cause = f"MiniZinc cannot flatten it: {error}" if error else f"{MORE_TIME} time."
        note = f"Not confirmed on the model with only the named rules: {listed(doubts)}; {cause}"
        return [note] * bool(doubts)

    def refutes_conflict(self, rules: list[SourceRule], budget: Budget) -> bool:
        answer = self._models.solve(only(rules), budget)
        if answer.status == "unknown":
            self.doubts.append("the conflict")
        return answer.has_solution

    def confirms_conflict(self, rules: list[SourceRule], budget: Budget) -> bool:
        return self._models.solve(only(rules), budget).status == "unsatisfiable"

    def confirms_removal(self, rules: list[SourceRule], budget: Budget) -> bool:
        return self._models.solve(all_but(rules), budget).has_solution

    def refutes_minimality(self, rules: list[SourceRule], budget: Budget) -> bool:
        """Whether a rule proves needless. To save flattenings, only one of each loop is tried."""
        for sample in {rule.site: rule for rule in rules if rule.tag}.values():
            others = only(rule for rule in rules if rule is not sample)
            answer = self._models.solve(others, budget.share(_SHARE_OF_ONE_CHECK))
            if answer.status == "unsatisfiable":
                return True
            self.doubts += ["that each rule is needed"] * (answer.status == "unknown")
        return False

    def relied_on(
        self, rules: list[SourceRule], among: list[Restriction], budget: Budget
    ) -> list[Restriction]:
        """The restrictions in `among`, less those that the conflict is proved not to need."""
        lifted: frozenset[str] = frozenset()
        groups = [among] if among else []
        while groups:
            group = groups.pop()
            cut = replace(only(rules), lifted=lifted | {each.name for each in group})
            if self._models.solve(cut, budget).status == "unsatisfiable":
                lifted = cut.lifted
            elif half := len(group) // 2:
                groups += [group[:half], group[half:]]
        return [each for each in among if each.name not in lifted]

    def own_conflict(
        self, among: list[SourceRule] | None, budget: Budget
    ) -> tuple[list[SourceRule], bool]:
        """Find a MUS by flattening for each check, in `among`, or in all rules if that is None."""
        if among is not None:
            return self._fewest([rule for rule in among if rule.tag], budget, None)
        rules = self._rules(budget)
        answer = self._models.solve(only(rules), budget.share(_SHARE_OF_ONE_CHECK))
        if answer.has_solution:  # a loop over `dom(x)` has other rules once a rule narrows x
            self._models.take_constraints_whole()
            self._by_tag, self._every_rule = {}, None
            return self._fewest(self._rules(budget), budget, None)
        fewest, is_minimal = self._fewest(rules, budget, None)
        if answer.status == "unknown" and len(fewest) == len(rules):
            self.doubts.append("the conflict")
        return fewest, is_minimal

    def reasons(self, proofs: list[Proof], budget: Budget) -> list[Proof]:
        """Check each proof. A refuted one gets the rules that it really needs, or is dropped."""
        verdicts = [
            (proof, self._check(proof, budget, proof is not proofs[-1])) for proof in proofs
        ]
        doubtful = sum(answer.status == "unknown" for _, answer in verdicts)
        if doubtful:
            self.doubts.append(f"{doubtful} of the reasons" if len(proofs) > 1 else "the reason")
        kept = [self._with_cause(p, budget) for p, answer in verdicts if not answer.has_solution]
        refuted = [proof for proof, answer in verdicts if answer.has_solution]
        for number, proof in enumerate(refuted):
            kept += self._mended(proof, budget.share(1 / (len(refuted) - number)))
        return sorted(kept, key=lambda proof: -proof.forced)

    def refutes_relaxation(
        self, rule: SourceRule, sign: int, least: Fraction | None, budget: Budget
    ) -> bool:
        """Whether the model without the rule cannot reach `least`, the objective times `sign`."""
        terms = [(Fraction(sign), OBJECTIVE)]
        target = None if least is None else Target(terms, least + _TOLERANCE)
        status = self._models.solve(all_but([rule]), budget, target).status
        self.doubts += [f"the suggestion to drop {rule.excerpt.text}"] * (status == "unknown")
        return status == "unsatisfiable"

    def _check(self, proof: Proof, budget: Budget, others_follow: bool) -> Answer:
        if proof.is_the_whole_bound:  # the solver proved it on the model as it was written
            return Answer("unsatisfiable")
        return self._beat(proof, budget, others_follow)

    def _beat(self, proof: Proof, budget: Budget, others_follow: bool = False) -> Answer:
        share = budget.share(_SHARE_OF_ONE_CHECK if others_follow else 1)
        return self._models.solve(only(proof.rules), share, _target(proof))

    def _with_cause(self, proof: Proof, budget: Budget) -> Proof:
        if proof.main_cause is None:
            return proof
        answer = self._beat(proof.main_cause, budget)
        self.doubts += ["a main cause"] * (answer.status == "unknown")
        return replace(proof, main_cause=None) if answer.has_solution else proof

    def _mended(self, proof: Proof, budget: Budget) -> list[Proof]:
        """The proof with the rules that its bound does need, or nothing if those are not found."""
        try:
            rules = self._rules(budget)
        except (OutOfTime, UserError):
            return []
        if self._models.solve(only(rules), budget, _target(proof)).status != "unsatisfiable":
            return []
        return [Proof(proof.forced, proof.stakes, self._fewest(rules, budget, _target(proof))[0])]

    def _fewest(
        self, rules: list[SourceRule], budget: Budget, target: Target | None
    ) -> tuple[list[SourceRule], bool]:
        return find_conflict(
            rules, lambda kept, share: self._models.solve(only(kept), share, target), budget
        )

    def _rules(self, budget: Budget) -> list[SourceRule]:
        """Every rule, including those that the rulebook lost because another made them true."""
        if self._every_rule is None:
            rules = self._models.every_rule(self._models.without_rules(budget))
            self._every_rule = [self._by_tag.get(rule.tag, rule) for rule in rules]
        return self._every_rule


def _target(proof: Proof) -> Target:
    """The cost that a solution must get below to refute the proof."""
    terms = [(stake.weight, stake.tag) for stake in proof.stakes]
    return Target(terms, floor_of(proof.stakes) + proof.forced)
