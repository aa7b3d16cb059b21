"""The sentences that the terminal and the page share."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.findings import (
    Conflict,
    Cost,
    CostedLevel,
    Findings,
    Lever,
    Reason,
    Removal,
    Suggestion,
    Term,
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
_FEW_AMOUNTS = 8
_LONGEST_SUBJECT = 100


def number(value: Number) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def headline(explanation: Findings) -> str:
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
        count = len({rule.place for rule in reason.rules})
        return f". The proof that was found needs most of the model ({count} constraints)."
    return ":" if reason.rules else ", whatever the rules: the declarations leave no better choice."


def lever(found: Lever) -> tuple[str, Passage]:
    """The outcome, and the constraint as the source has it."""
    (passage,) = exactly([found.rule])
    if found.count > 1:
        passage = replace(passage, text=found.rule.pattern, where=f"in all {found.count} cases")
    return (
        f"Objective {number(found.objective)}, which is {number(found.gain)} better, without:",
        passage,
    )


def removal(found: Removal) -> str:
    smallest = ", and no fewer are enough" * found.is_smallest
    several = f"these {len(found.rules)} rules" if found.rules[1:] else "this rule"
    return f"There is a solution without {several}{smallest}:"


def claim(reason: Reason, goal: str, most: int | None) -> str:
    verb, limit = ("gain", "at most") if goal == "maximize" else ("cost", "at least")
    now = "" if reason.cost == reason.bound else f" (here {number(reason.cost)})"
    subject = f"{len(reason.terms)} terms of {reason.name}"
    if is_brief(reason.terms, most):
        subject = _named_together([term.text for term in reason.terms], most)
    if most is not None and len(subject) > _LONGEST_SUBJECT:
        places = listed(list(dict.fromkeys(term.place for term in reason.terms)), 3)
        subject = f"{len(reason.terms)} terms" if reason.terms[1:] else "The term"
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


def other_terms(terms: Sequence[Term]) -> str:
    """Many that come to a few amounts are counted by amount."""
    counts = Counter(term.cost for term in terms)
    is_plain = 1 < len(counts) <= _FEW_AMOUNTS and len(terms) > _FEW_AMOUNTS * 2
    amounts = ", ".join(f"{count} of {number(cost)}" for cost, count in counts.items())
    return f"in {len(terms)} more terms" + f": {amounts}" * is_plain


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
