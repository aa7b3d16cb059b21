"""MiniZinc expressions as trees, which can be printed and evaluated.

A term is evaluated on many assignments at once: the last axis of each value runs over them. Numbers
are floats, which hold our small integers exactly. NaN stands for "undefined", and makes the nearest
Boolean around it false, as MiniZinc's relational semantics has it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

INT, BOOL, FLOAT, OTHER = "int", "bool", "float", "other"
OWN = "@"  # starts each declared name, and makes way for a prefix where models share a file


@dataclass(frozen=True)
class Constant:
    kind: str
    text: str
    constant: object
    arguments = ()

    def __str__(self):
        return self.text

    def value(self, names):
        return self.constant


@dataclass(frozen=True)
class Name:
    kind: str
    name: str
    arguments = ()

    def __str__(self):
        return self.name

    def value(self, names):
        return names[self.name]


@dataclass(frozen=True)
class Call:
    kind: str
    template: str
    meaning: Callable
    arguments: tuple

    def __str__(self):
        return self.template.format(*self.arguments)

    def value(self, names):
        return self.meaning(*[argument.value(names) for argument in self.arguments])


@dataclass(frozen=True)
class Operator:
    kind: str
    template: str
    meaning: Callable

    def __call__(self, *arguments):
        return Call(self.kind, self.template, self.meaning, tuple(map(term_of, arguments)))


@dataclass(frozen=True)
class Comprehension:
    """Its arguments are the body and perhaps a `where`. An item that is left out is `neutral`."""

    name: str
    span: range
    arguments: tuple
    neutral: object = None
    kind = OTHER

    def __str__(self):
        return f"[{self.arguments[0]} | {self.generator()}]"

    def generator(self):
        where = "".join(f" where {condition}" for condition in self.arguments[1:])
        return f"{self.name} in {term_of(self.span)}{where}"

    def value(self, names):
        return [self._item(names | {self.name: index}) for index in self.span]

    def _item(self, names):
        item, *where = (argument.value(names) for argument in self.arguments)
        return np.where(where[0], item, self.neutral) if where else item


@dataclass(frozen=True)
class Fold:
    """Such as `sum(i in 1..3)(x[i])`. Its one argument is the comprehension."""

    kind: str
    function: str
    meaning: Callable
    arguments: tuple

    def __str__(self):
        [items] = self.arguments
        return f"{self.function}({items.generator()})({items.arguments[0]})"

    def value(self, names):
        return self.meaning(self.arguments[0].value(names))


@dataclass(frozen=True)
class Let:
    """Its arguments are the definition and the body. Outside `span` it is undefined."""

    name: str
    span: range | None
    arguments: tuple
    kind = INT

    def __str__(self):
        domain = term_of(self.span) if self.span else "int"
        return "(let {{var {}: {} = {}}} in {})".format(domain, self.name, *self.arguments)

    def value(self, names):
        local = self.arguments[0].value(names)
        is_defined = is_within(local, self.span) if self.span else ~np.isnan(local)
        return np.where(is_defined, self.arguments[1].value(names | {self.name: local}), np.nan)


def is_within(value, span):
    return np.logical_and(value >= span[0], value <= span[-1])


def term_of(data):
    """A constant for plain data. A term stays as it is."""
    match data:
        case int() | float():
            kind = INT if isinstance(data, int) else FLOAT
            return Constant(kind, f"({data})" if data < 0 else str(data), data)
        case range():
            return Constant(OTHER, f"{data[0]}..{data[-1]}", data)
        case set():
            return Constant(OTHER, "{" + ", ".join(map(str, sorted(data))) + "}", data)
        case list():
            items = [term_of(item) for item in data]
            text = ", ".join(map(str, items))
            return Constant(OTHER, f"[{text}]", [item.constant for item in items])
    return data


def matrix_of(rows):
    text = " | ".join(", ".join(map(str, row)) for row in rows)
    return Constant(OTHER, f"[| {text} |]", rows)


def simpler_terms(term):
    """With one operator replaced by an operand, or one loop cut short. Some make no sense."""
    if term.kind != OTHER:
        yield from (each for each in term.arguments if each.kind == term.kind)
    if isinstance(term, Comprehension) and term.neutral is not None:
        if term.arguments[1:]:
            yield replace(term, arguments=term.arguments[:1])
        if len(term.span) > 1:
            yield from (replace(term, span=span) for span in (term.span[1:], term.span[:-1]))
    for place, argument in enumerate(term.arguments):
        before, after = term.arguments[:place], term.arguments[place + 1 :]
        for simpler in simpler_terms(argument):
            yield replace(term, arguments=(*before, simpler, *after))
