"""MiniZinc text as a tree of tokens, in which each bracket and each `if` holds what it encloses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

_TOKEN = re.compile(
    r"""(?P<blank>\s+|%[^\n]*|/\*.*?(?:\*/|\Z))
    |'[^'\n]*'|`[^`\n]*`|\d+\.\d+(?:[eE][-+]?\d+)?|\d+[eE][-+]\d+|\$*\w+
    |<->|<\.\.<|<\.\.|\.\.<|->|<-|\\/|/\\|[<>=!~]=|\.\.|::|\+\+|<>|~[-+*/]|.""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "if": "endif", "case": "endcase"}
_SPELLINGS = r"∧ /\ ∨ \/ → -> ← <- ↔ <-> ⟷ <-> ¬ not ≠ != ≤ <= ≥ >= ∈ in".split()  # noqa: SIM905
_SPELLINGS += "∀ forall ∃ exists ∪ union ∩ intersect ⊆ subset ⊇ superset".split()  # noqa: SIM905
_WORDS = {"not", "in", "union", "intersect", "subset", "superset"}
_IN_ASCII = dict(zip(_SPELLINGS[::2], _SPELLINGS[1::2]))


@dataclass
class Node:
    text: str  # for a bracket or an `if`, only the opening token
    start: int
    end: int
    inner: list["Node"] = field(default_factory=list)

    @property
    def is_word(self) -> bool:
        return self.text[0].isalpha() or self.text[0] in "_'"

    @property
    def is_string(self) -> bool:
        return self.text[0] == '"'


Expression: TypeAlias = Sequence[Node]


def read_nodes(text: str) -> list[Node]:
    """Nest the tokens. This never fails: an unclosed bracket holds the rest of the text."""
    unclosed = [Node("", 0, len(text))]
    for token in tokens(text):
        if token.text == _CLOSERS.get(unclosed[-1].text):
            unclosed.pop().end = token.end
            continue
        unclosed[-1].inner.append(token)
        if token.text in _CLOSERS:
            unclosed.append(token)
    return unclosed[0].inner


def tokens(text: str, position: int = 0) -> Iterator[Node]:
    """Yield the tokens, skipping comments. A string is one token, whatever it interpolates."""
    while found := _TOKEN.match(text, position):
        start, position = found.span()
        if found[0] == '"':
            position = _end_of_string(text, position)
        if not found["blank"]:
            yield Node(_IN_ASCII.get(found[0], text[start:position]), start, position)


def _end_of_string(text: str, position: int) -> int:
    while position < len(text) and text[position] not in '"\n':
        if text.startswith("\\(", position):
            depth = 0
            for token in tokens(text, position + 1):
                depth += (token.text == "(") - (token.text == ")")
                position = token.end
                if depth == 0:
                    break
        else:
            position += 2 if text[position] == "\\" else 1
    return min(position + 1, len(text))


def walk(expression: Expression) -> Iterator[Node]:
    for node in expression:
        yield node
        yield from walk(node.inner)


def groups(expression: Expression) -> list[Expression]:
    """The expression, and what each node in it encloses, at any depth."""
    return [expression, *(node.inner for node in walk(expression))]


def split(expression: Expression, *separators: str) -> list[Expression]:
    parts: list[list[Node]] = [[]]
    for node in expression:
        if node.text in separators:
            parts.append([])
        else:
            parts[-1].append(node)
    return list(parts)


def pieces(expression: Expression, *separators: str) -> list[Expression]:
    """As `split`, without the empty parts, such as the one after a last comma."""
    return [part for part in split(expression, *separators) if part]


def partition(expression: Expression, *separators: str) -> tuple[Expression, Expression]:
    """What comes before the first separator, and what comes after it."""
    for position, node in enumerate(expression):
        if node.text in separators:
            return expression[:position], expression[position + 1 :]
    return expression, []


def spelled(expression: Expression, instead: dict[int, tuple[int, str]] | None = None) -> str:
    """The text on one line. `instead` maps the start of a span to its end and its replacement."""
    words: list[str] = []
    written_to = -1
    for node in _leaves(expression):
        if node.start < written_to:
            continue
        is_tight = not words or words[-1] in "([{" or node.text in ")]}"
        # A symbol such as ¬ needs no space around it, but the word that stands for it does.
        is_joined = not is_tight and not _WORDS.isdisjoint((words[-1], node.text))
        is_joined &= node.text not in ("(", "[")
        if (node.start > written_to or is_joined) and not is_tight:
            words.append(" ")
        written_to, word = (instead or {}).get(node.start, (node.end, node.text))
        words.append(word)
    return "".join(words)


def _leaves(expression: Expression) -> Iterator[Node]:
    for node in expression:
        yield Node(
            node.text,
            node.start,
            node.start + len(node.text) if node.text in _CLOSERS else node.end,
        )
        if closer := _CLOSERS.get(node.text):
            yield from _leaves(node.inner)
            yield Node(closer, node.end - len(closer), node.end)
