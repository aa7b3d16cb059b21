"""Sites, which are the marked expressions in the source, and tags, which identify their instances.

A site in a loop has an instance for each iteration, and MiniZinc computes its tag while flattening.
A tag is a list of frames, one for each call of a user's predicate and one for the site itself. A
frame is a JSON list: the site's number, its name, each loop's value, and each `Fact`'s value.
"""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

from fzn_backend.workbench.driver.source.comments import comment_on
from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.shapes import accessed_name, name_of, operands
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, walk
from fzn_backend.workbench.planning.marking.bindings import bound_inside, with_values
from fzn_backend.workbench.planning.marking.labels import Axes, entry_label

OURS = "fzn_backend_"  # starts each name that the workbench adds to a model
ENTRY = "fzn_backend_entry"  # the term of `sum(array)`
_MOST_FACTS = 5
_LONGEST_FACT = 40
_RESHAPING = re.compile(r"array\dd")
_ASIDE = re.compile(r"\?|\b(TODO|FIXME|XXX)\b")  # a note to oneself describes no rule

# A definition is a rule that gives a variable its meaning, so that nobody would relax it.
Kind: TypeAlias = Literal["term", "rule", "definition"]
Role: TypeAlias = Literal["", "definition", "symmetry breaking", "redundant"]


@dataclass(frozen=True)
class Excerpt:
    """A rule or a term of the model, for one value of each loop around it."""

    name: str  # the model's own, or else the text
    place: str  # file:line
    text: str  # with the loops' values filled in
    pattern: str  # as the model has it
    indices: dict[str, str]  # the value of each loop
    facts: dict[str, str]  # the data that it reads
    comment: str = field(default="", kw_only=True)  # what the source says beside or above it
    role: Role = field(default="", kw_only=True)


@dataclass(frozen=True)
class Index:
    """A loop's variable. One that runs over an array is known by its position there."""

    name: str
    shown: str  # a MiniZinc expression
    array: Expression = ()
    is_variable: bool = False


@dataclass(frozen=True)
class Scope:
    """What surrounds an expression: its loops, local names, conditions and weights."""

    file: str
    name: str = '""'  # a MiniZinc string
    indices: tuple[Index, ...] = ()
    locals_: dict[str, bool] = field(default_factory=dict)  # whether each is a variable
    definitions: tuple[tuple[str, Expression], ...] = ()  # of the local names that have one
    conditions: tuple[Expression, ...] = ()  # each `where` that depends on variables
    weights: tuple[str, ...] = ()
    caller: str = ""  # a MiniZinc expression for the frames so far, and a `++`
    heading: tuple[str, str] | None = None  # the name and place of the cost that it is part of
    role: Role = ""
    level: int = 0  # the rank of that cost in the objective

    def named(self, name: Expression) -> "Scope":
        return replace(self, name=spelled(name)) if name else self


@dataclass(frozen=True)
class Fact:
    """A parameter that an expression reads, such as `limit[n]`."""

    expression: Expression
    is_index: bool  # it is an index or is compared to a variable, so its value is shown in place


@dataclass(frozen=True)
class Site:
    """One marked expression in the source: a term, a rule or a definition."""

    place: str
    expression: Expression
    scope: Scope
    facts: list[Fact]
    kind: Kind

    def under(self, conditions: list[str], text: str) -> str:
        condition = " /\\ ".join(f"({c})" if len(conditions) > 1 else c for c in conditions)
        if not conditions:
            return text
        return f"({condition}) * ({text})" if self.kind == "term" else f"{condition} -> ({text})"

    @property
    def title(self) -> str:
        """The text that all its instances share. A term of `sum(a)` is titled `a`."""
        arrays = {index.name: index.array for index in self.scope.indices if index.array}
        return spelled(arrays.get(spelled(self.expression), self.expression))


class Sites:
    """Numbers the sites of one marked copy, and turns their tags back into source text."""

    def __init__(self, outline: Outline, model_file: str) -> None:
        self._outline = outline
        self._model_file = model_file
        self._sites: list[Site] = []
        self._comments: dict[tuple[str, int], str] = {}
        # The costs that are named after a variable, but have only some of its summands.
        self.partial_headings: set[tuple[str, str]] = set()
        self.rewrite_tag: Callable[[int, str], str] = lambda number, tag: tag

    def continued(self, outline: Outline) -> "Sites":
        """The sites of a further copy, made from this one's text. The tags so far stay valid."""
        sites = Sites(outline, self._model_file)
        sites._sites = self._sites[:]
        return sites

    def __getitem__(self, number: int) -> Site:
        return self._sites[number]

    def __len__(self) -> int:
        return len(self._sites)

    def place(self, file: str, expression: Expression) -> str:
        return f"{self.shown_name(file)}:{self._outline.line_of(file, expression)}"

    def shown_name(self, file: str) -> str:
        return os.path.relpath(file, Path(self._model_file).parent)

    def add(self, expression: Expression, scope: Scope, has_facts: bool, kind: Kind) -> str:
        """Record a site, and return a MiniZinc expression that computes its tag."""
        scope = scope.named(name_of(expression))
        if expression[-1].is_string:
            expression = expression[:-2]
        unknown = bound_inside(expression)
        is_assignment = [operator for operator, _ in operands(expression)] in (
            ["", "="],
            ["", "!="],
        )
        is_plain = is_assignment and all(accessed_name(side) for _, side in operands(expression))
        facts = list(self._facts(expression, scope, unknown, is_plain)) if has_facts else []
        symbol, asked = operands(expression)[-1]
        sides = operands(asked if symbol == "->" else expression)
        limits = [side[0] for _, side in sides if len(side) == 1]
        facts = [fact for fact in facts if fact.expression[1:] or fact.expression[0] in limits]
        facts = facts[:_MOST_FACTS]
        # An access that is out of range compares as false, and so is never shown.
        shown = [spelled(fact.expression) for fact in facts]
        fields = [
            f'"{len(self._sites)}"',
            scope.name,
            *(index.shown for index in scope.indices),
            *(f'if {each} = {each} then show({each}) else "" endif' for each in shown),
        ]
        place = self.place(scope.file, expression)
        self._sites.append(Site(place, expression, scope, facts, kind))
        tag = f"{scope.caller}showJSON([{', '.join(fields)}])"
        return self.rewrite_tag(len(self._sites) - 1, tag)

    def has_term_in(self, file: str, expression: Expression) -> bool:
        span = range(expression[0].start, expression[-1].end)
        terms = (site for site in self._sites if site.kind == "term" and site.scope.file == file)
        return any(site.expression[0].start in span for site in terms)

    def looped_arrays(self) -> list[Declared]:
        """The declared arrays of variables that a loop around a site runs over."""
        indices = (each for site in self._sites for each in site.scope.indices if each.is_variable)
        names = dict.fromkeys(accessed_name(index.array) or "" for index in indices)
        found = (self._outline.declared.get(name) for name in names)
        return [each for each in found if each and each.has("array")]

    def place_of_word(self, word: str) -> str | None:
        """The place of the first site that has this word."""
        found = (s for s in self._sites if any(node.text == word for node in walk(s.expression)))
        return next((site.place for site in found), None)

    def numbers_in(self, tag: str) -> tuple[int, ...]:
        return tuple(int(frame[0]) for frame in _frames(tag))

    def site_of(self, tag: str) -> Site:
        return self._sites[self.numbers_in(tag)[-1]]

    def excerpt(self, tag: str, arrays: Mapping[str, Axes]) -> Excerpt:
        """The source text for a tag. `arrays` has the axes of those in `looped_arrays`."""
        name, place, comment = "", "", ""
        role: Role = ""
        texts, patterns = [], []
        indices: dict[str, str] = {}
        facts: dict[str, str] = {}
        for number, own_name, *values in _frames(tag):
            site = self._sites[int(number)]
            own: dict[str, str] = {}
            for index, value in zip(site.scope.indices, values):
                if index.is_variable:
                    value = entry_label(arrays, with_values(index.array, own), int(value) - 1)
                own[index.name] = value.partition("@")[2] if index.array and "@" in value else value
            inlined: dict[int, tuple[int, str]] = {}
            for fact, value in zip(site.facts, values[len(own) :]):
                if fact.is_index and value:
                    inlined[fact.expression[0].start] = (fact.expression[-1].end, value)
                elif 0 < len(value) <= _LONGEST_FACT:
                    facts[with_values(fact.expression, own)] = value
            ifs = site.scope.conditions
            text = with_values(site.expression, own, inlined)
            texts.append(site.under([with_values(each, own) for each in ifs], text))
            patterns.append(site.under(list(map(spelled, ifs)), site.title))
            name, place = own_name or name, site.place
            comment = self.comment(site.scope.file, site.expression) or comment
            role = role or site.scope.role
            indices |= {key: value for key, value in own.items() if key != ENTRY}
        text = ": ".join(texts)
        pattern = ": ".join(patterns)
        return Excerpt(
            name or text, place, text, pattern, indices, facts, comment=comment, role=role
        )

    def comment(self, file: str, expression: Expression) -> str:
        """That of the expression's own line, or else that of a constraint with no other part."""
        start = expression[0].start
        if (file, start) not in self._comments:
            starts = [start] + [
                item.keyword[0].start
                for item in self._outline.constraints
                if item.file == file and item.keyword[0].start <= start < item.expression[-1].end
                if all(symbol != "/\\" for symbol, _ in operands(item.expression))
            ]
            found = (comment_on(self._outline.texts[file], each) for each in starts)
            comment = next(filter(None, found), "")
            self._comments[file, start] = "" if _ASIDE.search(comment) else comment
        return self._comments[file, start]

    def _facts(
        self, expression: Expression, scope: Scope, unknown: set[str], is_index: bool
    ) -> Iterator[Fact]:
        after_fact = 0
        for position, node in enumerate(expression):
            if position < after_fact:
                continue
            if _RESHAPING.fullmatch(node.text):  # the sizes of a table are not its data
                after_fact = position + 2
            declared = self._outline.declared.get(node.text)
            is_field = position > 0 and expression[position - 1].text == "."
            if declared is not None and node.text not in scope.locals_ and not is_field:
                access = expression[position : position + 1 + declared.is_array]
                words = {each.text for each in walk(access)}
                is_single = access[-1].text == "[" if declared.is_array else not declared.has("set")
                is_known = not words & unknown and ".." not in words
                if is_single and is_known and self._outline.is_fixed(access, scope.locals_):
                    after_fact = position + len(access)
                    if declared.is_array or not is_index:
                        yield Fact(access, is_index)
                    continue
            is_access = node.text == "[" and position > 0 and expression[position - 1].is_word
            yield from self._facts(node.inner, scope, unknown, is_index or is_access)


def _frames(tag: str) -> list[list[str]]:
    frames: list[list[str]] = json.loads(f"[{tag}]", strict=False)
    return frames
