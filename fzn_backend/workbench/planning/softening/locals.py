"""Free local variables, as in `let {var 1..3: y} in ...`. MiniZinc cannot negate what has one."""

from itertools import pairwise

from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import Expression, pieces, spelled, walk


def declares_free_variable(item: Expression) -> bool:
    """Whether an item of a `let` declares a variable without a definition."""
    declared = Declared.read("", item)
    return item[0].text != "constraint" and declared.has("var") and not declared.definition


class FreeLocals:
    """Finds free locals in an expression, and in the predicates and functions that it calls."""

    def __init__(self, outline: Outline) -> None:
        self._callables: set[str] = set()
        items = [
            item
            for item in outline.callables
            if all(node.text != "promise_total" for node in item.expression)
        ]
        while new := [item for item in items if self.source_in(item.expression)]:
            self._callables |= {spelled(item.name) for item in new}
            items = [item for item in items if spelled(item.name) not in self._callables]

    def source_in(self, expression: Expression) -> str | None:
        """`let`, or the name that is called, or None if the expression has no such variable."""
        for node, after in pairwise(walk(expression)):
            if node.text in self._callables and after.text == "(":
                return node.text
            items = pieces(after.inner, ";", ",") if node.text == "let" else ()
            if any(map(declares_free_variable, items)):
                return "let"
        return None
