"""Where the cost of a solution comes from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from fzn_backend.flatzinc.items import Argument, Constraint, Variable
from fzn_backend.support.ranges import size_of
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.planning.explain import quotas
from fzn_backend.workbench.planning.explain.findings import Array, Cost, Mark, Term
from fzn_backend.workbench.planning.explain.flatten import MARK, Marked
from fzn_backend.workbench.planning.explain.names import Declaration, Place, variables_in
from fzn_backend.workbench.planning.explain.rewards import missed_rewards
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.explain.terms import FlatTerm, as_number, terms_of
from fzn_backend.workbench.planning.explain.tracing.terms import TermReader
from fzn_backend.workbench.planning.explain.tracing.totals import Totaller
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation

_MOST_DECISIONS_SHOWN = 3
_MOST_READ = 200  # terms of one cost; no report shows more
_LINKS = ("int_lin_eq", "int_lin_le", "int_le", "int_eq")


def wanted_by_breakdown(marked: Marked) -> list[Variable]:
    constraints = marked.model.constraints
    read = [each for each in constraints if each.name.startswith(MARK) or quotas.is_soft(each)]
    return [variable for each in read for variable in variables_in(each.arguments)]


def _is_fixed(entry: Argument) -> bool:
    if not isinstance(entry, Variable):
        return True
    return entry.domain is not None and size_of(entry.domain.ranges) == 1


def _fixed_in(array: Declaration) -> set[int]:
    return {at for at, entry in enumerate(array.entries) if _is_fixed(entry) and not array.optional}


@dataclass(frozen=True)
class Group:
    """The terms that make up one `Cost`, each with what it costs in the solution."""

    name: str
    place: str
    level: int
    amounts: dict[FlatTerm, Fraction]


class Breakdown:
    """The objective of one solution, split into terms and grouped by variable or constraint."""

    def __init__(
        self, marked: Marked, answer: Answer, outline: Outline, signs: Sequence[int], as_data: str
    ) -> None:
        """Times its sign, each level is minimised. `as_data` is the solution as a data file."""
        self._signs = signs
        self._marked = marked
        self._answer = answer
        self._marks: dict[Declaration, list[Mark]] = defaultdict(list)
        self._sources: dict[Variable, Constraint] = {}
        self._soft: dict[Variable, list[Constraint]] = defaultdict(list)
        self._read_constraints()
        self._values = {
            each: [self._shown(Place(each, position)) for position in range(len(each.entries))]
            for each in marked.names.declarations
        }
        variables = {each.name: (each.axes, values) for each, values in self._values.items()}
        solution = Valuation(outline, marked.data or [], variables, as_data)
        solution.fixed = {each.name: _fixed_in(each) for each in marked.names.declarations}
        self.reader = TermReader(solution, marked.sites)
        self._totaller = Totaller(solution)
        self.groups = self._grouped(terms_of(marked))
        self._costs = [(group.level, self._cost(group)) for group in self.groups]

    def groups_of(self, level: int) -> list[Group]:
        return [group for group in self.groups if group.level == level]

    def total_of(self, level: int) -> Fraction:
        amounts = (each for group in self.groups_of(level) for each in group.amounts.values())
        return sum(amounts, Fraction())

    def costs_of(self, level: int) -> list[Cost]:
        costs = (cost for own, cost in self._costs if own == level)
        return sorted(costs, key=lambda cost: -abs(cost.cost))

    def other_misses(self) -> list[str]:
        """The missed quotas of the unconditional soft constraints that are not in the objective."""
        terms = (flat.term for group in self.groups for flat in group.amounts)
        priced = {soft for term in terms for soft in self._soft_behind(term)}
        missed = (
            self._misses(constraint)
            for constraint in self._marked.model.constraints
            if constraint not in priced and not constraint.name.endswith("_exact")
        )
        return ["; ".join(sentences) for sentences in missed if sentences]

    def arrays(self) -> list[Array]:
        return [
            Array(
                each.name,
                each.axes,
                self._values[each],
                each.values,
                each.is_derived,
                self._marks[each],
                sorted(_fixed_in(each)),
            )
            for each in self._marked.names.declarations
        ]

    def _read_constraints(self) -> None:
        violations: dict[Variable, Constraint] = {}
        for constraint in self._marked.model.constraints:
            last = constraint.arguments[-1:]
            if constraint.defines is not None:
                self._sources[constraint.defines] = constraint
            elif constraint.name.startswith("fzn_global_cardinality"):
                self._sources.update(dict.fromkeys(variables_in(last), constraint))
            if quotas.is_soft(constraint):
                for violation in variables_in(last):
                    violations[violation] = self._sources[violation] = constraint
                    self._soft[violation].append(constraint)
        # A term may be only linked to a violation, as z is in `c -> soft_gcc(..., z + 1)`.
        for constraint in self._marked.model.constraints:
            if constraint.name.removesuffix("_reif").removesuffix("_imp") in _LINKS:
                pair = [each for each in variables_in(constraint.arguments) if not each.is_bool]
                for violation, other in (pair, pair[::-1]) if len(pair) == 2 else ():
                    if violation in violations and self._covers(other, violation, constraint):
                        self._soft[other].append(violations[violation])

    def _covers(self, other: Variable, violation: Variable, link: Constraint) -> bool:
        """Whether `other` pays for the violation. If it is less, the link's condition is false."""
        values = self._answer.values
        return other in values and (link.name in _LINKS or values[violation] <= values[other])

    def _grouped(self, terms: list[FlatTerm]) -> list[Group]:
        groups: dict[tuple[str, str, int], Group] = {}
        for term in sorted(terms, key=lambda each: self._marked.sites.numbers_in(each.tag)):
            site = self._marked.sites.site_of(term.tag)
            heading = (*(site.scope.heading or (site.title, site.place)), site.scope.level)
            group = groups.setdefault(heading, Group(*heading, {}))
            group.amounts[term] = term.weight * self._answer.value(term.term)
        return list(groups.values())

    def _cost(self, group: Group) -> Cost:
        paid = [(term, amount) for term, amount in group.amounts.items() if amount]
        paid.sort(key=lambda pair: -abs(pair[1]))
        terms = [self._term(*pair) for pair in paid]
        rewards, index = missed_rewards(group.amounts, self._marked, self._signs[group.level])
        missed = [self._as_term(each, Fraction(), []) for each in rewards]
        if self._marked.data is not None:
            for (flat, _), term in zip(paid[:_MOST_READ], terms):
                if not self._soft_behind(flat.term):
                    term.details[:] = self.reader.readings(term) or term.details
                term.details.extend(self._totaller.names(term))
            for term in missed[:_MOST_READ]:
                term.details[:] = self.reader.description(term, index)
        total = as_number(sum(group.amounts.values()))
        totals = self._totaller.totals(terms)
        is_part = (group.name, group.place) in self._marked.sites.partial_headings
        return Cost(
            group.name, group.place, total, terms, missed, index * bool(missed), totals, is_part
        )

    def _term(self, flat: FlatTerm, amount: Fraction) -> Term:
        excerpt = self._marked.excerpt(flat.tag)
        soft = self._soft_behind(flat.term)
        details = [sentence for constraint in soft for sentence in self._misses(constraint)]
        starts = [constraint.arguments[0] for constraint in soft] or [flat.term]
        places = list(self._decisions_behind(list(variables_in(starts)), excerpt.text))
        for each in soft if not places else ():  # the rules fix all of its variables
            places += filter(
                None, self._marked.names.line_of(quotas.scope_of(each), each.arguments[-1])
            )
        if not soft and len(places) <= _MOST_DECISIONS_SHOWN and ".." not in excerpt.text:
            others = [place for place in places if place.label != excerpt.text]
            settings = (f"{place.label} = {self._shown(place)}" for place in others)
            details = [setting for setting in settings if setting != excerpt.text]
        text = "; ".join(details if soft and details else [excerpt.name])
        for declaration in dict.fromkeys(place.declaration for place in places):
            positions = [place.position for place in places if place.declaration is declaration]
            self._marks[declaration].append(Mark(sorted(positions), as_number(amount), text))
        return self._as_term(flat, amount, details)

    def _as_term(self, flat: FlatTerm, amount: Fraction, details: list[str]) -> Term:
        cost, weight, value = map(as_number, (amount, flat.weight, amount / flat.weight))
        excerpt = self._marked.excerpt(flat.tag)
        term = Term(**vars(excerpt), cost=cost, weight=weight, value=value, details=details)
        self.reader.add(term, self._marked.sites.site_of(flat.tag).scope)
        return term

    def _soft_behind(self, term: Argument) -> list[Constraint]:
        return self._soft.get(term, []) if isinstance(term, Variable) else []

    def _misses(self, constraint: Constraint) -> list[str]:
        if not quotas.has_quotas(constraint):
            return []
        x = quotas.scope_of(constraint)
        values = cast("list[int]", [self._answer.value(term) for term in x])
        scope = self._marked.names.scope(x, constraint.arguments[-1])
        missed = quotas.misses(constraint, values, scope)
        return [f"in {scope.title}, {missed[0]}", *missed[1:]] if missed else []

    def _decisions_behind(self, variables: list[Variable], text: str) -> Iterator[Place]:
        """Of several names for one variable, take the one that the text has."""
        seen, text = set(variables), text.replace(" ", "")
        for variable in variables:
            places = self._marked.names.places_of(variable)
            decided = [place for place in places if not place.declaration.is_derived]
            source = self._sources.get(variable)
            is_count = source is not None and source.name.startswith("fzn_")
            if decided and not is_count:
                yield max(decided, key=lambda place: place.label.replace(" ", "") in text)
            elif source is not None:
                inputs = source.arguments[:1] if is_count else source.arguments
                new = [each for each in dict.fromkeys(variables_in(inputs)) if each not in seen]
                seen.update(new)
                variables += new

    def _shown(self, place: Place) -> str:
        declaration, value = place.declaration, self._answer.value
        if declaration.occurs and not value(declaration.occurs[place.position]):
            return "<>"
        return declaration.shown(int(value(declaration.entries[place.position])))
