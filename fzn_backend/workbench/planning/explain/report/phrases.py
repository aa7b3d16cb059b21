"""The sentences that the terminal and the page share."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.findings import (
    Conflict,
    Cost,
    CostedLevel,
    Findings,
    Lever,
    RaisedCapacity,
    Reason,
    Removal,
    Suggestion,
    Term,
    Totals,
)
from fzn_backend.workbench.planning.explain.report.passages import (
    Passage,
    exactly,
    hidden_indices,
    listed,
    summed_up,
)
from fzn_backend.workbench.planning.marking.sites import Excerpt

_FEW_TERMS = 4
_WIDE_GAP = 0.2  # of the objective or the bound, whichever is larger
_LONGEST_SUBJECT = 100


def number(value: Number) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def has_a_wide_gap(explanation: Findings) -> bool:
    objective, bound = explanation.objective, explanation.bound
    if explanation.status != "solution" or objective is None:
        return False
    return bound is None or abs(objective - bound) > _WIDE_GAP * max(abs(objective), abs(bound))


def headline(explanation: Findings) -> str:
    warning = "This solution may be far from the best, and a longer search (-t) may improve it. "
    return warning * has_a_wide_gap(explanation) + _outcome(explanation)


def _outcome(explanation: Findings) -> str:
    objective, bound = explanation.objective, explanation.bound
    beyond = "above" if explanation.goal == "maximize" else "below"
    if explanation.status == "unsatisfiable":
        return "The model has no solution."
    if explanation.status == "unknown":
        proved = "" if bound is None else f" None can be {beyond} {number(bound)}."
        return f"No solution was found in the time, nor a proof that there is none.{proved}"
    if len(explanation.levels) > 1 or (explanation.levels and objective is None):
        has = "" if objective is None else f" has objective {number(objective)}, and"
        if explanation.status == "optimal":
            return f"The best solution{has} is proved optimal."
        return f"The best solution found{has} is not proved optimal."
    if objective is None:
        return "The model has a solution, and no objective."
    if explanation.status == "optimal" or bound == objective:
        return f"The best solution has objective {number(objective)}, proved optimal."
    found = f"The best solution found has objective {number(objective)}"
    if bound is None:
        return f"{found}. No bound is proved."
    gap = number(abs(objective - bound))
    return f"{found}. None can be {beyond} {number(bound)}; the gap of {gap} is not determined."


def levels_to_list(explanation: Findings) -> list[CostedLevel]:
    """None if the headline says it all."""
    is_plain = len(explanation.levels) == 1 and explanation.objective is not None
    return [] if is_plain else [each for each in explanation.levels if each.objective is not None]


def standing(level: CostedLevel) -> str:
    if level.bound is None or level.objective is None:
        return f"{level.name}; no bound is proved"
    if level.bound == level.objective:
        return f"{level.name}, proved"
    beyond = "above" if level.bound > level.objective else "below"
    return f"{level.name}; none can be {beyond} {number(level.bound)}"


def breakdowns(explanation: Findings) -> list[tuple[str, list[Cost], Number]]:
    """A heading, the costs and the constant, for the objective or for each of its levels."""
    costed = [level for level in levels_to_list(explanation) if level.costs]
    if not costed:
        return [("Where it comes from", explanation.costs, explanation.constant)]
    return [(f"Where {_the(each)} comes from", each.costs, each.constant) for each in costed]


def _the(level: CostedLevel) -> str:
    is_ours = level.name == "objective" or level.name.startswith("violation of ")
    return f"the {level.name}" if is_ours else level.name


def question(explanation: Findings) -> str:
    first = next((_the(each) for each in levels_to_list(explanation)[:1] if each.costs), "it")
    return f"Why {first} cannot be {'higher' if explanation.goal == 'maximize' else 'lower'}"


def conflict_claim(conflict: Conflict) -> str:
    count = len(conflict.rules)
    if count == 0:
        return "The declarations conflict by themselves." * conflict.is_minimal
    if count == 1:
        return "This rule cannot hold:"
    needed = ", though any fewer of them can" if conflict.is_minimal else ""
    return f"These {count} rules cannot all hold{needed}:"


def long_conflict(conflict: Conflict) -> str:
    return f"The conflict that was found is most of the model ({len(conflict.rules)} rules)."


def conflict_count(explanation: Findings) -> str:
    count = len(explanation.conflicts)
    return f"It has {count} conflicts that share no rule, so each needs a change." * (count > 1)


def symmetry_warning(rules: Sequence[Excerpt]) -> str:
    places = list(dict.fromkeys(rule.place for rule in rules if rule.role == "symmetry breaking"))
    return (
        f"The symmetry breaking at {listed(places)} takes part. Check that the other rules treat "
        "alike what it orders, or delete it."
    ) * bool(places)


def remainder(explanation: Findings) -> str:
    sentences = []
    if explanation.inherent:
        subject = "The other terms" if explanation.reasons else "The terms"
        declared = f" ({'; '.join(explanation.inherent_domains[:3])})" * bool(
            explanation.inherent_domains
        )
        verb = "gain at most" if explanation.goal == "maximize" else "cost at least"
        sentences.append(
            f"{subject} {verb} {number(explanation.inherent)} whatever the rules: "
            f"only their data or their variables' declared ranges{declared} can change that."
        )
    if explanation.unexplained:
        amount = number(explanation.unexplained)
        subject = f"Another {amount}" if explanation.reasons or sentences else amount
        sentences.append(
            f"{subject} is proved unavoidable by the search, but no short reason was found for it."
        )
    return " ".join(sentences)


def grounds(reason: Reason) -> str:
    """The end of a reason's first sentence."""
    if reason.needs_most:
        return ", but no short reason was found for it."
    return ":" if reason.rules else ", whatever the rules: the declarations leave no better choice."


def lever(found: Lever) -> tuple[str, Passage]:
    """The outcome, and the constraint as the source has it."""
    (passage,) = exactly([found.rule])
    if found.count > 1:
        passage = replace(passage, where=f"and the rest of its constraint, {found.count} rules")
    return (
        f"Objective {number(found.objective)}, which is {number(found.gain)} better, without:",
        passage,
    )


def capacity(found: RaisedCapacity) -> str:
    return (
        f"Objective {number(found.objective)}, which is {number(found.gain)} better, "
        f"with {found.name} = {found.raised} in place of {found.value}."
    )


def removal(found: Removal) -> str:
    smallest = ", and no fewer are enough" * found.is_smallest
    several = f"these {len(found.rules)} rules" if found.rules[1:] else "this rule"
    return f"There is a solution without {several}{smallest}:"


def claim(reason: Reason, goal: str, most: int | None) -> str:
    verb, limit = ("gain", "at most") if goal == "maximize" else ("cost", "at least")
    count, own = len(reason.terms), "these come to " * bool(reason.terms[1:] and reason.other_terms)
    now = "" if reason.cost == reason.bound else f" (here {own}{number(reason.cost)})"
    among = f" of the {count + reason.other_terms}" * bool(reason.other_terms)
    subject = f"{count}{among} terms of {reason.name}"
    if is_brief(reason.terms, most):
        named = _named_together([term.text for term in reason.terms], most)
        subject = subject if most and count > 1 and len(named) > _LONGEST_SUBJECT else named
    if most is not None and len(subject) > _LONGEST_SUBJECT:
        places = listed(list(dict.fromkeys(term.place for term in reason.terms)), 3)
        subject = f"{count}{among} terms" if reason.terms[1:] else "The term"
        subject += f" at {places}"
    return f"{subject} {verb}{'s' * (len(reason.terms) == 1)} {limit} {number(reason.bound)}{now}"


def main_cause(cause: Reason, goal: str, most: int | None) -> str:
    return f"The main cause is {cause.rules[0].place}. With it alone, {claim(cause, goal, most)}"


def _named_together(names: Sequence[str], most: int | None) -> str:
    """List the names. Many entries of one array are shortened to a list of their indices."""
    entries = [re.fullmatch(r"(\w+)\[([^],]+)\]", name) for name in names]
    arrays = {entry and entry[1] for entry in entries}
    if len(names) <= _FEW_TERMS or len(arrays) > 1 or None in arrays:
        return listed(names, most)
    indices = summed_up([entry[2] for entry in entries if entry], most)
    return f"{arrays.pop()}[i], for i = {indices}, together"


def is_brief(terms: Sequence[Excerpt], most: int | None) -> bool:
    """Whether to name each term in a sentence: they are few, or have no loop to group them by."""
    is_short = most is None or sum(len(term.text) for term in terms) <= 60
    return (
        len(terms) == 1
        or (is_short and len(terms) <= _FEW_TERMS)
        or not any(t.indices for t in terms)
    )


def term(paid: Term, most: int | None) -> str:
    weighted = "" if paid.weight == 1 else f" ({number(paid.weight)} × {number(paid.value)})"
    details = list(paid.details)
    if most is not None and len(details) > most + 1:
        details[most:] = [f"and {len(details) - most} more"]
    details = details or [f"{name} = {value}" for name, value in paid.facts.items()]
    name = f"{paid.name} {hidden_indices(paid)}".rstrip()
    return f"{name}{weighted}{': ' * bool(details)}{'; '.join(details)}"


def title(cost: Cost) -> str:
    return "part of " * cost.is_part + cost.name


def totals(found: Totals, most: int | None, skipped: int = 0) -> str:
    """Values with the same total are told together, and the smallest totals as one."""
    by_amount: dict[Number, list[str]] = defaultdict(list)
    for value, amount in list(found.amounts.items())[skipped:]:
        by_amount[amount].append(found.names.get(value, value))
    amounts, parts = list(by_amount.items()), list[str]()
    shown = amounts if most is None or len(amounts) <= most + 1 else amounts[:most]
    for amount, values in shown:
        index = f"{found.index} = " * (not parts and values[0].removeprefix("-").isdecimal())
        which = index + summed_up(values, most and 2 * most)
        parts.append(f"{number(amount)}{' each' * bool(values[1:])} for {which}")
    if rest := [amount for amount, values in amounts[len(shown) :] for _ in values]:
        parts.append(f"{number(sum(rest))} for the other {len(rest)}")
    return f"by {found.index_set or found.index}: {'; '.join(parts)}"


def remedies(suggestions: Sequence[Suggestion]) -> list[tuple[str, list[Passage]]]:
    """Each outcome, with the rules of which any one could go."""
    by_outcome: dict[str, list[Excerpt]] = defaultdict(list)
    for each in suggestions:
        outcome = "A solution" if each.objective is None else f"Objective {number(each.objective)}"
        gain = "" if each.gain is None else f", which is {number(each.gain)} better,"
        by_outcome[outcome + gain].append(each.rule)
    found = []
    for outcome, rules in by_outcome.items():
        found.append((f"{outcome} without{' any one of' * (len(rules) > 1)}:", exactly(rules)))
    return found
