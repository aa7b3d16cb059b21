"""The cause of a conflict or a cost in numbers: what is needed, against what is possible.

Rules on one decision narrow its values. The other rules are added to the demand, each once, and the
sum is bounded decision by decision. That is a Lagrangian bound with multipliers of 1, so a count is
true even where it leaves out a rule that it cannot read.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, cast

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Variable
from fzn_backend.support.ranges import ranges_of
from fzn_backend.workbench.planning.explain import quotas
from fzn_backend.workbench.planning.explain.findings import Bottleneck, Count
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.tallies import NoTally, Tallies, Tally, added
from fzn_backend.workbench.planning.marking.sites import Excerpt

_MOST_RULES = 3_000


class Counter:
    """Counts under the rules of one conflict or reason."""

    def __init__(self, book: Rulebook, rules: Sequence[SourceRule]) -> None:
        self._book = book
        self._rules = rules = rules if len(rules) <= _MOST_RULES else []
        self._tallies = Tallies(book)
        self._excluded: dict[Variable, set[int]] = defaultdict(set)
        self._sums: list[tuple[SourceRule, Tally]] = []
        for rule in rules:
            for tally in self._tallies.required_by(rule):
                if len(tally.parts) == 1:
                    ((decision, table),) = tally.parts.items()
                    self._excluded[decision] |= {
                        v for v, a in table.items() if a + tally.constant < 0
                    }
                elif tally.parts:
                    self._sums.append((rule, tally))

    def for_conflict(self) -> list[Count]:
        """A demand of some of the rules, if the other rules cannot meet it."""
        by_site: dict[tuple[object, ...], list[tuple[SourceRule, Tally]]] = defaultdict(list)
        for rule, tally in self._sums:
            is_clause = any(each.name == "bool_clause" for each in rule.constraints)
            if not is_clause:
                by_site[max(tally.amounts()) <= 0, rule.site].append((rule, tally))
        needs, limits = (
            [each for key, each in by_site.items() if key[0] is is_limit]
            for is_limit in (False, True)
        )
        for demands in [[each for site in needs for each in site], *needs, *limits]:
            own = {rule for rule, _ in demands}
            others = [tally for rule, tally in self._sums if rule not in own]
            if found := self._count([(rule.excerpt, tally) for rule, tally in demands], others):
                return [found]
        return []

    def for_terms(self, terms: Sequence[tuple[Excerpt, Argument]]) -> list[Count]:
        """The demand of the penalties of the form `max(0, ...)`, if the rules cannot meet it."""
        demands = []
        for excerpt, term in terms:
            definition = self._book.definitions.get(term) if isinstance(term, Variable) else None
            if definition is not None and definition.name == "int_max":
                sides = [each for each in definition.arguments[:2] if each != 0]
                try:
                    if len(sides) == 1:
                        demands.append((excerpt, added([(-1, self._tallies.of(sides[0]))])))
                except NoTally:
                    continue
        found = self._count(demands, [tally for _, tally in self._sums])
        return [found] if found else []

    def bottlenecks(self) -> list[Bottleneck]:
        """The Hall sets of the hard quotas and all-differents."""
        constraints = (each for rule in self._rules for each in rule.constraints)
        return [found for each in constraints for found in self._hall_sets(each)]

    def _hall_sets(self, hard: Constraint) -> Iterator[Bottleneck]:
        if (soft := quotas.as_soft(hard)) is not None:
            x, domains = quotas.scope_of(soft), self._book.domains_under(self._rules)
            narrowed = [self._domain(term, domains) for term in x]
            if all(each is None or each.ranges for each in narrowed):
                yield from quotas.bottlenecks(soft, narrowed, self._book.marked.names.scope(x))[1]

    def _domain(self, term: Any, domains: dict[Variable, IntSet]) -> IntSet | None:
        if not isinstance(term, Variable):
            return IntSet([(term, term)])
        if term in self._excluded:
            values = cast("dict[int, int]", self._tallies.of(term).parts.get(term))
            if values:
                return IntSet(ranges_of(sorted(set(values) - self._excluded[term])))
        return domains.get(term) or self._book.declared_domain(term)

    def _count(self, demands: list[tuple[Excerpt, Tally]], supplies: list[Tally]) -> Count | None:
        demand = added((1, tally) for _, tally in demands)
        amounts = demand.amounts()
        if not amounts or min(amounts) < 0 < max(amounts):
            return None
        sign = 1 if max(amounts) > 0 else -1
        opposed = [each for each in supplies if self._opposes(each, demand)]
        for used in ([], opposed):
            best = self._best(added((1, each) for each in [demand, *used]))
            if best is None:
                return None
            missing = -(demand.constant + sum(each.constant for each in used) + sum(best.values()))
            limit, reach = -sign * demand.constant, -sign * (demand.constant + missing)
            if missing > 0 and min(limit, reach) >= 0:
                counted = [] if used else [self._label(x) for x, amount in best.items() if amount]
                return Count(
                    "shortage" if sign > 0 else "excess",
                    [excerpt for excerpt, _ in demands],
                    limit,
                    reach,
                    counted if all(counted) else [],
                )
        return None

    def _opposes(self, supply: Tally, demand: Tally) -> bool:
        """Whether meeting the demand uses up some of the supply."""
        shared = (
            (table, demand.parts[x]) for x, table in supply.parts.items() if x in demand.parts
        )
        return any(
            table[max(wanted, key=wanted.__getitem__)] < max(table.values())
            for table, wanted in shared
        )

    def _best(self, tally: Tally) -> dict[Variable, int] | None:
        """The most that each decision can add, or None if one has no value left."""
        left = {
            x: [amount for value, amount in table.items() if value not in self._excluded.get(x, ())]
            for x, table in tally.parts.items()
        }
        return {x: max(amounts) for x, amounts in left.items()} if all(left.values()) else None

    def _label(self, variable: Variable) -> str:
        return next((place.label for place in self._book.marked.names.places_of(variable)), "")
