"""What marking terms and marking rules share: descending into loops, `let`s and `if`s."""

import re
from collections.abc import Iterable
from dataclasses import replace

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, walk
from fzn_backend.workbench.planning.marking.sites import Index, Scope, Sites

_MAKES_ARRAY = re.compile(r"array\dd|row|col|reverse")


class Marker:
    """Walks expressions and records edits. One that it cannot take apart is marked as a whole."""

    def __init__(self, outline: Outline, sites: Sites, edits: dict[str, Edits]) -> None:
        self.outline = outline
        self.sites = sites
        self.edits = edits

    def is_fixed(self, expression: Expression, scope: Scope) -> bool:
        return self.outline.is_fixed(expression, scope.locals_)

    def fixed_branches(self, expression: Expression, scope: Scope) -> list[Expression]:
        """The results of an `if` whose conditions are known while flattening."""
        branches = list(shapes.branches(expression))
        is_known = all(self.is_fixed(condition, scope) for condition, _ in branches)
        return [result for _, result in branches] if is_known else []

    def inside_let(self, items: list[Expression], scope: Scope) -> Scope | None:
        locals_, definitions = dict(scope.locals_), list(scope.definitions)
        for item in items:
            if item[0].text != "constraint":
                declared = Declared.read(scope.file, item)
                if not declared.name or _hides([declared.name[0].text], scope):
                    return None
                locals_[declared.name[0].text] = self.outline.declares_variable(declared.kind)
                definitions.append((declared.name[0].text, declared.definition))
        return replace(scope, locals_=locals_, definitions=tuple(definitions))

    def inside_loop(self, loop: shapes.Loop, scope: Scope, keeps_conditions: bool) -> Scope | None:
        """The scope of the loop's body, or None if the loop cannot be taken apart.

        A generator over an array is rewritten to run over its positions, as the entries may repeat
        or be variables, and so cannot identify an iteration.
        """
        rewrites: list[tuple[Expression, str]] = []
        for generator in loop.generators:
            is_variable = not self.is_fixed(generator.source, scope)
            is_array = not generator.is_assignment and self.is_array(generator.source, scope)
            if _hides(generator.names, scope) or "_" in generator.names:
                return None
            if is_variable and not is_array and not generator.is_assignment:
                return None
            indices = [Index(name, f"show({name})") for name in generator.names]
            if is_array:
                counted = [self.counting(name, generator.source, scope) for name in generator.names]
                rewrites.append((generator.head, ", ".join(head for head, _ in counted)))
                indices = [index for _, index in counted]
            scope = replace(
                scope,
                indices=scope.indices + tuple([] if generator.is_assignment else indices),
                locals_=scope.locals_ | dict.fromkeys(generator.names, is_variable),
            )
            if not self.is_fixed(generator.condition, scope):
                scope = replace(scope, conditions=(*scope.conditions, generator.condition))
                rewrites += [] if keeps_conditions else [(generator.condition, "true")]
        for expression, text in rewrites:
            self.edits[scope.file].replace(expression, text)
        return scope

    def counting(self, name: str, array: Expression, scope: Scope) -> tuple[str, Index]:
        """Generators that take `name` through the array by position."""
        position, text = (
            f"fzn_backend_at_{len(scope.indices)}_{name.encode().hex()}",
            spelled(array),
        )
        head = f"{position} in 1..length({text}), {name} = array1d({text})[{position}]"
        if self.is_fixed(array, scope):
            return head, Index(name, f'"\\({position})@" ++ show({name})', array)
        return head, Index(name, f"show({position})", array, is_variable=True)

    def is_array(self, expression: Expression, scope: Scope) -> bool:
        """Whether the expression is surely an array."""
        if len(expression) == 1 and expression[0].text == "[":
            return True
        if _MAKES_ARRAY.fullmatch(shapes.callee(expression) or ""):
            return True
        name = shapes.accessed_name(expression)
        if name is not None and len(expression) == 2:
            return any(node.text == ".." for node in expression[1].inner)
        declared = None if name in scope.locals_ else self.outline.declared.get(name or "")
        return declared is not None and declared.is_array

    def defined_by(self, constraint: Expression, scope: Scope) -> set[str]:
        """The variables that a constraint sets, bounds by other variables, or lets a global set."""
        sides = shapes.operands(constraint)
        results: list[Expression] = []
        if len(sides) == 2 and not any(self.is_fixed(side, scope) for _, side in sides):
            (_, left), (operator, right) = sides
            results += [left] if operator in ("=", "==", "<->", ">=") else []
            results += [right] if operator in ("=", "==", "<->", "<=") else []
            if operator != "<->" and all(shapes.accessed_name(side) for _, side in sides):
                results = results if left[0].text != right[0].text else []
        elif (name := shapes.callee(constraint)) and name not in self.outline.predicates:
            last = shapes.arguments_of(constraint)[1:][-1:]
            words = [node.text for each in last for node in walk(each)]
            return {word for word in words if word in self.outline.variable_words}
        names = (shapes.accessed_name(result) for result in results)
        return {name for name in names if name is not None and name in self.outline.variable_words}


def _hides(names: Iterable[str], scope: Scope) -> bool:
    """Whether a name would shadow one that tags or weights use, as those are evaluated inside."""
    used = set(
        re.findall(r"\w+", " ".join([scope.name, *scope.weights, *map(spelled, scope.conditions)]))
    )
    used -= set(re.findall(r"\w+", re.sub(r"\\\(.*\)", "", scope.name)))
    return any(name in scope.locals_ or name in used for name in names)
