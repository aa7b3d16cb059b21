r"""Marking each rule, down to the loop's indices, so that any of them can be switched off.

A rule c becomes `is_off \/ c`, with a new selector variable, called its switch. A global that stays
unreified is annotated with its tag instead. With a `Cut`, unwanted rules are not flattened.
"""

import functools
import re
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from fzn_backend.workbench.driver.solver import library_dir
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Item, Predicate
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, walk
from fzn_backend.workbench.planning.marking.conjuncts import (
    REDUNDANT,
    SYMMETRY_BREAKING,
    Splitter,
    signature_of_copy,
)
from fzn_backend.workbench.planning.marking.sites import Kind, Scope

# Which globals stay unreified: those that the solver has natively, all or none. A reified global
# filters little, and some cannot be reified. But an unreified one may be decomposed, and MiniZinc
# would then simplify the other rules with its parts.
Unreified: TypeAlias = Literal["native", "all", "none"]

_LOGIC = ("exists", "forall", "xorall", "iffall", "clause", "absent", "occurs", "assert", "trace")
_SOFT = ("soft_gcc", "soft_at_", "soft_all_different")
_NO_BODY = re.compile(r"predicate \w+\([^=]*\);")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"})


@dataclass(frozen=True)
class Cut:
    """Which rules a cut-down model keeps, by their tags. MiniZinc never evaluates the others."""

    tags: frozenset[str]
    is_inverted: bool = False  # it keeps all but these
    lists_the_rest: bool = False  # each deleted rule leaves a mark with its tag
    has_terms: bool = False  # terms are marked, so a rule that holds one is only switched off
    lifted: frozenset[str] = frozenset()  # the names of the restrictions that it does without
    only_asks: bool = False  # it keeps no rule, and the tags are those whose evidence is wanted

    def as_minizinc(self) -> str:
        strings = ", ".join(f'"{tag.translate(_ESCAPES)}"' for tag in sorted(self.tags))
        among = f"fzn_backend_is_among(tag, fzn_backend_tags, 1, {len(self.tags)})"
        kept = 'tag = ""' if self.only_asks else "not " * self.is_inverted + among
        return (
            f"array[int] of string: fzn_backend_tags = [{strings}];\n"
            f"test fzn_backend_is_wanted(string: tag) = {among};\n"
            f"test fzn_backend_is_kept(string: tag) = {kept};\n"
        )


class RuleMarker(Splitter):
    """Splits each constraint into its conjuncts, and marks each as a rule."""

    def mark_constraints(
        self, style: Unreified | Cut, in_detail: bool, without_deepest: bool = False
    ) -> str:
        """Edit the constraints, and return MiniZinc text that defines what they now call.

        `without_deepest` deletes those with the most nested loops, which have the most rules.
        """
        depths: list[tuple[int, Item]] = []
        self._style = style
        self._in_detail = in_detail
        self._copy_names: dict[str, str] = {}
        self._copies: list[str] = []
        for item in self.outline.constraints:
            first = len(self.sites)
            self._mark(item.expression, Scope(item.file).named(item.name))
            if self._is_left_out(item, range(first, len(self.sites))):
                self.edits[item.file].wrap(item.expression, "if false then (", ") else true endif")
            elif not self.sites.has_term_in(item.file, item.expression):
                own = (self.sites[number] for number in range(first, len(self.sites)))
                depths.append((max(len(site.scope.indices) for site in own), item))
        deepest = max((depth for depth, _ in depths), default=0)
        for depth, item in depths if without_deepest else ():
            if depth == deepest:
                self.edits[item.file].wrap(item.expression, "if false then (", ") else true endif")
        return "".join(self._copies) + (style.as_minizinc() if isinstance(style, Cut) else "")

    def _is_left_out(self, item: Item, sites: range) -> bool:
        """Whether the cut needs nothing of this item, so that its loops and `let`s can go too."""
        cut = self._style
        if not isinstance(cut, Cut) or cut.is_inverted or cut.lists_the_rest:
            return False
        has_rule = any(self.sites.numbers_in(tag)[0] in sites for tag in cut.tags)
        return not has_rule and not (
            cut.has_terms and self.sites.has_term_in(item.file, item.expression)
        )

    def _mark(self, whole: Expression, scope: Scope) -> None:
        expression, name = shapes.unwrapped(whole)
        scope = scope.named(name)
        if shapes.callee(expression) == SYMMETRY_BREAKING:
            scope = replace(scope, role="symmetry breaking")
        elif shapes.callee(expression) in REDUNDANT:
            scope = replace(scope, role="redundant")
        parts, inner = self.conjuncts(expression, scope) if self._in_detail else ([], scope)
        for part in parts:
            self._mark(part, inner)
        if not parts:
            self._mark_rule(whole, expression, scope)

    def _mark_rule(self, whole: Expression, expression: Expression, scope: Scope) -> None:
        edits, callee = self.edits[scope.file], shapes.callee(expression)
        kind: Kind = "definition" if self.defined_by(expression, scope) else "rule"
        if kind == "definition" and not scope.role and _is_equation(expression):
            scope = replace(scope, role="definition")
        tag = self.sites.add(expression, scope, self._in_detail, kind)
        if callee is not None and not scope.conditions:
            if self._in_detail and self.can_enter(expression, scope):
                edits.replace(expression[:1], self._copy_of(callee))
                if arguments := expression[1].inner:
                    edits.wrap(arguments, f'{tag} ++ ",", ', "")
                else:
                    edits.replace(expression[1:], f'({tag} ++ ",")')
                return
            if self._stays_unreified(callee):
                self._mark_unreified(whole, expression, scope, tag)
                return
        unless = "".join(f"not ({spelled(condition)}) \\/ " for condition in scope.conditions)
        cut, is_off = self._style, f"fzn_backend_is_off({tag})"
        if not isinstance(cut, Cut):
            edits.wrap(whole, f"({is_off} \\/ {unless}(", "))")
        elif cut.has_terms and self.sites.has_term_in(scope.file, whole):
            is_off = f"if fzn_backend_is_kept({tag}) then false else {is_off} endif"
            edits.wrap(whole, f"({is_off} \\/ {unless}(", "))")
        else:
            otherwise = f"fzn_backend_list_rule({tag})" if cut.lists_the_rest else "true"
            before = f"(if fzn_backend_is_kept({tag}) then {unless}("
            edits.wrap(whole, before, f") else {otherwise} endif)")

    def _mark_unreified(self, whole: Expression, call: Expression, scope: Scope, tag: str) -> None:
        edits = self.edits[scope.file]
        for argument in shapes.arguments_of(call) if len(call) == 2 else [call[2].inner]:
            if not self.is_fixed(argument, scope):
                edits.wrap(argument, f"fzn_backend_stand_in({tag}, ", ")")
        edits.wrap(whole, "((", f") :: fzn_backend_part_of({tag}))")

    def _stays_unreified(self, callee: str) -> bool:
        if callee in _LOGIC or self._style not in ("native", "all"):
            return False
        is_own = callee in self.outline.variable_words
        return self._style == "all" or (not is_own and _is_native(callee))

    def _copy_of(self, name: str) -> str:
        if name not in self._copy_names:
            self._copy_names[name] = f"fzn_backend_copy_{len(self._copy_names)}"
            for predicate in self.outline.predicates[name]:
                self._copies.append(self._copy(predicate, self._copy_names[name]))
        return self._copy_names[name]

    def _copy(self, predicate: Predicate, name: str) -> str:
        scope = self.inside_predicate(predicate)
        outer, edits = self.edits, Edits(self.outline.texts[predicate.file])
        self.edits = {predicate.file: edits}
        self._mark(predicate.body, scope)
        self.edits = outer
        signature = signature_of_copy(predicate)
        return f"predicate {name}({signature}) =\n{edits.applied(predicate.body)};\n"


def _is_equation(expression: Expression) -> bool:
    """Whether it sets a variable to an expression of others, as `end[t] = start[t] + 3` does.

    One that reads the array that it sets is a rule, as it forbids a cycle among the entries.
    """
    sides = shapes.equation_sides(expression)
    plain = [side for side in sides if shapes.accessed_name(side)]
    plain = [side for side in plain if all(node.text != "[" for node in side[-1].inner)]
    return len(plain) == 1 and sum(n.text == plain[0][0].text for n in walk(expression)) == 1


@functools.cache
def _is_native(name: str) -> bool:
    """Whether the solver's library passes this global to the solver without decomposing it."""
    prefix = f"fzn{name.replace('_', '')}"
    files = [p for p in library_dir().glob("fzn_*") if p.stem.replace("_", "").startswith(prefix)]
    return name.startswith(_SOFT) or any(_NO_BODY.search(p.read_text("utf-8")) for p in files)
