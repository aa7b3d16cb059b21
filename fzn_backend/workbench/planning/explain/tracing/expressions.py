"""Evaluating the source. An expression is compiled once, to a function of its local names."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Declared, Predicate
from fzn_backend.workbench.driver.source.tokens import Expression, Node, pieces, spelled, split
from fzn_backend.workbench.planning.explain.tracing.library import FUNCTIONS, OPERATORS
from fzn_backend.workbench.planning.explain.tracing.values import (
    MISMATCHES,
    ArrayValue,
    Slot,
    Unknown,
    Value,
    in_order,
    is_set,
)

Locals: TypeAlias = dict[str, Value]
Compiled: TypeAlias = Callable[[Locals], Value]

_ALWAYS = -1
_CONSTANTS = {"true": True, "false": False, "<>": None, "..": ...}
# The value of the left side that decides the result, and that result.
_SHORT_CIRCUITS = {"/\\": (False, False), "\\/": (True, True), "->": (False, True)}


class World(Protocol):
    """The top-level names of a model, with their values."""

    variables_read: int
    epoch: int  # it goes up when what was worked out from variables must be worked out again

    def named(self, name: str) -> Value: ...
    def function(self, name: str, count: int) -> Predicate | None: ...
    def load(self, item: Value) -> Value: ...
    def note(self, entry: Slot, locals_: Locals) -> None: ...
    def step(self) -> None: ...


@dataclass(eq=False)
class Bound:
    """An expression with its local names. One that a name stands for is evaluated when used."""

    expression: Expression
    locals_: Locals
    known: Value = None
    known_in: int | None = None  # the epoch of that value


class Evaluator:
    def __init__(self, world: World) -> None:
        self._world = world
        self._compiled: dict[tuple[int, int], tuple[Expression, Compiled]] = {}

    def item(self, bound: Bound) -> Value:
        """The value, or the `Slot` that the expression names."""
        try:
            return self._lazy(bound.expression)(bound.locals_)
        except MISMATCHES:
            raise Unknown from None

    def value(self, bound: Bound) -> Value:
        return self._world.load(self.item(bound))

    def iterations(self, loop: shapes.Loop, locals_: Locals) -> list[Locals]:
        try:
            return list(self._iterator(loop.generators)(locals_))
        except MISMATCHES:
            raise Unknown from None

    def inside(self, bound: Bound) -> tuple[Bound, str] | None:
        """The body of a `let` or of a call of the model's own function, and the latter's file."""
        expression, locals_ = bound.expression, bound.locals_
        if let := shapes.let_parts(expression):
            for declared in (Declared.read("", item) for item in let[0]):
                if not declared.definition or declared.kind[0].text == "constraint":
                    raise Unknown
                locals_ = locals_ | {declared.name[0].text: Bound(declared.definition, locals_)}
            return Bound(let[1], locals_), ""
        if (name := shapes.callee(expression)) and len(expression) == 2:
            arguments = shapes.arguments_of(expression)
            if own := self._world.function(name, len(arguments)):
                pairs = zip(_parameter_names(own), arguments)
                return Bound(own.body, {key: Bound(each, locals_) for key, each in pairs}), own.file
        return None

    def _lazy(self, expression: Expression) -> Compiled:
        if not expression:
            raise Unknown
        key = (id(expression[0]), len(expression))  # the entry keeps the node, and so its id
        if key not in self._compiled:
            self._compiled[key] = (expression, self._compile(shapes.unwrapped(expression)[0]))
        return self._compiled[key][1]

    def _strict(self, expression: Expression) -> Compiled:
        lazy, load = self._lazy(expression), self._world.load
        return lambda locals_: load(lazy(locals_))

    def _compile(self, expression: Expression) -> Compiled:
        operands, first = shapes.operands(expression), expression[0]
        if len(operands) > 1:
            return self._operation(expression[: -len(operands[-1][1]) - 1], *operands[-1])
        if first.text in ("-", "not"):
            operand = self._strict(expression[1:])
            return (lambda at: -operand(at)) if first.text == "-" else lambda at: not +operand(at)
        if first.text == "let":
            return self._entering(expression)
        if len(expression) > 1 and expression[-1].text == "[":
            return self._access(expression[:-1], split(expression[-1].inner, ","))
        if name := shapes.callee(expression):
            return self._call(name, expression)
        if len(expression) > 1:
            raise Unknown
        if first.text == "if":
            return self._conditional(expression)
        return self._collection(first) if first.text in "[{" else self._word(first.text)

    def _operation(self, before: Expression, symbol: str, after: Expression) -> Compiled:
        left, right = self._strict(before), self._strict(after)
        if symbol == "<-":
            symbol, left, right = "->", right, left
        if symbol in _SHORT_CIRCUITS:
            deciding, result = _SHORT_CIRCUITS[symbol]
            return lambda at: result if +left(at) == deciding else bool(+right(at))
        if symbol == "++":
            return lambda at: ArrayValue.of(left(at).items + right(at).items)
        combine, plain = OPERATORS[symbol], self._plain
        return lambda at: combine(plain(left(at)), plain(right(at)))

    def _plain(self, value: Value) -> Value:
        return list(map(self._world.load, value.items)) if isinstance(value, ArrayValue) else value

    def _word(self, word: str) -> Compiled:
        if word in _CONSTANTS or word[0].isdigit():
            constant = _CONSTANTS.get(word) if word in _CONSTANTS else _number(word)
            return lambda at: constant
        world = self._world

        def look_up(at: Locals) -> Value:
            found = at[word] if word in at else world.named(word)
            if isinstance(found, Bound):
                found = self._forced(found)
            if isinstance(found, Slot):
                world.note(found, at)
            return found

        return look_up

    def _forced(self, bound: Bound) -> Value:
        world = self._world
        if bound.known_in in (_ALWAYS, world.epoch):
            world.variables_read += bound.known_in != _ALWAYS
        else:
            before = world.variables_read
            bound.known = self._lazy(bound.expression)(bound.locals_)
            bound.known_in = _ALWAYS if world.variables_read == before else world.epoch
        return bound.known

    def _access(self, source: Expression, subscripts: list[Expression]) -> Compiled:
        whole, indices = self._lazy(source), list(map(self._strict, subscripts))

        def access(at: Locals) -> Value:
            array, where = whole(at), [index(at) for index in indices]
            if not all(isinstance(index, int) for index in where):
                return array.sliced(where)
            found = array.items[array.position(where)]
            if isinstance(found, Slot):
                self._world.note(found, at)
            return found

        return access

    def _conditional(self, expression: Expression) -> Compiled:
        branches = [
            (self._strict(condition) if condition else None, self._lazy(result))
            for condition, result in shapes.branches(expression)
        ]

        def choose(at: Locals) -> Value:
            for condition, result in branches:
                if condition is None or condition(at):
                    return result(at)
            return True  # only a constraint can do without an `else`

        return choose

    def _collection(self, bracket: Node) -> Compiled:
        loop = shapes.comprehension(bracket)
        if loop is None and len(split(bracket.inner, "|", ":")) > 1:
            raise Unknown
        listed = [] if loop else [self._lazy(each) for each in pieces(bracket.inner, ",")]
        items = (
            self._looping(loop) if loop else lambda at: ArrayValue.of([each(at) for each in listed])
        )
        return items if bracket.text == "[" else lambda at: frozenset(self._plain(items(at)))

    def _looping(self, loop: shapes.Loop) -> Compiled:
        iterate, body = self._iterator(loop.generators), self._lazy(loop.body)
        return lambda at: ArrayValue.of([body(inner) for inner in iterate(at)])

    def _iterator(self, generators: list[shapes.Generator]) -> Callable[[Locals], Iterator[Locals]]:
        if not generators:
            return lambda at: iter([at])
        first, rest = generators[0], self._iterator(generators[1:])
        source, step = self._strict(first.source), self._world.step
        condition = self._strict(first.condition) if first.condition else None

        def iterate(at: Locals, names: list[str] = first.names) -> Iterator[Locals]:
            found = source(at)
            if first.is_assignment:
                found = ArrayValue.of([found])
            for item in in_order(found) if is_set(found) else found.items:
                step()
                inner = at | {names[0]: item}
                if names[1:]:
                    yield from iterate(inner, names[1:])
                elif condition is None or condition(inner):
                    yield from rest(inner)

        return iterate

    def _entering(self, expression: Expression) -> Compiled:
        def enter(at: Locals) -> Value:
            self._world.step()
            body = self.inside(Bound(expression, at))
            return self._forced(body[0]) if body else None

        return enter

    def _call(self, name: str, call: Expression) -> Compiled:
        if len(call) == 3:
            if (loop := shapes.loop_of(call)) is None:
                raise Unknown
            arguments = [self._looping(loop)]
        else:
            arguments = list(map(self._strict, shapes.arguments_of(call)))
        function = FUNCTIONS.get((name.replace("_", ""), len(arguments)))
        if self._world.function(name, len(arguments)):
            if function or len(call) == 3:  # only the types tell which one is meant
                raise Unknown
            return self._entering(call)
        if re.fullmatch(r"array\dd", name):
            return lambda at: _shaped([each(at) for each in arguments])
        if name == "deopt" and len(call) == 2:
            return self._lazy(call[1].inner)
        if name == "index_set":
            return lambda at: frozenset(arguments[0](at).axes[0])
        if function is None:
            return self._word(spelled(call))  # perhaps a member of an enum, such as Temp(3)
        return lambda at: function(*(self._plain(each(at)) for each in arguments))


def _shaped(arguments: list[Value]) -> ArrayValue:
    *sets, array = arguments
    axes = [in_order(each) for each in sets] or ArrayValue.of(array.items).axes
    if math.prod(map(len, axes)) != len(array.items):
        raise Unknown
    return ArrayValue(axes, array.items)


def _number(word: str) -> int | float:
    return int(word) if word.isdecimal() else float(word)


def _parameter_names(function: Predicate) -> list[str]:
    parameters = pieces(function.parameters, ",")
    return [spelled(Declared.read(function.file, each).name) for each in parameters]
