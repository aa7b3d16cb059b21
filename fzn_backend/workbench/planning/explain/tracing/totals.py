"""A cost summed by each index of its terms, so that it is told in the model's own items."""

import contextlib
import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Sequence

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.driver.source.tokens import groups, read_nodes, spelled, split
from fzn_backend.workbench.planning.explain.findings import Term, Totals
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import MISMATCHES, Unknown
from fzn_backend.workbench.planning.explain.tracing.wording import index_sets

_ENTRY = re.compile(r"(\w+)\[([^]]+)\]")


class Totaller:
    def __init__(self, solution: Valuation) -> None:
        self._solution = solution
        self._declared = solution.outline.declared
        self._set_of = functools.cache(self._find_set)
        self._names_of = functools.cache(self._find_names)

    def totals(self, terms: Sequence[Term]) -> list[Totals]:
        """For each index that all the terms have, and that means the same in all of them."""
        if not terms[1:]:
            return []
        if not any(term.indices for term in terms):
            return self._of_an_array(terms)
        found, patterns = [], {term.pattern for term in terms}
        for index in terms[0].indices:
            index_set, *others = {self._set_of(pattern, index) for pattern in patterns}
            is_alike = not others and (bool(index_set) or len(patterns) == 1)
            if is_alike and all(index in term.indices for term in terms):
                values = [term.indices[index] for term in terms]
                found.append(self._summed(index, index_set, values, terms))
        return found

    def names(self, term: Term) -> list[str]:
        """What the data calls the term's indices, such as `doctor[3] = "Ann"`."""
        found = []
        for index, value in term.indices.items():
            array, names = self._names_of(self._set_of(term.pattern, index))
            found += [f"{array}[{value}] = {names[value]}"] if value in names else []
        return found

    def _of_an_array(self, terms: Sequence[Term]) -> list[Totals]:
        """`sum(x)` has no loop, so its terms go by their values and by the axes of x."""
        entries = [entry for term in terms if (entry := _ENTRY.fullmatch(term.text))]
        array, *others = {entry[1] for entry in entries} or {""}
        if others or len(entries) < len(terms) or array not in self._declared:
            return []
        axes = index_sets(self._declared[array].kind)
        subscripts = [entry[2].split(", ") for entry in entries]
        if any(len(each) != len(axes) or not all(map(_is_plain, each)) for each in subscripts):
            return []
        indices = [f"index {n + 1}" for n in range(len(axes))] if axes[1:] else ["index"]
        found = [
            self._summed(index, axis, values, terms)
            for index, axis, values in zip(indices, axes, zip(*subscripts))
        ]
        values = [str(term.value) for term in terms]
        has_repeats = bool(axes[1:]) and 1 < len(set(values)) <= len(values) // 2
        return [self._summed("value", "", values, terms)] * has_repeats + found

    def _summed(
        self, index: str, index_set: str, values: Sequence[str], terms: Sequence[Term]
    ) -> Totals:
        amounts: dict[str, Number] = defaultdict(int)
        for value, term in zip(values, terms):
            amounts[value] += term.cost
        largest = dict(sorted(amounts.items(), key=lambda pair: -abs(pair[1])))
        names = self._names_of(index_set)[1]
        own = {value: names[value] for value in largest if value in names}
        return Totals(index, index_set * index_set.isidentifier(), largest, own)

    def _find_set(self, pattern: str, index: str) -> str:
        """The declared index set of the first array that the pattern looks up by this index."""
        for group in groups(read_nodes(pattern)):
            for name, brackets in itertools.pairwise(group):
                if brackets.text == "[" and name.text in self._declared:
                    axes = index_sets(self._declared[name.text].kind)
                    for axis, subscript in zip(axes, split(brackets.inner, ",")):
                        if axis and spelled(subscript) == index:
                            return axis
        return ""

    def _find_names(self, index_set: str) -> tuple[str, dict[str, str]]:
        """An array of strings over this set that tells its members apart."""
        for name, declared in self._declared.items():
            if index_set and declared.has("string") and index_sets(declared.kind) == [index_set]:
                with contextlib.suppress(Unknown, *MISMATCHES):
                    slots = self._solution.named(name).items
                    names = {s.label[len(name) + 1 : -1]: s.value for s in slots}
                    if len(set(names.values())) == len(names):
                        return name, names
        return "", {}


def _is_plain(subscript: str) -> bool:
    return subscript.removeprefix("-").isalnum() or subscript.isidentifier()
