"""The parts of an expression that give it its value in one solution."""

from collections.abc import Iterator
from typing import NamedTuple

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.tokens import read_nodes, split
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound, Evaluator, Locals
from fzn_backend.workbench.planning.explain.tracing.values import ArrayValue, Unknown, Value, shown

ORDERINGS = ("<", "<=", ">", ">=")
EQUATIONS = ("=", "==", "<->")
_CELL = read_nodes("cell")


class Summand(NamedTuple):
    bound: Bound
    sign: int
    value: Value
    is_listed: bool  # the text of the whole does not show it, as it is one of a loop's or array's
    turn: str = ""  # the indices of that loop


def summands(evaluator: Evaluator, bound: Bound, sign: int = 1) -> Iterator[Summand]:
    """Split at sums, and go into the branch that is taken and the part that attains an extreme."""
    expression, locals_ = shapes.unwrapped(bound.expression)[0], bound.locals_
    bound, operands = Bound(expression, locals_), shapes.operands(expression)
    callee, value = shapes.callee(expression), evaluator.value(bound)
    if len(operands) > 1 and operands[1][0].lstrip("~") in "+-":
        for symbol, operand in operands:
            own = -sign if symbol.endswith("-") else sign
            yield from summands(evaluator, Bound(operand, locals_), own)
    elif callee in ("sum", "max", "min") and (parts := _elements(evaluator, bound)):
        is_written = len(shapes.arguments_of(expression)) > 1 or bool(shapes.listed_in(expression))
        if callee != "sum":
            parts = [part for part in parts if evaluator.value(part) == value][:1]
        for part in parts:
            for found in summands(evaluator, part, sign):
                turn = found.turn or _turn(part.locals_, locals_)
                yield found if is_written else found._replace(is_listed=True, turn=turn)
    elif inner := _taken(evaluator, bound):
        yield from summands(evaluator, inner, sign)
    else:
        yield Summand(bound, sign, value, False)


def logical_parts(evaluator: Evaluator, bound: Bound) -> tuple[list[Bound], bool]:
    """What it joins by `and` or `or`, or asks for under a condition, and whether it is an `or`."""
    expression, locals_ = shapes.unwrapped(bound.expression)[0], bound.locals_
    operands = shapes.operands(expression)
    if len(operands) > 1:
        symbol, found = operands[1][0], [Bound(each, locals_) for _, each in operands]
        return found[-1:] if symbol == "->" else found * (symbol in ("/\\", "\\/")), symbol == "\\/"
    if shapes.callee(expression) in ("forall", "exists") and (loop := shapes.loop_of(expression)):
        found = [Bound(loop.body, each) for each in evaluator.iterations(loop, locals_)]
        return found, shapes.callee(expression) == "exists"
    inner = _taken(evaluator, Bound(expression, locals_))
    return [inner] if inner else [], False


def sides(bound: Bound) -> tuple[Bound, str, Bound] | None:
    """Those of a comparison or an equation. `maximum(m, x)` is the equation `m = max(x)`."""
    expression, locals_ = shapes.unwrapped(bound.expression)[0], bound.locals_
    operands, callee = shapes.operands(expression), shapes.callee(expression)
    if len(operands) == 2 and operands[1][0] in ORDERINGS + EQUATIONS:
        return Bound(operands[0][1], locals_), operands[1][0], Bound(operands[1][1], locals_)
    if callee in ("maximum", "minimum") and len(arguments := shapes.arguments_of(expression)) == 2:
        call = read_nodes(f"{callee[:3]}()")
        call[1].inner = list(arguments[1])
        return Bound(arguments[0], locals_), "=", Bound(call, locals_)
    return None


def _turn(inner: Locals, outer: Locals) -> str:
    own = (name for name in inner if name not in outer and isinstance(inner[name], int))
    return ", ".join(f"{name} = {shown(inner[name])}" for name in own)


def _taken(evaluator: Evaluator, bound: Bound) -> Bound | None:
    """What an `if`, a `let`, a call of the model's own function or a local name comes to."""
    for condition, result in shapes.branches(bound.expression):
        if not condition or evaluator.value(Bound(condition, bound.locals_)):
            return Bound(result, bound.locals_)
    local = bound.locals_.get(bound.expression[0].text)
    if len(bound.expression) == 1 and isinstance(local, Bound):
        return local
    inside = evaluator.inside(bound)
    return inside[0] if inside else None


def _elements(evaluator: Evaluator, call: Bound) -> list[Bound]:
    expression, locals_ = call.expression, call.locals_
    if loop := shapes.loop_of(expression):
        return [Bound(loop.body, each) for each in evaluator.iterations(loop, locals_)]
    arguments = shapes.arguments_of(expression)
    if written := shapes.listed_in(expression) or arguments * bool(arguments[1:]):
        return [Bound(each, locals_) for each in written]
    if len(joined := split(arguments[0], "++")) > 1:
        calls = [read_nodes("sum()") for _ in joined]
        for own, part in zip(calls, joined):
            own[1].inner = list(part)
        return [each for own in calls for each in _elements(evaluator, Bound(own, locals_))]
    array = evaluator.value(Bound(arguments[0], locals_))
    if not isinstance(array, ArrayValue):
        raise Unknown
    return [Bound(_CELL, {_CELL[0].text: item}) for item in array.items]
