"""A model's data and the values of one solution, by name. A value can be changed on trial."""

import contextlib
import functools
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from fzn_backend.workbench.driver.data.labels import all_restored
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Outline, Predicate
from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    partition,
    pieces,
    read_nodes,
    split,
    walk,
)
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound, Evaluator, Locals
from fzn_backend.workbench.planning.explain.tracing.values import (
    ArrayValue,
    EnumValue,
    Slot,
    Symbol,
    Unknown,
    Value,
    in_order,
    new_enum,
)

Shown: TypeAlias = tuple[list[list[str]], list[str]]  # the axes and the values of an array

_STEPS_BETWEEN_CHECKS = 200
_MOST_STEPS_WITHOUT_A_BUDGET = 100_000  # turns of loops, which take about half a second
_ASSIGNMENT = re.compile(r"^(\w+) =([^;]*);", re.MULTILINE)


class Valuation:
    """`data` is what `marking/data.py` made MiniZinc say, and `as_data` is the solution."""

    def __init__(
        self, outline: Outline, data: Sequence[str], variables: Mapping[str, Shown], as_data: str
    ) -> None:
        self.outline = outline
        self.evaluator = Evaluator(self)
        self.budget: Budget | None = None
        self.fixed: dict[str, set[int]] = {}  # the positions that MiniZinc found no choice in
        self.variables_read = self.epoch = 0
        self._steps = 0
        self._log: dict[Slot, Locals | None] | None = None
        self._stale: set[str] = set()  # the definitions that read the changed variable
        self._renewed: dict[Slot, Value] = {}
        self._functions = _functions_of(outline)
        self._named: dict[str, Value] = {}
        self._texts = dict(variables)
        self._as_data = dict(_ASSIGNMENT.findall(as_data))
        for name, axes, values in (all_restored(json.loads(each, strict=False)) for each in data):
            if axes is None:
                members = new_enum(values)
                self._named |= {name: frozenset(members)} | dict(zip(values, members))
            else:
                self._texts[name] = (axes, values)
        self.cells = functools.cache(self._cells)
        self.words_behind = functools.cache(self._words_behind)

    def named(self, name: str) -> Value:
        if name not in self._named:
            symbol = self._symbol(name)
            entries = [Slot(symbol, position) for position in range(len(symbol.values))]
            self._named[name] = ArrayValue(symbol.axes, entries) if symbol.axes else entries[0]
        return self._named[name]

    def function(self, name: str, count: int) -> Predicate | None:
        found = self._functions.get((name, count), [])
        if found[1:]:
            raise Unknown
        return found[0] if found else None

    def load(self, item: Value) -> Value:
        if not isinstance(item, Slot):
            return item
        if item.symbol.is_variable:
            self.variables_read += 1
            if self._log is not None:
                self._log.setdefault(item, None)
            if item.symbol.name in self._stale:
                if item not in self._renewed:
                    self._renewed[item] = self.evaluator.value(self.definition(item))
                return self._renewed[item]
        return item.symbol.values[item.position]

    def note(self, entry: Slot, locals_: Locals) -> None:
        if self._log is not None and self._log.get(entry) is None:
            self._log[entry] = locals_

    def step(self) -> None:
        self._steps += 1
        if self.budget is None:
            if self._steps > _MOST_STEPS_WITHOUT_A_BUDGET:
                raise Unknown
        elif self._steps % _STEPS_BETWEEN_CHECKS == 0:
            self.budget.check()

    def variables_in(self, bound: Bound) -> set[Slot]:
        return {entry for entry in self.reading(bound)[1] if entry.symbol.is_variable}

    def reading(self, bound: Bound) -> tuple[Value, dict[Slot, Locals | None]]:
        """The value, and each entry that it reads, with the local names of where it is named."""
        log: dict[Slot, Locals | None] = {}
        self._log = log
        self.epoch += 1
        try:
            return self.evaluator.value(bound), log
        finally:
            self._log = None

    @contextlib.contextmanager
    def changed(self, entry: Slot, value: Value) -> Iterator[None]:
        """On trial. The variables that their declarations define from this one follow it."""
        values, before = entry.symbol.values, (entry.value, self._stale, self._renewed)
        values[entry.position] = value
        self._stale, self._renewed = self._stale | self.followers(entry.symbol.name), {}
        self.epoch += 1
        try:
            yield
        finally:
            self.epoch += 1
            values[entry.position], self._stale, self._renewed = before

    def is_fixed(self, entry: Slot) -> bool:
        return entry.position in self.fixed.get(entry.symbol.name, ())

    def followers(self, name: str) -> set[str]:
        defined = self.outline.variable_words.intersection(self.outline.declared) - {name}
        return {each for each in defined if name in self.words_behind(each)}

    def definition(self, entry: Slot) -> Bound:
        """The part of its declaration that gives the entry its value."""
        cells = self.cells(entry.symbol.name)
        if len(cells) != len(entry.symbol.values):
            raise Unknown
        return cells[entry.position]

    def parsed(self, text: str) -> Value:
        """A value as MiniZinc shows it."""
        if text.removeprefix("-").isdecimal():
            return int(text)
        if isinstance(self._named.get(text), EnumValue):
            return self._named[text]
        if text.startswith('"'):
            return text
        return self.evaluator.value(Bound(read_nodes(text), {}))

    def _cells(self, name: str) -> list[Bound]:
        declared = self.outline.declared[name]
        whole = shapes.unwrapped(declared.definition)[0]
        if not whole or not declared.is_array:
            return [Bound(whole, {})] * bool(whole)
        if re.fullmatch(r"array\dd", shapes.callee(whole) or ""):
            whole = shapes.arguments_of(whole)[-1]
        if [node.text for node in whole] != ["["]:
            return []
        if loop := shapes.comprehension(whole[0]):
            return [Bound(loop.body, each) for each in self.evaluator.iterations(loop, {})]
        cells = [Bound(each, {}) for each in pieces(whole[0].inner, ",")]
        return [] if any(cell.expression[0].text == "_" for cell in cells) else cells

    def _words_behind(self, name: str) -> set[str]:
        """The names that a declaration's definition or a function's body reads, at any depth."""
        found: set[str] = set()
        pending = [name]
        while pending:
            word = pending.pop()
            bodies = [f.body for key, own in self._functions.items() if key[0] == word for f in own]
            if word in self.outline.declared and word in self.outline.variable_words:
                bodies.append(self.outline.declared[word].definition)
            new = {node.text for body in bodies for node in walk(body) if node.is_word} - found
            found |= new
            pending += new
        return found

    def _symbol(self, name: str) -> Symbol:
        is_variable = name in self.outline.variable_words
        log, self._log = self._log, None
        try:
            if name in self._texts:
                axes, values = self._texts[name]
                parsed = functools.cache(self.parsed)
                indices: list[Sequence[int]] = [list(map(parsed, axis)) for axis in axes]
                return Symbol(name, is_variable, indices, list(map(parsed, values)))
            return self._unmarked(name)
        finally:
            self._log = log

    def _unmarked(self, name: str) -> Symbol:
        """A variable such as a set, which has no mark in the FlatZinc."""
        if name not in self._as_data or name not in self.outline.declared:
            raise Unknown
        declared, value = self.outline.declared[name], self.evaluator.value
        written: Expression = read_nodes(self._as_data[name])
        if not declared.is_array:
            return Symbol(name, True, [], [value(Bound(written, {}))])
        axes = [in_order(value(Bound(each, {}))) for each in split(declared.kind[1].inner, ",")]
        while written and written[-1].text == "(":
            written = split(written[-1].inner, ",")[-1]
        cells = [split(each, ":")[-1] for each in split(written[-1].inner, ",", "|")]
        values = [value(Bound(cell, {})) for cell in cells if cell]
        if len(values) != math.prod(map(len, axes)):
            raise Unknown
        return Symbol(name, True, axes, values)


def _functions_of(outline: Outline) -> dict[tuple[str, int], list[Predicate]]:
    """The model's own predicates, tests and functions, by name and number of parameters."""
    found = defaultdict(list)
    for file, text in outline.texts.items():
        for item in pieces(read_nodes(text), ";"):
            head, body = partition(item, "=")
            is_test = item[0].text in ("predicate", "test")
            signature: Expression = head[1:] if is_test else partition(head, ":")[1]
            if item[0].text != "constraint" and signature[1:] and signature[1].text == "(":
                count = len(pieces(signature[1].inner, ","))
                found[signature[0].text, count].append(Predicate(file, signature[1].inner, body))
    return found
