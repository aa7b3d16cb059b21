"""Lower bounds on a soft constraint's violation from Hall sets, which reports call bottlenecks.

Only rules that restrict the domain of a single variable are used, so no search is needed. They are
deleted in groups for as long as the bound stays the same.
"""

from collections import defaultdict

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Term, Variable
from fzn_backend.workbench.planning.explain import quotas
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.findings import Bottleneck
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule


class HallSets:
    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self._restricting: dict[Term, list[SourceRule]] = defaultdict(list)
        self._soft: dict[Argument, tuple[Constraint, list[SourceRule]]] = {}  # by violation
        for rule in book.rules:
            for variable, _ in rule.domains:
                self._restricting[variable].append(rule)
            for soft in filter(quotas.has_quotas, rule.constraints):
                self._soft[soft.arguments[-1]] = (soft, [rule])
        for soft in filter(quotas.has_quotas, [*book.given, *book.definitions.values()]):
            self._soft[soft.arguments[-1]] = (soft, [])

    def behind(
        self, violation: Argument, budget: Budget
    ) -> tuple[int, list[SourceRule], list[Bottleneck]]:
        """A lower bound on the violation, the rules that it needs, and the Hall sets behind it."""
        if not isinstance(violation, Variable) or violation not in self._soft:
            return 0, [], []
        soft, own = self._soft[violation]
        x = quotas.scope_of(soft)
        rules = self._rules_on(x)
        least, found, confined = self._under(rules, soft)
        fewer = self._rules_on([x[position] for position in sorted(confined)])
        sites = dict.fromkeys(rule.site for rule in rules)
        for site in [None, *sites] if found else []:
            if budget.is_spent():
                break
            trial = fewer if site is None else [rule for rule in rules if rule.site != site]
            still, remaining, _ = self._under(trial, soft)
            if still == least:
                rules, found = trial, remaining
        return least, [*sorted(rules, key=lambda rule: rule.site), *own], found

    def _rules_on(self, x: list[Term]) -> list[SourceRule]:
        return list(dict.fromkeys(rule for term in x for rule in self._restricting.get(term, [])))

    def _under(
        self, rules: list[SourceRule], soft: Constraint
    ) -> tuple[int, list[Bottleneck], set[int]]:
        book, x = self._book, quotas.scope_of(soft)
        restricted = book.domains_under(rules)
        domains = [
            restricted.get(term) or book.declared_domain(term)
            if isinstance(term, Variable)
            else IntSet([(term, term)])
            for term in x
        ]
        return quotas.bottlenecks(soft, domains, book.marked.names.scope(x))
