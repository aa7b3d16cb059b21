"""Items that are not constraints but may restrict variables, as `var int: cost = price[x]` does."""

from collections.abc import Iterator
from dataclasses import dataclass

from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    partition,
    read_nodes,
    spelled,
    split,
)
from fzn_backend.workbench.planning.marking.partiality import may_be_undefined
from fzn_backend.workbench.planning.marking.sites import OURS

SOLVE_ITEM = "solve"  # a keyword, so no variable has this name


@dataclass(frozen=True)
class Restriction:
    """A definition or a solve item that may exclude solutions, and how to take it out."""

    name: str
    text: str
    file: str
    source: Expression
    instead: str  # the text that replaces `source` in a model without this restriction


def restrictions(outline: Outline) -> Iterator[Restriction]:
    """Each definition that has a domain or may be undefined, and a solve item that may be."""

    def is_partial(expression: Expression) -> bool:
        return may_be_undefined(expression, lambda part: outline.is_fixed(part, {}))

    for file, text in outline.texts.items():
        for item in filter(None, split(read_nodes(text), ";")):
            head, definition = partition(item, "=", "==")
            if item[0].text == SOLVE_ITEM:
                if is_partial(item[1:]) and OURS not in spelled(item):
                    yield Restriction(SOLVE_ITEM, spelled(item), file, item[1:], " satisfy")
                continue
            declared = _defined_by(head, file, outline) if definition else None
            if declared and (has_domain(declared) or is_partial(definition)):
                name = declared.name[0].text
                shown = f"{spelled(declared.kind)}: {name} = {spelled(definition)}"
                instead = "constraint true" if len(head) == 1 else spelled(head)
                yield Restriction(name, shown, file, item, instead)


def has_domain(declared: Declared) -> bool:
    return not any(map(declared.has, ("int", "bool", "float", "any")))


def _defined_by(head: Expression, file: str, outline: Outline) -> Declared | None:
    """The variable that an item assigns to or declares, given what stands before its `=`."""
    name = head if len(head) == 1 else Declared.read(file, head).name
    declared = outline.declared.get(spelled(name))
    if declared is None or not outline.declares_variable(declared.kind):
        return None
    if spelled(name).startswith(OURS):
        return None
    is_same = declared.file == file and declared.name[0].start == name[0].start
    return declared if len(head) == 1 or is_same else None
