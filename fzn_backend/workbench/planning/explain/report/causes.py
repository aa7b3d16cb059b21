"""The sentences that give a cause in numbers, and the data behind it."""

import re
from collections import defaultdict

from fzn_backend.workbench.planning.explain.causes import FEW_RULES
from fzn_backend.workbench.planning.explain.findings import Bottleneck, Conflict, Count, Reason
from fzn_backend.workbench.planning.explain.report.passages import listed, summed_up
from fzn_backend.workbench.planning.marking.sites import Excerpt

_LONGEST_VALUE = 30


def causes(finding: Conflict | Reason, most: int | None) -> list[str]:
    """Those beside its bottlenecks."""
    found = [count(each, most) for each in finding.counts]
    is_short = bool(found or finding.bottlenecks) or len(finding.rules) <= FEW_RULES
    # Less to count makes no excess, and beside many rules it is unlikely to be the cause.
    if is_short and all(each.kind == "shortage" for each in finding.counts):
        found += data(finding.data, most)
    return found


def bottleneck(found: Bottleneck, most: int | None) -> str:
    count, several = len(found.variables), len(found.values) > 1
    values, variables = listed(found.values, most), listed(found.variables, most)
    if several and all(value.startswith("value ") for value in found.values):
        values = "values " + summed_up([each.removeprefix("value ") for each in found.values], most)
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


def count(found: Count, most: int | None) -> str:
    subject, is_plural = _subject(found.subjects, most)
    ending, in_all = "" if is_plural else "s", " in all" * (len(found.subjects) > 1)
    names = f": {listed(found.variables, most)}" if found.variables else ""
    amount = abs(found.limit - found.reach)
    if found.quantity:
        is_excess = found.kind == "excess"
        asked, left = ("at most", "at least") if is_excess else ("at least", "at most")
        return (
            f"{amount} {'over' if is_excess else 'short'}: {subject} asks that {found.quantity} be "
            f"{asked} {found.limit}, but the other rules make it {left} {found.reach}"
        )
    if found.kind == "excess":
        return (
            f"{amount} over: {subject} allow{ending} {found.limit}{in_all}, "
            f"but at least {found.reach} must count{names}"
        )
    possible = f"at most {found.reach}" if found.reach else "none"
    possible += f" {'are' if found.reach > 1 else 'is'} possible{names}"
    return f"{amount} short: {subject} need{ending} {found.limit}{in_all}, but {possible}"


def data(entries: dict[str, str], most: int | None) -> list[str]:
    by_value: dict[str, list[str]] = defaultdict(list)
    for label, value in entries.items():
        by_value[value].append(label)
    sentences = [
        f"{listed(labels, most)} {'are' if labels[1:] else 'is'} {value}"
        for value, labels in by_value.items()
    ]
    return (
        [f"some parts of the sum do not count, as {'; '.join(sentences[:most])}"]
        if sentences
        else []
    )


def _subject(excerpts: list[Excerpt], most: int | None) -> tuple[str, bool]:
    """`Sat and Sun` for the days of a loop, and else what names the rules. Also if it is plural."""
    keys = list(dict.fromkeys(key for each in excerpts for key in each.indices))
    if len(keys) == 1 and all(each.indices for each in excerpts):
        values = list(dict.fromkeys(each.indices[keys[0]] for each in excerpts))
        if all(value[:1].isalpha() for value in values):
            return listed(values, most), len(values) > 1
    first = excerpts[0]
    if all(re.fullmatch(r"\w+(\[[^]]*\])?", each.text) for each in excerpts):
        return listed([each.text for each in excerpts], most), len(excerpts) > 1
    name = (
        f'"{first.name}"' if first.name != first.text else f"line {first.place.rpartition(':')[2]}"
    )
    if len(excerpts) > 1:
        is_one_source = len({each.place for each in excerpts}) == 1
        return f"the {len(excerpts)} cases" + f" of {name}" * is_one_source, True
    indices = first.indices.items()
    where = ", ".join(f"{key} = {value}" for key, value in indices if len(value) <= _LONGEST_VALUE)
    return name + f" for {where}" * bool(where), False
