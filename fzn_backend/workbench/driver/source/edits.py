"""Edits to a source text that keep its line numbers, so that MiniZinc's messages stay right."""

from collections.abc import Mapping

from fzn_backend.workbench.driver.source.tokens import Expression

_CLOSING, _OPENING, _REPLACING = range(3)


class Edits:
    def __init__(self, text: str) -> None:
        self._text = text
        # The start, the order among the edits that start there, the end, and the new text.
        self._edits: list[tuple[int, tuple[int, int, int], int, str]] = []

    def wrap(self, expression: Expression, before: str, after: str) -> None:
        """Put text around an expression. If it is wrapped twice, the later wrap is the outer."""
        start, end, number = expression[0].start, expression[-1].end, len(self._edits)
        self._edits.append((start, (_OPENING, -end, -number), start, before))
        self._edits.append((end, (_CLOSING, -start, number), end, after))

    def replace(self, expression: Expression, text: str) -> None:
        """Put text in the place of an expression. No other edit may lie inside it."""
        start, end = expression[0].start, expression[-1].end
        newlines = "\n" * self._text.count("\n", start, end)
        self._edits.append((start, (_REPLACING, 0, 0), end, text + newlines))

    def applied(self, within: Expression = ()) -> str:
        position, last = (within[0].start, within[-1].end) if within else (0, len(self._text))
        pieces = []
        for start, _, end, text in sorted(self._edits):
            pieces += [self._text[position:start], text]
            position = end
        return "".join(pieces) + self._text[position:last]


def edits_for(texts: Mapping[str, str]) -> dict[str, Edits]:
    """An empty list of edits for each file."""
    return {file: Edits(text) for file, text in texts.items()}
