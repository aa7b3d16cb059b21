"""The steps for a model with no solution: one conflict, the independent others, and a way out."""

from dataclasses import replace
from functools import partial

from fzn_backend.errors import UserError
from fzn_backend.workbench.planning.explain import conflict
from fzn_backend.workbench.planning.explain.budget import MORE_TIME, Budget
from fzn_backend.workbench.planning.explain.causes import conflicts_with_causes
from fzn_backend.workbench.planning.explain.confirming import SHARE_FOR_FINDING, Confirmer
from fzn_backend.workbench.planning.explain.cut_models import CutModels
from fzn_backend.workbench.planning.explain.findings import Conflict, Findings, Removal
from fzn_backend.workbench.planning.explain.flatten import Flattener
from fzn_backend.workbench.planning.explain.limits import beyond_a_limit
from fzn_backend.workbench.planning.explain.parts import solve_rules
from fzn_backend.workbench.planning.explain.removals import smallest_removal
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule

OTHERS_UNKNOWN = "Whether the other rules conflict too is not known."
_MOST_CONFLICTS = 10


class ConflictSearch:
    """Fills in the conflicts of `result`. Each is confirmed on the model with only its rules."""

    def __init__(
        self, result: Findings, flattener: Flattener, cut_models: CutModels, confirmer: Confirmer
    ) -> None:
        self._result = result
        self._flattener = flattener
        self._cut_models = cut_models
        self._confirmer = confirmer
        self.book: Rulebook | None = None  # the one that the rules of `found` are from
        self._definitions: dict[Rulebook, list[SourceRule]] = {}
        self.found: list[list[SourceRule]] = []

    def run(self, book: Rulebook | None, budget: Budget) -> None:
        self.book = book
        if book is None:
            self._by_deleting(None, budget)
        elif self._first(book, budget) and not self._result.nearest:
            # With a nearest solution there are no others, as every conflict has its limit.
            self._others(book, budget)
        result = self._result
        if self.book is not None and self.found:
            pairs = list(zip(result.conflicts, self.found))
            result.conflicts = conflicts_with_causes(
                pairs, self.book, self._flattener, budget.again().share(0.25)
            )
            if not (
                result.nearest or result.conflicts[0].counts or result.conflicts[0].bottlenecks
            ):
                counts = beyond_a_limit(
                    self.found[0], self.book, self._cut_models, budget.again().share(0.25)
                )
                result.conflicts[0] = replace(result.conflicts[0], counts=counts)
        if result.conflicts:
            first = result.conflicts[0]
            result.conflict, result.domains = first.rules, first.domains
            result.conflict_is_minimal = first.is_minimal

    def removal(self, book: Rulebook, budget: Budget) -> Removal | None:
        """A set of rules whose removal is confirmed to be enough."""
        finding = budget.share(SHARE_FOR_FINDING)
        found = smallest_removal(book, self.all_rules(book), self.found, finding)
        if found is None or not self._confirmer.confirms_removal(found[0], budget):
            return None
        unconfirmed = found[1][len(self.found) :]
        is_smallest = len(found[0]) == len(self.found) or all(
            self._confirmer.confirms_conflict(each, budget) for each in unconfirmed
        )
        return Removal([rule.excerpt for rule in found[0]], is_smallest)

    def all_rules(self, book: Rulebook) -> list[SourceRule]:
        """Rules are compared by identity, so those of the definitions are made only once."""
        if book not in self._definitions:
            self._definitions[book] = list(conflict.definitions(book, self._flattener.outline))
        return [*self._definitions[book], *book.rules]

    def _first(self, book: Rulebook, budget: Budget) -> bool:
        """Whether the rulebook found it, and so can be trusted to look for more."""
        confirmer, finding = self._confirmer, budget.share(SHARE_FOR_FINDING)
        solve = partial(solve_rules, book)
        rules, is_minimal = conflict.find_conflict(self.all_rules(book), solve, finding)
        is_stuck = not is_minimal and not finding.is_spent()  # the solver refused a check
        if confirmer.refutes_conflict(rules, budget):
            self._by_deleting(None, budget)
        elif is_stuck or (is_minimal and confirmer.refutes_minimality(rules, budget)):
            self._by_deleting(rules, budget)
        else:
            self._result.notes += [] if is_minimal else [self._why_not_minimal(finding)]
            self._record(rules, is_minimal, budget)
            return is_minimal
        return False

    def _others(self, book: Rulebook, budget: Budget) -> None:
        """Take each conflict's rules away, for as long as the rest still has no solution."""
        solve, rest = partial(solve_rules, book), self.all_rules(book)
        # A definition stays in force for the rules that read it, so it cannot be taken away.
        while self.found[-1] and all(rule.tag for rule in self.found[-1]):
            rest = [rule for rule in rest if rule not in self.found[-1]]
            finding = budget.share(0.5)
            answer = solve(rest, finding)
            if answer.status == "unknown":
                self._result.notes.append(OTHERS_UNKNOWN)
            if answer.status != "unsatisfiable":
                return
            is_minimal = False
            if len(self.found) < _MOST_CONFLICTS:
                rules, is_minimal = conflict.find_conflict(rest, solve, finding)
            if not is_minimal:
                self._result.notes.append("The other rules seem to hold more conflicts.")
                return
            if not rules or not self._confirmer.confirms_conflict(rules, budget):
                return
            self._record(rules, not self._confirmer.refutes_minimality(rules, budget), budget)

    def _by_deleting(self, among: list[SourceRule] | None, budget: Budget) -> None:
        """The slow fallback: flatten for each check, so that no deleted rule stays in force."""
        result, outline = self._result, self._flattener.outline
        try:
            bare = self._cut_models.without_rules(budget)
        except UserError as error:
            result.notes.append(f"MiniZinc cannot flatten the model without its rules: {error}")
            return
        if bare.is_inconsistent:
            declaration = conflict.refuted_declaration(bare, outline)
            result.conflicts += [Conflict(declaration, True, [])] * bool(declaration)
            result.notes.append(conflict.refutation(bare))
            return
        rules, is_minimal = self._confirmer.own_conflict(among, budget)
        if not rules:  # the declarations alone have no solution
            self.book = Rulebook(bare, budget)
            declarations = [rule for rule in self.all_rules(self.book) if not rule.tag]
            solve = partial(solve_rules, self.book)
            rules, is_minimal = conflict.find_conflict(declarations, solve, budget)
        result.notes += [] if is_minimal else [self._why_not_minimal(budget)]
        self._record(rules, is_minimal, budget)

    def _why_not_minimal(self, budget: Budget) -> str:
        if budget.is_spent():
            return f"The time ran out, so some of these rules may not be needed: {MORE_TIME}."
        doubt = "Some of these rules may not be needed, but"
        if error := self._cut_models.error:
            return f"{doubt} MiniZinc cannot flatten the model without them: {error}"
        return f"{doubt} the solver cannot decide the model without them."

    def _record(self, rules: list[SourceRule], is_minimal: bool, budget: Budget) -> None:
        outline = self._flattener.outline
        domains = [] if self.book is None else conflict.declared_domains(self.book, rules, outline)
        unnamed = conflict.unnamed_restrictions(rules, outline)
        given = conflict.given(domains, self._confirmer.relied_on(rules, unnamed, budget))
        self._result.conflicts.append(Conflict([r.excerpt for r in rules], is_minimal, given))
        self.found.append(rules)
