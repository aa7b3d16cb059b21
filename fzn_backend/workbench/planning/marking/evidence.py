"""Asking MiniZinc for the data that a rule or a term hides, such as who is unavailable.

In `sum(n in NURSE where available[n, d])(work[n, d]) >= 2` the data is gone after flattening. So
a copy of the model traces it, for only the instances that a report is about.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, groups, spelled, split, walk
from fzn_backend.workbench.planning.marking.bindings import bound_inside
from fzn_backend.workbench.planning.marking.sites import Scope

SECTION = "fzn_backend_evidence"
_COUNTING = ("sum", "count", "exists")


@dataclass(frozen=True)
class Evidence:
    """What MiniZinc says of one rule or term."""

    data: dict[str, str]  # the entries that keep something from being counted, with their values
    sides: list[str]  # of a comparison: the operator, and the least and most of each side

    @classmethod
    def read(cls, message: str) -> tuple[str, "Evidence"]:
        tag, data, sides = json.loads(message, strict=False)
        return tag, cls(dict(zip(data[::2], data[1::2])), sides)


def tracing(outline: Outline, tag: str, expression: Expression, scope: Scope, sides: bool) -> str:
    """A MiniZinc expression that gives the tag, and traces the evidence if that tag is wanted."""
    data = " ++ ".join(["[]", *_hidden_data(outline, expression, scope)])
    parts = ["showJSON(fzn_backend_tag)", f"showJSON({data})" if data != "[]" else '"[]"']
    named, ends = _sides(expression if sides else ())
    parts.append(ends)
    message = f'"[" ++ join(",", [{", ".join(parts)}]) ++ "]"'
    traced = (
        f'{named}if trace_to_section("{SECTION}", {message}) then fzn_backend_tag else "" endif'
    )
    return (
        f"(let {{ string: fzn_backend_tag = {tag} }} in "
        f"if fzn_backend_is_wanted(fzn_backend_tag) then {traced} else fzn_backend_tag endif)"
    )


def may_hide_data(outline: Outline, expression: Expression, scope: Scope) -> bool:
    return any(_hidden_data(outline, expression, scope))


def _sides(expression: Expression) -> tuple[str, str]:
    """A `let` that names them, as MiniZinc 2.10 bounds no sum in a message, and their bounds."""
    sides = shapes.operands(expression)
    if len(sides) != 2 or sides[1][0] not in ("<=", ">=", "=", "=="):
        return "", '"[]"'
    names = ("fzn_backend_left", "fzn_backend_right")
    items = "; ".join(f"any: {name} = {spelled(side)}" for name, (_, side) in zip(names, sides))
    ends = [f"show({end}({name}))" for name in names for end in ("lb", "ub")]
    return f"let {{ {items} }} in ", f'showJSON(["{sides[1][0]}", {", ".join(ends)}])'


def _hidden_data(outline: Outline, expression: Expression, scope: Scope) -> Iterator[str]:
    """For each counting loop, lists of the labels and values of the data that drop a summand."""
    inner_names = bound_inside(expression)
    for loop in _loops(expression):
        own = {name for each in loop.generators for name in each.names}
        known = scope.locals_ | dict.fromkeys(own, False) | dict.fromkeys(inner_names - own, True)
        if not all(outline.is_fixed(each.source, known) for each in loop.generators):
            continue
        # Earlier conditions may keep later lookups in range, so only the last is turned round.
        *first, last = loop.generators
        if not all(outline.is_fixed(each.condition, known) for each in loop.generators):
            continue
        heads = [
            spelled(g.head) + f" where {spelled(g.condition)}" * bool(g.condition) for g in first
        ]
        head = ", ".join([*heads, spelled(last.head)])
        condition = spelled(last.condition) or "true"
        tests = [(last.condition, f"not ({condition})")]
        for operator, factor in _factors(loop.body):
            if outline.is_fixed(factor, known):
                is_nothing = (
                    f"({spelled(factor)}) = 0" if operator == "*" else f"not ({spelled(factor)})"
                )
                tests.append((factor, f"if {condition} then {is_nothing} else false endif"))
        for source, test in tests:
            for access in _accesses(outline, source, own):
                yield _listing(access, head, test)


def _listing(access: Expression, head: str, test: str) -> str:
    indices = ", ".join(f"show({spelled(each)})" for each in split(access[1].inner, ","))
    label = f'{json.dumps(access[0].text)} ++ "[" ++ join(", ", [{indices}]) ++ "]"'
    value = spelled(access)
    is_defined = f"if {test} then {value} = {value} else false endif"
    both = f"fzn_backend_text in [{label}, show({value})]"
    return f"[fzn_backend_text | {head} where {is_defined}, {both}]"


def _loops(expression: Expression) -> Iterator[shapes.Loop]:
    for group in groups(expression):
        for position, node in enumerate(group):
            if node.text in _COUNTING:
                calls = (group[position : position + size] for size in (3, 2))
                call = next(filter(shapes.callee, calls), None)
                if call and (loop := shapes.loop_of(call)):
                    yield loop


def _factors(body: Expression) -> list[tuple[str, Expression]]:
    parts = shapes.operands(shapes.unwrapped(body)[0])
    operators = {operator for operator, _ in parts[1:]}
    return [(parts[1][0], part) for _, part in parts] if operators in ({"*"}, {"/\\"}) else []


def _accesses(outline: Outline, expression: Expression, names: set[str]) -> Iterator[Expression]:
    """The lookups in data that depend on these names, also inside parentheses."""
    for position, node in enumerate(expression):
        access, declared = expression[position : position + 2], outline.declared.get(node.text)
        if declared is not None and declared.is_array and access[-1].text == "[":
            words = {each.text for each in walk(access)}
            if words & names and ".." not in words and not bound_inside(expression):
                yield access
        elif node.text == "(":
            yield from _accesses(outline, node.inner, names)
