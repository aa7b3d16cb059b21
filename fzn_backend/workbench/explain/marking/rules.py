"""Marking each rule, down to the loop's indices, so that any of them can be switched off."""

import functools
import re
from dataclasses import replace
from typing import Literal, TypeAlias

from fzn_backend.workbench.explain.marking.marker import Marker
from fzn_backend.workbench.explain.marking.sites import Index, Kind, Scope
from fzn_backend.workbench.solver import library_dir
from fzn_backend.workbench.source import shapes
from fzn_backend.workbench.source.edits import Edits
from fzn_backend.workbench.source.outline import Declared, Predicate
from fzn_backend.workbench.source.tokens import Expression, spelled, split

# A reified global filters little, and some cannot be reified. One that stays as it is may be
# decomposed, and MiniZinc would then simplify the other rules with its parts.
Unreified: TypeAlias = Literal["native", "all", "none"]

_TRANSPARENT = ("redundant_constraint", "implied_constraint", "symmetry_breaking_constraint")
_LOGIC = ("exists", "forall", "xorall", "iffall", "clause", "absent", "occurs", "assert", "trace")
_SOFT = ("soft_gcc", "soft_at_", "soft_all_different")
_NO_BODY = re.compile(r"predicate \w+\([^=]*\);")
_CALLER = "fzn_backend_caller"


class RuleMarker(Marker):
    def mark_constraints(self, unreified: Unreified, in_detail: bool) -> str:
        """Returns marked copies of the user's predicates, which the constraints now call."""
        self._unreified = unreified
        self._in_detail = in_detail
        self._copy_names: dict[str, str] = {}
        self._copies: list[str] = []
        for item in self.outline.constraints:
            self._mark(item.expression, Scope(item.file).named(item.name))
        return "".join(self._copies)

    def _mark(self, whole: Expression, scope: Scope) -> None:
        expression, name = shapes.unwrapped(whole)
        scope = scope.named(name)
        parts, inner = self._parts(expression, scope) if self._in_detail else ([], scope)
        for part in parts:
            self._mark(part, inner)
        if not parts:
            self._mark_rule(whole, expression, scope)

    def _parts(self, expression: Expression, scope: Scope) -> tuple[list[Expression], Scope]:
        """Of a conjunction, in any of its spellings."""
        operands, callee = shapes.operands(expression), shapes.callee(expression)
        if len(operands) > 1:
            return [part for _, part in operands if operands[1][0] == "/\\"], scope
        if callee in _TRANSPARENT:
            return shapes.arguments_of(expression), scope
        if callee == "forall":
            loop = shapes.loop_of(expression)
            if loop and (inner := self.inside_loop(loop, scope, keeps_conditions=False)):
                return [loop.body], inner
            return shapes.listed_in(expression), scope
        let = shapes.let_parts(expression)
        if let and not any(self._restricts(item, scope) for item in let[0]):
            if (inner := self.inside_let(let[0], scope)) is None:
                return [], scope
            return [let[1]], inner
        return self.fixed_branches(expression, scope), scope

    def _restricts(self, item: Expression, scope: Scope) -> bool:
        """Whether an item of a `let` is part of the rule, as `var 0..5: total = sum(x)` is."""
        if item[0].text == "constraint":
            return True
        declared = Declared.read(scope.file, item)
        has_domain = not any(map(declared.has, ("int", "bool", "float", "any")))
        return declared.has("var") and has_domain and bool(declared.definition)

    def _mark_rule(self, whole: Expression, expression: Expression, scope: Scope) -> None:
        edits, callee = self.edits[scope.file], shapes.callee(expression)
        kind: Kind = "definition" if self.defined_by(expression, scope) else "rule"
        tag = self.sites.add(expression, scope, self._in_detail, kind)
        if callee is not None and not scope.conditions:
            if self._can_copy(callee) and len(expression) == 2:
                edits.replace(expression[:1], self._copy_of(callee))
                if arguments := expression[1].inner:
                    edits.wrap(arguments, f'{tag} ++ ",", ', "")
                else:
                    edits.replace(expression[1:], f'({tag} ++ ",")')
                return
            if self._stays_unreified(callee):
                edits.wrap(whole, "((", f") :: fzn_backend_part_of({tag}))")
                return
        unless = "".join(f"not ({spelled(condition)}) \\/ " for condition in scope.conditions)
        edits.wrap(whole, f"(fzn_backend_is_off({tag}) \\/ {unless}(", "))")

    def _stays_unreified(self, callee: str) -> bool:
        if callee in _LOGIC or self._unreified == "none":
            return False
        is_own = callee in self.outline.variable_words
        return self._unreified == "all" or (not is_own and _is_native(callee))

    def _can_copy(self, name: str) -> bool:
        overloads = self.outline.predicates.get(name, [])
        return self._in_detail and bool(overloads) and all(each.body for each in overloads)

    def _copy_of(self, name: str) -> str:
        if name not in self._copy_names:
            self._copy_names[name] = f"fzn_backend_copy_{len(self._copy_names)}"
            for predicate in self.outline.predicates[name]:
                self._copies.append(self._copy(predicate, self._copy_names[name]))
        return self._copy_names[name]

    def _copy(self, predicate: Predicate, name: str) -> str:
        scope = Scope(predicate.file, caller=f"{_CALLER} ++ ")
        parameters = [each for each in split(predicate.parameters, ",") if each]
        for declared in (Declared.read(predicate.file, each) for each in parameters):
            is_variable = self.outline.declares_variable(declared.kind)
            for word in (node.text for node in declared.name):
                is_shown = not (is_variable or declared.is_array)
                indices = scope.indices + (Index(word, f"show({word})"),) * is_shown
                scope = replace(scope, indices=indices, locals_=scope.locals_ | {word: is_variable})
        outer, edits = self.edits, Edits(self.outline.texts[predicate.file])
        self.edits = {predicate.file: edits}
        self._mark(predicate.body, scope)
        self.edits = outer
        signature = ", ".join([f"string: {_CALLER}", *map(spelled, parameters)])
        return f"predicate {name}({signature}) =\n{edits.applied(predicate.body)};\n"


@functools.cache
def _is_native(name: str) -> bool:
    """Whether the solver's library passes it on whole."""
    prefix = f"fzn{name.replace('_', '')}"
    files = [p for p in library_dir().glob("fzn_*") if p.stem.replace("_", "").startswith(prefix)]
    return name.startswith(_SOFT) or any(_NO_BODY.search(p.read_text("utf-8")) for p in files)
