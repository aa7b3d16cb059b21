"""Adding the cause in numbers, and the data behind it, to conflicts and reasons."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fzn_backend.errors import UserError
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.counting import Counter
from fzn_backend.workbench.planning.explain.findings import Conflict, CostTrail, Count, Reason
from fzn_backend.workbench.planning.explain.flatten import Flattener
from fzn_backend.workbench.planning.explain.proofs import Proof
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.marking.evidence import Evidence

_MOST_ASKED = 200  # rules and terms of one finding; the data of more would be a wall
_MOST_OF_THE_MODEL = 0.7
_MANY_CONSTRAINTS = 6
MANY_RULES = 60
FEW_RULES = 16  # a finding with no more can be read as it is


def conflicts_with_causes(
    found: Sequence[tuple[Conflict, list[SourceRule]]],
    book: Rulebook,
    flattener: Flattener,
    budget: Budget,
) -> list[Conflict]:
    tags = [[rule.tag for rule in rules if rule.tag] for _, rules in found]
    false = [
        rule.tag
        for _, rules in found
        for rule in rules
        if rule.tag and (rule.is_false or not rules[1:])
    ]
    evidence = _ask(flattener, book, tags, false, budget)
    described = []
    for (conflict, rules), own in zip(found, tags):
        counter = Counter(book, rules)
        counts = counter.for_conflict()
        counts = counts or [
            each for rule in rules for each in _by_sides(rule, evidence.get(rule.tag))
        ]
        data = _data(own, evidence)
        described.append(
            replace(
                conflict,
                bottlenecks=counter.bottlenecks(),
                counts=counts,
                data=data,
                needs_most=_is_most_of(book, rules),
            )
        )
    return described


def reasons_with_causes(
    proofs: Sequence[Proof], sign: int, book: Rulebook, flattener: Flattener, budget: Budget
) -> list[Reason]:
    tags = [[s.tag for s in p.stakes] + [r.tag for r in p.rules] for p in proofs]
    evidence = _ask(flattener, book, tags, [], budget)

    def counts(proof: Proof) -> list[Count]:
        terms = [(stake.excerpt, stake.term) for stake in proof.stakes if stake.weight > 0]
        return Counter(book, proof.rules).for_terms(terms) if not proof.bottlenecks else []

    reasons = []
    for proof, own in zip(proofs, tags):
        reason = proof.as_reason(sign)
        if reason.main_cause and proof.main_cause:
            reason = replace(
                reason, main_cause=replace(reason.main_cause, counts=counts(proof.main_cause))
            )
        data, needs_most = _data(own, evidence), _is_most_of(book, proof.rules)
        reasons.append(replace(reason, counts=counts(proof), data=data, needs_most=needs_most))
    return reasons


def _is_most_of(book: Rulebook, rules: Sequence[SourceRule]) -> bool:
    """Whether they are many, and most of the model's rules or of its many constraints."""
    used, sites = ({rule.site for rule in each} for each in (rules, book.rules))
    main = {rule.site for rule in rules if rule.excerpt.role != "definition"}
    has_most_sites = len(main) > _MANY_CONSTRAINTS and len(used) >= _MOST_OF_THE_MODEL * len(sites)
    has_most_rules = len(main) > 1 and len(rules) >= _MOST_OF_THE_MODEL * len(book.rules)
    return len(rules) > MANY_RULES and (has_most_sites or has_most_rules)


def trails_beside(reasons: Sequence[Reason], trails: Sequence[CostTrail]) -> list[CostTrail]:
    """Without those whose terms have a better explanation: a proof that is short and complete."""
    explained = {
        (term.place, term.text)
        for reason in reasons
        if reason.bound == reason.cost
        and (reason.bottlenecks or reason.counts or len(reason.rules) <= FEW_RULES)
        for term in reason.terms
    }
    return [each for each in trails if (each.term.place, each.term.text) not in explained]


def _ask(
    flattener: Flattener, book: Rulebook, tags: list[list[str]], false: list[str], budget: Budget
) -> dict[str, Evidence]:
    asked = [tag for own in tags if len(own) <= _MOST_ASKED for tag in own]
    try:
        return flattener.evidence(book.marked.sites, asked, false, budget)
    except (UserError, OutOfTime):  # the finding stands without it
        return {}


def _data(tags: Iterable[str], evidence: Mapping[str, Evidence]) -> dict[str, str]:
    return {k: v for tag in tags if tag in evidence for k, v in evidence[tag].data.items()}


def _by_sides(rule: SourceRule, evidence: Evidence | None) -> list[Count]:
    """The count of a comparison with a number, if the other side cannot reach it."""
    if evidence is None or not evidence.sides:
        return []
    operator, *ends = evidence.sides
    if not all(end.removeprefix("-").isdecimal() for end in ends):
        return []
    low, high, least, most = map(int, ends)
    if least != most and low == high:
        low, high, least, most = least, most, low, high
        operator = {"<=": ">=", ">=": "<="}.get(operator, operator)
    if least == most and high < least and operator != "<=":
        return [Count("shortage", [rule.excerpt], least, high, [])]
    if least == most and low > most and operator != ">=":
        return [Count("excess", [rule.excerpt], most, low, [])]
    return []
