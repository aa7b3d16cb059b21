"""Matching the outermost form of an expression, such as a call, a loop, a `let` or an `if`.

A function that looks for one form returns None or an empty result for any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from fzn_backend.workbench.driver.source.tokens import Expression, Node, partition, pieces, split

COMPARISONS = ("=", "==", "!=", "<", "<=", ">", ">=", "~=")
_LOOSEST_FIRST = (
    ("<->",),
    ("->", "<-"),
    ("\\/", "xor"),
    ("/\\",),
    COMPARISONS,
    ("in", "subset", "superset"),
    ("union", "diff", "symdiff"),
    ("..", "<..", "..<", "<..<"),
    ("+", "-", "~+", "~-"),
    ("*", "/", "div", "mod", "intersect", "~*", "~/"),
    ("^", "++", "default"),
)
_LEVELS = {operator: level for level, row in enumerate(_LOOSEST_FIRST) for operator in row}
_NAMING = ("mzn_constraint_name", "mzn_expression_name")


@dataclass(frozen=True)
class Generator:
    head: Expression  # `i, j in S`, or `k = e`
    names: list[str]
    source: Expression
    is_assignment: bool
    condition: Expression


@dataclass(frozen=True)
class Loop:
    generators: list[Generator]
    body: Expression


def operands(expression: Expression) -> list[tuple[str, Expression]]:
    """Split at the operators that bind least. Each operand comes with the operator before it."""
    found: list[tuple[int, int]] = []
    follows_operand = False
    for position, node in enumerate(expression):
        if node.text == "let":  # its body reaches to the end
            break
        level = len(_LOOSEST_FIRST) if node.text[0] == "`" else _LEVELS.get(node.text)
        if level is not None and follows_operand:
            found.append((level, position))
        follows_operand = level is None and node.text != "not"
    cuts = [position for level, position in found if level == min(found)[0]]
    return [
        (expression[start].text if start >= 0 else "", expression[start + 1 : end])
        for start, end in zip([-1, *cuts], [*cuts, len(expression)])
    ]


def unwrapped(expression: Expression) -> tuple[Expression, Expression]:
    """The expression without outer parentheses and annotations, and its name string, if any."""
    name: Expression = []
    while expression and expression[0].text != "let" and len(operands(expression)) == 1:
        name = name_of(expression) or name
        expression, _ = partition(expression, "::")
        if len(expression) != 1 or expression[0].text != "(" or not expression[0].inner:
            break
        expression = expression[0].inner
    return expression, name


def equation_sides(expression: Expression) -> list[Expression]:
    """The two sides of `a = b` or `a <-> b`."""
    sides = operands(expression)
    is_equation = len(sides) == 2 and sides[1][0] in ("=", "==", "<->")
    return [side for _, side in sides] if is_equation else []


def name_of(expression: Expression) -> Expression:
    for annotation in split(expression, "::")[1:]:
        if len(annotation) == 1 and annotation[0].is_string:
            return annotation
        if len(annotation) == 2 and annotation[0].text in _NAMING:
            return annotation[1].inner
    return []


def callee(expression: Expression) -> str | None:
    """The f of `f(...)`, or of `f(generators)(body)`."""
    is_call = 2 <= len(expression) <= 3 and all(node.text == "(" for node in expression[1:])
    if is_call and expression[0].is_word and expression[0].text not in ("not", "if", "case"):
        return expression[0].text
    return None


def arguments_of(call: Expression) -> list[Expression]:
    return pieces(call[1].inner, ",") if len(call) == 2 else []


def accessed_name(expression: Expression) -> str | None:
    """The x of `x`, or of `x[...]`."""
    is_access = len(expression) == 1 or (len(expression) == 2 and expression[1].text == "[")
    return expression[0].text if is_access and expression[0].is_word else None


def loop_of(call: Expression) -> Loop | None:
    """The generators and the body of `f(generators)(body)`, or of `f([body | generators])`."""
    if len(call) == 3:
        generators, body = call[1].inner, call[2].inner
        return _loop(generators, body)
    inner = call[1].inner
    return comprehension(inner[0]) if len(inner) == 1 and inner[0].text == "[" else None


def comprehension(bracket: Node) -> Loop | None:
    """The generators and the body of `[body | generators]` or `{body | generators}`."""
    parts = split(bracket.inner, "|")
    is_plain = len(parts) == 2 and len(split(parts[0], ":")) == 1
    return _loop(parts[1], parts[0]) if is_plain else None


def listed_in(call: Expression) -> list[Expression]:
    """The elements of `f([a, b, c])`."""
    inner = call[1].inner
    if len(call) == 2 and len(inner) == 1 and inner[0].text == "[":
        elements = inner[0].inner
        if len(split(elements, "|", ":")) == 1:
            return pieces(elements, ",")
    return []


def let_parts(expression: Expression) -> tuple[list[Expression], Expression] | None:
    if len(expression) < 4 or expression[0].text != "let":
        return None
    return pieces(expression[1].inner, ";", ","), expression[3:]


def branches(expression: Expression) -> Iterator[tuple[Expression, Expression]]:
    """The condition and the result of each branch of an `if`. An `else` has an empty condition."""
    if len(expression) == 1 and expression[0].text == "if":
        conditional, otherwise = partition(expression[0].inner, "else")
        for branch in split(conditional, "elseif"):
            yield partition(branch, "then")
        if otherwise:
            yield [], otherwise


def _loop(generators: Expression, body: Expression) -> Loop | None:
    found: list[Generator] = []
    start = end = 0
    for piece in split(generators, ","):
        end += len(piece) + 1
        if len(piece) > 1:
            head, condition = partition(generators[start : end - 1], "where")
            if len(piece) < 3 or piece[1].text not in ("in", "="):
                return None
            names, source = partition(head, "in", "=")
            words = [node.text for node in names if node.text != ","]
            found.append(Generator(head, words, source, piece[1].text == "=", condition))
            start = end
    return Loop(found, body) if found and body else None
