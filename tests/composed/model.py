"""A model as a list of items. Each prints itself, and narrows or widens a table of assignments.

A table maps each name to its values, with one assignment for each place on the last axis.
"""

from dataclasses import dataclass, replace
from math import prod

import numpy as np

from tests.composed.terms import BOOL, FLOAT, INT, OWN, Fold, Name, is_within, term_of

MINIMIZE, SATISFY, MAXIMIZE = 1, 0, -1
GOALS = {MINIMIZE: "minimize", SATISFY: "satisfy", MAXIMIZE: "maximize"}
NUMBER = "number"  # a column that every table has, to tell its assignments apart
AS_PREDICATE = "predicate"
INCLUDES = 'include "globals.mzn"; include "soft_gcc.mzn";'


def new_table(size=1):
    return {NUMBER: np.arange(size)}


def size_of(table):
    return len(table[NUMBER])


def column(table, values):
    return np.broadcast_to(values, size_of(table))


def taken(table, places):
    return {name: values.take(places, axis=-1) for name, values in table.items()}


def _kept(table, truths):
    return table if np.all(truths) else taken(table, np.flatnonzero(column(table, truths)))


def _for_all_cells(table, truths):
    return _kept(table, truths.all(axis=tuple(range(truths.ndim - 1))))


@dataclass(frozen=True)
class Decision:
    name: str
    shape: tuple
    values: tuple
    kind: str = INT
    is_enum: bool = False

    @property
    def span(self):
        return range(self.values[0], self.values[-1] + 1)

    @property
    def term(self):
        return Name("array" if self.shape else self.kind, self.name)

    def label(self, value):
        return f"{self.name}_{value}" if self.is_enum else str(term_of(value))

    def __str__(self):
        axes = ", ".join(f"1..{length}" for length in self.shape)
        start = f"array[{axes}] of var" if axes else "var"
        if self.is_enum:
            labels = ", ".join(map(self.label, self.values))
            return f"enum {self.name}_kind = {{{labels}}}; {start} {self.name}_kind: {self.name};"
        domain = self.span if len(self.span) == len(self.values) else set(self.values)
        return f"{start} {'bool' if self.kind == BOOL else term_of(domain)}: {self.name};"

    def apply(self, table):
        if self.name in table:
            return _for_all_cells(table, np.isin(table[self.name], self.values))
        size, cells = size_of(table), prod(self.shape)
        digits = np.indices([len(self.values)] * cells, np.int8).reshape(*self.shape, -1)
        options = np.array(self.values, bool if self.kind == BOOL else float)[digits]
        table = {name: each.repeat(options.shape[-1], axis=-1) for name, each in table.items()}
        return table | {self.name: np.tile(options, size)}


@dataclass(frozen=True)
class Rule:
    term: object

    def __str__(self):
        return f"constraint {self.term};"

    def apply(self, table):
        return _kept(table, self.term.value(table))


@dataclass(frozen=True)
class Derived:
    """A variable that equals its term if `side` is 0. Else it is a slack, on that side of it.

    Only costs read a slack, and they press it against its term. So one value of it is enough.
    With a loop there is a term for each index, and a variable for each or one for all.
    """

    name: str
    term: object
    span: range | None = None
    side: int = 0
    form: str | None = None  # of the constraint, or None to define it in its declaration
    loop: object = None
    is_array: bool = False

    def __str__(self):
        start = f"array[{term_of(self.loop.span)}] of var" if self.is_array else "var"
        declaration = f"{start} {term_of(self.span) if self.span else 'int'}: {self.name}"
        generator = self.loop and f"{self.loop.name} in {term_of(self.loop.span)}"
        if self.form is None:
            return f"{declaration} = {f'[{self.term} | {generator}]' if generator else self.term};"
        own = f"{self.name}[{self.loop.name}]" if self.is_array else self.name
        if self.form == AS_PREDICATE:
            rule = f"{str(self.term).replace('_violation', '', 1)[:-1]}, {own})"
        else:
            rule = self.form.format(own=own, term=self.term)
        return f"{declaration}; constraint {f'forall({generator})({rule})' if generator else rule};"

    def needs(self, table):
        if not self.loop:
            return column(table, self.term.value(table)) * 1.0
        indices = ({self.loop.name: index} for index in self.loop.span)
        needs = np.array([column(table, self.term.value(table | at)) for at in indices], float)
        return needs if self.is_array else self.side * (self.side * needs).max(axis=0)

    def apply(self, table):
        values = needs = self.needs(table)
        if self.name in table:
            values = table[self.name]
        elif self.side:
            values = np.clip(needs, self.span[0], self.span[-1])
        holds = self.side * (values - needs) >= 0 if self.side else values == needs
        holds &= is_within(values, self.span) if self.span else True
        return _for_all_cells(table | {self.name: values}, holds)


@dataclass(frozen=True)
class Model:
    items: tuple
    costs: tuple = ()  # the objective is their sum
    sign: int = SATISFY

    @property
    def has_decimals(self):
        return any(cost.kind == FLOAT for cost in self.costs)

    @property
    def objective(self):
        return " + ".join(map(str, self.costs))

    def body(self, prefix=""):
        return "\n".join(map(str, self.items)).replace(OWN, prefix)

    def __str__(self):
        solve = f"solve {GOALS[self.sign]} {self.objective}".strip().replace(OWN, "")
        return f"{INCLUDES}\n{self.body()}\n{solve};\n"

    def with_rule(self, term):
        return replace(self, items=(*self.items, Rule(term)))

    def solutions(self, table=None):
        """All of them, or those that complete the assignments of the table."""
        table = table or new_table()
        for item in self.items:
            table = item.apply(table) if size_of(table) else table
        return table

    def cost_parts(self, table):
        """A row for each addend of the objective, with the sign that makes less better."""
        parts = [0.0, *[part for cost in self.costs for part in _addends(cost, table)]]
        return self.sign * np.array([column(table, part) for part in parts])


def _addends(term, names):
    """Only sums of decimals are opened, as whole numbers add up without error."""
    if not (isinstance(term, Fold) and term.kind == FLOAT):
        return [term.value(names)]
    [loop] = term.arguments
    [body] = loop.arguments
    return [part for index in loop.span for part in _addends(body, names | {loop.name: index})]
