"""An expression as it reads in one solution: with its indices worked out, or in numbers."""

import contextlib
from collections.abc import Iterable, Iterator

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, split, walk
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound, Evaluator
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import (
    ArrayValue,
    Slot,
    Unknown,
    is_set,
    shown,
)
from fzn_backend.workbench.planning.marking.bindings import bound_inside

_LONGEST_VALUE = 30
_LONGEST_ARGUMENT = 50
_LONGEST_CALL = 70
_MOST_FACTS = 5
_ARITHMETIC = ("max", "min", "abs", "bool2int")


def resolved(evaluator: Evaluator, bound: Bound) -> str:
    """`distance[n, next[n]]` becomes `distance[3, 7]`. A global's long arguments are left out."""
    expression = bound.expression
    instead = dict(_replacements(evaluator, bound, expression, bound_inside(expression)))
    callee = shapes.callee(expression)
    if (
        callee
        and callee not in (*_ARITHMETIC, "maximum", "minimum")
        and (arguments := shapes.arguments_of(expression))[1:]
    ):
        for argument in arguments:
            if len(spelled(argument, instead)) > _LONGEST_ARGUMENT:
                instead[argument[0].start] = (argument[-1].end, "...")
        if len(spelled(expression, instead)) > _LONGEST_CALL:
            return f"{callee}(...)"
    return spelled(expression, instead)


def _replacements(
    evaluator: Evaluator, whole: Bound, nodes: Expression, inner_names: set[str]
) -> Iterator[tuple[int, tuple[int, str]]]:
    for position, node in enumerate(nodes):
        yield from _replacements(evaluator, whole, node.inner, inner_names)
        access = nodes[position : position + 2]
        access = access if access[-1].text == "[" else access[:1]
        if node.is_word and not any(each.text in inner_names for each in walk(access)):
            with contextlib.suppress(Unknown):
                item = evaluator.item(Bound(access, whole.locals_))
                if isinstance(item, Slot):
                    yield node.start, (access[-1].end, item.label)
                elif node.text in whole.locals_ and len(shown(item)) <= _LONGEST_VALUE:
                    yield node.start, (access[-1].end, shown(item))


def in_numbers(evaluator: Evaluator, bound: Bound) -> str:
    """`start[3] + length[3] <= start[7]` becomes `10 + 5 <= 15`."""
    expression, locals_ = bound.expression, bound.locals_

    def own(part: Expression) -> str:
        return in_numbers(evaluator, Bound(part, locals_))

    if len(operands := shapes.operands(expression)) > 1 and operands[1][0] != "..":
        return " ".join(f"{symbol} {own(part)}".lstrip() for symbol, part in operands)
    if [node.text for node in expression] == ["("]:
        return f"({own(expression[0].inner)})"
    if (callee := shapes.callee(expression)) in _ARITHMETIC and not shapes.loop_of(expression):
        arguments = shapes.listed_in(expression) or shapes.arguments_of(expression)
        if arguments[1:] or callee not in ("max", "min"):
            return f"{callee}({', '.join(map(own, arguments))})"
    return shown(evaluator.value(bound))


def facts(entries: Iterable[Slot]) -> dict[str, str]:
    """The first few values, without long ones."""
    found: dict[str, str] = {}
    for entry in entries:
        if len(found) < _MOST_FACTS and len(shown(entry.value)) <= _LONGEST_VALUE:
            found[entry.label] = shown(entry.value)
    return found


def readings(solution: Valuation, bound: Bound) -> list[Slot]:
    """The parameters and variables that the expression names outside its own loops."""
    read = solution.reading(bound)[1]
    named = (entry for entry, locals_ in read.items() if locals_ is bound.locals_)
    return [entry for entry in named if entry.symbol.axes or not is_set(entry.value)]


def data_about(solution: Valuation, entry: Slot, axis: int | None = None) -> Iterator[Slot]:
    """The data that shares an index with the entry: for `start[3]`, such as `due[3]`."""
    declared = solution.outline.declared
    pairs = list(zip(index_sets(declared[entry.symbol.name].kind), entry.indices))
    for index_set, index in pairs if axis is None else pairs[axis : axis + 1]:
        for name, each in declared.items():
            is_alike = bool(index_set) and index_sets(each.kind) == [index_set]
            is_data = is_alike and name not in solution.outline.variable_words
            if is_data and not any(node.text in declared for node in walk(each.definition)):
                with contextlib.suppress(Unknown):
                    array: ArrayValue = solution.named(name)
                    yield array.items[array.position([index])]


def index_sets(kind: Expression) -> list[str]:
    """Those of a declared array, as written. One that is left open as `int` is empty."""
    is_array = [node.text for node in kind[:2]] == ["array", "["]
    written = [spelled(each) for each in split(kind[1].inner, ",")] if is_array else []
    return [each.replace(" ", "") * (each != "int") for each in written]
