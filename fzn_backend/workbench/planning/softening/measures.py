"""The violation of one rule, as MiniZinc text: 0 where it holds, and else how far it is broken."""

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled
from fzn_backend.workbench.planning.marking.sites import Scope

QUOTA_FUNCTIONS = ("fzn_backend_quotas", "fzn_backend_repeats")  # those of `quotas.mzn`

_DISTANCES = {
    "<": "fzn_backend_above({0} + 1, {1})",
    "<=": "fzn_backend_above({0}, {1})",
    "=": "abs({0} - {1})",
    "==": "abs({0} - {1})",
    ">=": "fzn_backend_above({1}, {0})",
    ">": "fzn_backend_above({1} + 1, {0})",
}
# How each global compares its number with the count. The first group takes the number first.
_NUMBER_FIRST = {"at_least": "<=", "atleast": "<=", "at_most": ">=", "atmost": ">=", "exactly": "="}
_NUMBER_LAST = {
    "count": "=",
    "count_eq": "=",
    "count_lt": "<",
    "count_leq": "<=",
    "count_geq": ">=",
    "count_gt": ">",
}
_CARDINALITIES = tuple(
    f"global_cardinality{form}" for form in ("", "_closed", "_low_up", "_low_up_closed")
)


def graded_violation(rule: Expression, scope: Scope, outline: Outline) -> str | None:
    """The violation of a rule that can be broken by more than 1. None for any other rule."""
    callee = shapes.callee(rule)
    if callee is None:
        amount = _of_comparison(rule, scope, outline)
    else:
        amount = None if callee in outline.predicates else _of_global(rule, scope, outline)
    # Where a part is undefined, as `a[x]` may be, the rule is false and has no distance.
    return amount and f"(({amount}) default 1)"


def plain_violation(rule: Expression) -> str:
    return f"fzn_backend_unless({spelled(rule)})"


def claimed_violation(rule: Expression) -> str:
    """The violation of a rule that MiniZinc cannot negate: 1 if it is broken, and else 0 or 1."""
    broken = "fzn_backend_broken"
    return (
        f"(let {{var bool: {broken}; constraint {broken} \\/ ({spelled(rule)})}} in 0 + {broken})"
    )


def _of_comparison(rule: Expression, scope: Scope, outline: Outline) -> str | None:
    sides = shapes.operands(rule)
    if len(sides) != 2:
        return None
    (_, left), (operator, right) = sides
    if operator == "in":
        return _outside_range(left, right) if _is_range(right, scope, outline) else None
    if operator not in _DISTANCES or any(_has_no_type(side) for side in (left, right)):
        return None
    a, b = "fzn_backend_left", "fzn_backend_right"
    is_order = "false" if operator in ("=", "==") else "true"
    distance = _DISTANCES[operator].format(f"fzn_backend_int({a})", f"fzn_backend_int({b})")
    return (
        f"let {{any: {a} = {spelled(left)}; any: {b} = {spelled(right)}}} in "
        f"if fzn_backend_has_distance({is_order}, fzn_backend_type({a}), fzn_backend_type({b})) "
        f"then {distance} else fzn_backend_unless({a} {operator} {b}) endif"
    )


def _has_no_type(side: Expression) -> bool:
    """Whether it is a literal that is no number, such as `<>` or `[]`, which `any` may not take."""
    inner = shapes.unwrapped(side)[0]
    return len(inner) == 1 and inner[0].text in ("<>", "[", "{", "_")


def _is_range(members: Expression, scope: Scope, outline: Outline) -> bool:
    """Whether it is written as `a..b`, here or in its declaration."""
    members = shapes.unwrapped(members)[0]
    name = spelled(members)
    if name in outline.declared and name not in scope.locals_:
        members = shapes.unwrapped(outline.declared[name].definition)[0]
    return [operator for operator, end in shapes.operands(members) if end] == ["", ".."]


def _outside_range(number: Expression, members: Expression) -> str:
    ends = [spelled(end) for _, end in shapes.operands(shapes.unwrapped(members)[0])]
    ends = ends if len(ends) == 2 else [f"min({ends[0]})", f"max({ends[0]})"]
    x, low, up = "fzn_backend_left", "fzn_backend_low", "fzn_backend_up"
    integer = f"fzn_backend_int({x})"
    return (
        f"let {{any: {x} = {spelled(number)}; any: {low} = {ends[0]}; any: {up} = {ends[1]}}} in "
        f"if fzn_backend_has_distance(false, fzn_backend_type({x}), fzn_backend_type({low})) "
        f"/\\ fzn_backend_has_distance(false, fzn_backend_type({x}), fzn_backend_type({up})) "
        f"then fzn_backend_above(fzn_backend_int({low}), {integer}) "
        f"+ fzn_backend_above({integer}, fzn_backend_int({up})) "
        f"else fzn_backend_unless({x} in {low}..{up}) endif"
    )


def _of_global(call: Expression, scope: Scope, outline: Outline) -> str | None:
    callee, arguments = call[0].text, shapes.arguments_of(call)
    texts = [spelled(each) for each in arguments]
    if len(call) == 3:
        texts = [f"[{spelled(call[2].inner)} | {spelled(call[1].inner)}]"]
    if callee in ("all_different", "alldifferent") and len(texts) == 1:
        return f"fzn_backend_repeats(array1d({texts[0]}))"
    if callee in _NUMBER_FIRST and len(texts) == 3:
        return _of_count(texts[0], _NUMBER_FIRST[callee], texts[1], texts[2])
    if callee in _NUMBER_LAST and len(texts) == 3:
        return _of_count(texts[2], _NUMBER_LAST[callee], texts[0], texts[1])
    is_cardinality = callee in _CARDINALITIES and len(texts) in (3, 4)
    if is_cardinality and all(outline.is_fixed(each, scope.locals_) for each in arguments[2:]):
        x, cover, *limits = (f"array1d({text})" for text in texts)
        outside = f" + fzn_backend_outside({x}, {cover})" if callee.endswith("_closed") else ""
        return f"fzn_backend_quotas({x}, {cover}, {limits[0]}, {limits[-1]}){outside}"
    return None


def _of_count(number: str, operator: str, array: str, value: str) -> str:
    """The violation of a count. It is a plain sum, so presolve can join several into a soft gcc."""
    count = "sum(fzn_backend_each in fzn_backend_array)(fzn_backend_each = fzn_backend_value)"
    distance = _DISTANCES[operator].format(f"({number})", count)
    # In the loop's head, MiniZinc would insist that the array is defined.
    names = f"any: fzn_backend_array = array1d({array}); any: fzn_backend_value = {value}"
    return f"let {{{names}}} in {distance}"
