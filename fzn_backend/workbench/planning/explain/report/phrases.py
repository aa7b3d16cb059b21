"""The sentences that the terminal and the page share."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fzn_backend.support.ranges import ranges_of
from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.findings import (
    Bottleneck,
    Cost,
    CostedLevel,
    Findings,
    Reason,
    Suggestion,
    Term,
)
from fzn_backend.workbench.planning.marking.sites import Excerpt

_FEW_TERMS = 4


@dataclass(frozen=True)
class Passage:
    """All the excerpts that come from one piece of the source."""

    place: str
    name: str  # empty if the model gives none
    text: str
    where: str  # for which indices, and with what data
    is_exact: bool = True  # False if `where` covers more than the excerpts, or names only some


def listed(names: Sequence[str], most: int | None = None) -> str:
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    if len(names) <= 1:
        return names[0] if names else "no variables"
    return f"{', '.join(names[:-1])} and {names[-1]}"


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
    if explanation.status == "optimal":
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


def conflict_claim(explanation: Findings) -> str:
    count = len(explanation.conflict)
    if count == 0:
        return "The declarations conflict by themselves." * explanation.conflict_is_minimal
    if count == 1:
        return "This rule cannot hold:"
    needed = ", though any fewer of them can" if explanation.conflict_is_minimal else ""
    return f"These {count} rules cannot all hold{needed}:"


def remainder(explanation: Findings) -> str:
    if not explanation.unexplained:
        return ""
    amount = number(explanation.unexplained)
    subject = f"Another {amount}" if explanation.reasons else amount
    return f"{subject} is proved unavoidable by the search, but no short reason was found for it."


def claim(reason: Reason, goal: str, most: int | None) -> str:
    verb, limit = ("gain", "at most") if goal == "maximize" else ("cost", "at least")
    now = "" if reason.cost == reason.bound else f" (here {number(reason.cost)})"
    subject = f"{len(reason.terms)} terms of {reason.name}"
    if is_brief(reason.terms, most):
        subject = _named_together([term.text for term in reason.terms], most)
    return f"{subject} {verb}{'s' * (len(reason.terms) == 1)} {limit} {number(reason.bound)}{now}"


def main_cause(cause: Reason, goal: str, most: int | None) -> str:
    return f"The main cause is {cause.rules[0].place}. With it alone, {claim(cause, goal, most)}"


def _named_together(names: Sequence[str], most: int | None) -> str:
    """List the names. Many entries of one array are shortened to a list of their indices."""
    entries = [re.fullmatch(r"(\w+)\[([^],]+)\]", name) for name in names]
    arrays = {entry and entry[1] for entry in entries}
    if len(names) <= _FEW_TERMS or len(arrays) > 1 or None in arrays:
        return listed(names, most)
    indices = _summed_up([entry[2] for entry in entries if entry], most)
    return f"{arrays.pop()}[i], for i = {indices}, together"


def is_brief(terms: Sequence[Excerpt], most: int | None) -> bool:
    """Whether to name each term in a sentence: they are few, or have no loop to group them by."""
    is_short = most is None or sum(len(term.text) for term in terms) <= 60
    return (
        len(terms) == 1
        or (is_short and len(terms) <= _FEW_TERMS)
        or not any(t.indices for t in terms)
    )


def bottleneck(found: Bottleneck, most: int | None) -> str:
    count, several = len(found.variables), len(found.values) > 1
    values, variables = listed(found.values, most), listed(found.variables, most)
    if several and all(value.startswith("value ") for value in found.values):
        values = "values " + values.replace("value ", "")
    ending = "" if several else "s"
    if found.kind == "excess":
        return (
            f"{found.amount} over: {values} hold{ending} {found.capacity}, "
            f"but {count} can take nothing else: {variables}"
        )
    takers, names = (f"only {count}", f": {variables}") if count else ("none", "")
    return (
        f"{found.amount} short: {values} need{ending} {found.capacity}, "
        f"but {takers} can take {'any of them' if several else 'it'}{names}"
    )


def term(paid: Term, most: int | None) -> str:
    weighted = "" if paid.weight == 1 else f" ({number(paid.weight)} × {number(paid.value)})"
    details = list(paid.details)
    if most is not None and len(details) > most + 1:
        details[most:] = [f"and {len(details) - most} more"]
    details = details or [f"{name} = {value}" for name, value in paid.facts.items()]
    name = f"{paid.name} {_hidden_indices(paid)}".rstrip()
    return f"{name}{weighted}{': ' * bool(details)}{'; '.join(details)}"


def _hidden_indices(excerpt: Excerpt) -> str:
    """The loop values that the text does not show, as when a `let` lies between it and the loop."""
    words = re.findall(r"\w+", excerpt.pattern)
    is_named = excerpt.name != excerpt.text and isinstance(excerpt, Term)
    hidden = [f"{k} = {v}" for k, v in excerpt.indices.items() if is_named or k not in words]
    return f"for {'; '.join(hidden)}" if hidden else ""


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


def exactly(excerpts: Sequence[Excerpt]) -> list[Passage]:
    """Passages that merge excerpts only where that loses no index, no name and no data."""
    found = []
    for group in _by_source(excerpts):
        together = _passage(group, len(group))
        is_whole = together.is_exact and " from " not in together.where
        is_whole &= len({each.name for each in group if each.name != each.text}) <= 1
        found += [together] if is_whole else passages(group, None)
    return found


def passages(excerpts: Sequence[Excerpt], most: int | None) -> list[Passage]:
    """Merge the excerpts of each place, listing about `most` values. With None, merge none."""
    groups = [[each] for each in excerpts] if most is None else _by_source(excerpts)
    return [_passage(group, most) for group in groups]


def _by_source(excerpts: Sequence[Excerpt]) -> list[list[Excerpt]]:
    groups: dict[tuple[str, str], list[Excerpt]] = defaultdict(list)
    for excerpt in excerpts:
        groups[excerpt.place, excerpt.pattern].append(excerpt)
    return list(groups.values())


def _passage(group: list[Excerpt], most: int | None) -> Passage:
    first = group[0]
    names = list(dict.fromkeys(each.name for each in group if each.name != each.text))
    name = names[0] + ", ..." * (len(names) > 1) if names else ""
    facts = [f"{key} = {value}" for key, value in first.facts.items()]
    if len(group) == 1:
        parts = [_hidden_indices(first), f"with {listed(facts)}" if facts else ""]
        return Passage(first.place, name, first.text, ", ".join(filter(None, parts)))
    values = {
        key: list(dict.fromkeys(e.indices.get(key, "") for e in group)) for key in first.indices
    }
    ranges = [f"{key} = {_summed_up(each, most)}" for key, each in values.items()]
    is_product = math.prod(map(len, values.values())) == len(group)
    where = f"for {'' if is_product else f'{len(group)} cases of '}{'; '.join(ranges)}"
    if not ranges:
        where = f"for {listed([each.text for each in group], most)}"
    if data := _data_of(group):
        where += f", with {listed(data)}"
    return Passage(first.place, name, first.pattern, where, is_product and " more" not in where)


def _data_of(group: list[Excerpt]) -> list[str]:
    """`limit = 3` if all read the same value, and else the range of the numbers that they read."""
    values: dict[str, set[str]] = defaultdict(set)
    for excerpt in group:
        for key, value in excerpt.facts.items():
            values[key.partition("[")[0]].add(value)
    data = []
    for name, found in values.items():
        if len(found) == 1:
            data.append(f"{name} = {min(found)}")
        elif all(map(_is_integer, found)):
            data.append(f"{name} from {min(map(int, found))} to {max(map(int, found))}")
    return data


def _summed_up(values: list[str], most: int | None) -> str:
    if all(map(_is_integer, values)):
        ranges = ranges_of([int(value) for value in values])
        values = [
            word
            for low, high in ranges
            for word in ([f"{low}..{high}"] if high > low + 1 else map(str, range(low, high + 1)))
        ]
    if most is not None and len(values) > most + 1:
        return f"{', '.join(values[:most])} and more"
    return ", ".join(values)


def _is_integer(text: str) -> bool:
    return text.removeprefix("-").isdecimal()
