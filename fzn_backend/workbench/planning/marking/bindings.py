"""Which names an expression binds itself, and its text with values in place of the others."""

import re
from collections.abc import Iterator

from fzn_backend.workbench.driver.source.outline import Declared
from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    Node,
    partition,
    read_nodes,
    spelled,
    split,
    walk,
)


def bound_inside(expression: Expression) -> set[str]:
    """The names of the expression's own generators and `let`s."""
    names: set[str] = set()
    for before, node, after in _in_context(expression):
        if node.text == "(" and before.is_word and after.text == "(":
            names |= _generated(node.inner)
        elif node.text == "{" and before.text == "let":
            items = (Declared.read("", item) for item in split(node.inner, ";", ","))
            names |= {word.text for item in items for word in item.name}
        elif node.text in ("[", "{"):
            names |= _generated(partition(node.inner, "|")[1])
    return names


def fields_in(expression: Expression) -> set[int]:
    """Where each name of a record's field starts, as the second i does in `r[i].i`."""
    return {node.start for before, node, _ in _in_context(expression) if before.text == "."}


def with_values(
    expression: Expression,
    values: dict[str, str],
    inlined: dict[int, tuple[int, str]] | None = None,
) -> str:
    """The text with each name's value. Of a record or a tuple, only the field that is read."""
    shadowed, fields = bound_inside(expression), fields_in(expression)
    following = {
        before.start: after for before, dot, after in _in_context(expression) if dot.text == "."
    }
    instead = {}
    for node in walk(expression):
        if node.text in values and node.text not in shadowed and node.start not in fields:
            field = following.get(node.start)
            part = field and _field_of(values[node.text], field.text)
            instead[node.start] = (
                (field.end, part) if field and part else (node.end, values[node.text])
            )
    return spelled(expression, instead | (inlined or {}))


def _field_of(value: str, field: str) -> str | None:
    parts = split(read_nodes(value)[0].inner, ",") if value.startswith("(") else []
    if re.fullmatch("[0-9]+", field):
        return next(map(spelled, parts[int(field) - 1 :]), None)
    return next((spelled(part[2:]) for part in parts if part and part[0].text == field), None)


def _generated(generators: Expression) -> set[str]:
    return {piece[0].text for piece in split(generators, ",") if piece and piece[0].is_word}


def _in_context(expression: Expression) -> Iterator[tuple[Node, Node, Node]]:
    """Each node at any depth, between its two neighbours."""
    edge = Node(" ", -1, -1)
    for before, node, after in zip([edge, *expression], expression, [*expression[1:], edge]):
        yield before, node, after
        yield from _in_context(node.inner)
