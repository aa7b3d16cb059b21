"""The items of a model's files: its declarations, constraints, predicates and objective."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    partition,
    read_nodes,
    split,
    walk,
)

# Whatever their argument, these give a fixed value.
_REFLECTIONS = ("index_set", "length", "lb", "ub", "dom", "fix", "is_fixed", "has_bounds")
_OTHER_ITEMS = ("include", "output", "annotation", "enum")


@dataclass(frozen=True)
class Item:
    file: str
    expression: Expression
    name: Expression = ()  # the string of `constraint :: "name"`
    keyword: Expression = ()  # the `constraint` that it starts with


@dataclass(frozen=True)
class Declared:
    file: str
    kind: Expression  # what stands before the colon
    name: Expression  # one word
    definition: Expression

    @classmethod
    def read(cls, file: str, nodes: Expression) -> "Declared":
        kind, rest = partition(nodes, ":")
        return cls(file, kind, rest[:1], partition(rest, "=", "==")[1])

    @property
    def is_array(self) -> bool:
        is_listed = [node.text for node in self.definition] == ["["]
        is_shaped = bool(self.definition) and bool(
            re.fullmatch(r"array.d", self.definition[0].text)
        )
        return (
            self.has("array") or self.has("list") or (self.has("any") and (is_listed or is_shaped))
        )

    def has(self, word: str) -> bool:
        return any(node.text == word for node in self.kind)


@dataclass(frozen=True)
class Predicate:
    file: str
    parameters: Expression
    body: Expression


@dataclass
class Outline:
    """The top-level items of a model, read from the text of each of its files."""

    texts: Mapping[str, str]
    declared: dict[str, Declared] = field(default_factory=dict)
    constraints: list[Item] = field(default_factory=list)
    predicates: dict[str, list[Predicate]] = field(default_factory=lambda: defaultdict(list))
    callables: list[Item] = field(default_factory=list)  # each whole predicate and function
    solve: Item | None = None  # the whole item
    goal: str = "satisfy"
    objective: Item | None = None
    # The words that make an expression a variable. Reading the items adds the names of variables,
    # of predicates, and of functions and types that are `var`.
    variable_words: set[str] = field(default_factory=lambda: {"var", "any"})

    def __post_init__(self) -> None:
        assignments: dict[str, Item] = {}
        for file, text in self.texts.items():
            for nodes in split(read_nodes(text), ";"):
                if len(nodes) > 2 and nodes[1].text in ("=", "=="):
                    assignments[nodes[0].text] = Item(file, nodes[2:])
                elif len(nodes) > 1 and nodes[0].text not in _OTHER_ITEMS:
                    self._read_item(file, nodes)
        for name, each in self.declared.items():
            if self.declares_variable(each.kind):
                self.variable_words.add(name)
            if name in assignments and assignments[name].file == each.file:
                definition = assignments[name].expression
                self.declared[name] = Declared(each.file, each.kind, each.name, definition)

    def _read_item(self, file: str, nodes: Expression) -> None:
        keyword, rest = nodes[0].text, nodes[1:]
        if keyword == "constraint":
            self.constraints.append(_read_constraint(file, nodes))
        elif keyword == "solve":
            self.solve = Item(file, nodes)
            before, objective = partition(rest, "minimize", "maximize")
            if objective:
                self.goal, self.objective = rest[len(before)].text, Item(file, objective)
        elif keyword == "type":
            if self.declares_variable(rest):
                self.variable_words.add(rest[0].text)
        elif keyword == "predicate":
            self.variable_words.add(rest[0].text)
            self.callables.append(Item(file, nodes, rest[:1]))
            parameters = rest[1].inner if len(rest) > 1 else []
            body = partition(rest, "=")[1]
            self.predicates[rest[0].text].append(Predicate(file, parameters, body))
        elif after_colon := partition(nodes, ":")[1]:
            each = Declared.read(file, nodes)
            if len(after_colon) == 1 or after_colon[1].text != "(":
                self.declared[each.name[0].text] = each
            elif self.declares_variable(each.kind):  # a function
                self.variable_words.add(each.name[0].text)
                self.callables.append(Item(file, nodes, each.name))

    def declares_variable(self, kind: Expression) -> bool:
        """Whether the type is a variable's. A domain such as `0..ub(x)` does not make it one."""
        return any(
            node.text in self.variable_words and node.text not in self.declared
            for node in walk(kind)
        )

    def is_fixed(self, expression: Expression, locals_: Mapping[str, bool]) -> bool:
        """Whether it is surely a parameter. `locals_` says which local names are variables."""
        previous = ""
        for node in expression:
            if previous != "." and locals_.get(node.text, node.text in self.variable_words):
                return False
            is_reflected = previous.removesuffix("_array").startswith("index_set") or (
                previous.removesuffix("_array") in _REFLECTIONS
            )
            if not is_reflected and not self.is_fixed(node.inner, locals_):
                return False
            previous = node.text
        return True

    def line_of(self, file: str, expression: Expression) -> int:
        return self.texts[file].count("\n", 0, expression[0].start) + 1


def _read_constraint(file: str, nodes: Expression) -> Item:
    if len(nodes) > 3 and nodes[1].text == "::" and nodes[2].is_string:
        return Item(file, nodes[3:], nodes[2:3], nodes[:1])
    return Item(file, nodes[1:], keyword=nodes[:1])
