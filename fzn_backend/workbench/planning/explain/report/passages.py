"""Rules and terms as lines of a report: those from one piece of the source make one passage."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fzn_backend.support.ranges import ranges_of
from fzn_backend.workbench.planning.explain.findings import Term
from fzn_backend.workbench.planning.marking.sites import Excerpt


@dataclass(frozen=True)
class Passage:
    """All the excerpts that come from one piece of the source."""

    place: str
    name: str  # empty if the model gives none
    text: str
    where: str  # for which indices, and with what data
    is_exact: bool = True  # False if `where` covers more than the excerpts, or names only some
    remark: str = ""  # its role, and the source's comment on it if it has no name


def listed(names: Sequence[str], most: int | None = None) -> str:
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    if len(names) <= 1:
        return names[0] if names else "no variables"
    return f"{', '.join(names[:-1])} and {names[-1]}"


def hidden_indices(excerpt: Excerpt) -> str:
    """The loop values that the text does not show, as when a `let` lies between it and the loop."""
    words = re.findall(r"\w+", excerpt.pattern)
    is_named = excerpt.name != excerpt.text and isinstance(excerpt, Term)
    hidden = [f"{k} = {v}" for k, v in excerpt.indices.items() if is_named or k not in words]
    return f"for {'; '.join(hidden)}" if hidden else ""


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
    remark = ": ".join(
        filter(
            None,
            [
                first.role * (first.role != "definition"),
                first.comment * (not name and not isinstance(first, Term)),
            ],
        )
    )
    if len(group) == 1:
        parts = [hidden_indices(first), f"with {listed(facts)}" if facts else ""]
        return Passage(first.place, name, first.text, ", ".join(filter(None, parts)), True, remark)
    values = {
        key: list(dict.fromkeys(e.indices.get(key, "") for e in group)) for key in first.indices
    }
    ranges = [f"{key} = {summed_up(each, most)}" for key, each in values.items()]
    is_product = math.prod(map(len, values.values())) == len(group)
    where = f"for {'' if is_product else f'{len(group)} cases of '}{'; '.join(ranges)}"
    if not ranges:
        where = f"for {listed([each.text for each in group], most)}"
    if data := _data_of(group):
        where += f", with {listed(data)}"
    return Passage(
        first.place, name, first.pattern, where, is_product and " more" not in where, remark
    )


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


def summed_up(values: list[str], most: int | None) -> str:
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
