"""Whether an expression may be undefined for some values of its variables, as `a[x]` is."""

from collections.abc import Callable

from fzn_backend.workbench.driver.source.tokens import Expression, Node, split

_DIVISIONS = ("div", "mod", "/", "^", "~/", "~div")
# These give a value, whatever the values of their arguments.
_TOTAL = (
    *("sum", "product", "count", "abs", "card", "bool2int", "int2float"),
    *("forall", "exists", "occurs", "absent", "reverse", "row", "col"),
    *(f"array{rank}d" for rank in "123456X"),
)
_KEYWORDS = ("not", "in", "where", "then", "else", "elseif", "xor", "union", "intersect", "diff")


def may_be_undefined(expression: Expression, is_fixed: Callable[[Expression], bool]) -> bool:
    """A cautious test on the text: False only if no value of a variable makes it undefined."""
    if is_fixed(expression):
        return False
    for position, node in enumerate(expression):
        before = expression[position - 1] if position else None
        if node.text == "let" or node.text.startswith("`"):
            return True
        if node.text in _DIVISIONS and not is_fixed(expression[position + 1 : position + 3]):
            return True
        if node.text == "^" and not expression[position + 1].text.isdecimal():
            return True  # zero has no negative power
        if before is not None and before.text not in (*_KEYWORDS, *_DIVISIONS):
            is_lookup = node.text == "[" and (before.is_word or before.text in ("(", "[", "if"))
            if is_lookup and not is_fixed(node.inner):
                return True
            is_call = node.text == "(" and before.is_word and not _is_total(before.text, node)
            if is_call and not is_fixed([before, node]):
                return True
        if may_be_undefined(node.inner, is_fixed):
            return True
    return False


def _is_total(callee: str, arguments: Node) -> bool:
    if callee in ("min", "max"):  # an empty set has neither, nor has an array of absent values
        is_loop = any(node.text == "in" for node in arguments.inner)
        return len(split(arguments.inner, ",")) == 2 and not is_loop
    return callee in _TOTAL
