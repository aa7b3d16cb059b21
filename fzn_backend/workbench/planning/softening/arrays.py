"""Writing a constraint's parts as two arrays of the same shape: violations, and the rules' tags."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, tokens
from fzn_backend.workbench.planning.marking.conjuncts import signature_of_copy
from fzn_backend.workbench.planning.marking.sites import Sites
from fzn_backend.workbench.planning.softening import measures
from fzn_backend.workbench.planning.softening.locals import FreeLocals
from fzn_backend.workbench.planning.softening.options import Option, spellings
from fzn_backend.workbench.planning.softening.parts import ConstraintPart
from fzn_backend.workbench.planning.softening.trial import CheckTrial


@dataclass(frozen=True)
class _Arrays:
    """Two MiniZinc expressions."""

    violations: str = "[]"
    tags: str = "[]"

    def inside(self, before: str, after: str) -> "_Arrays":
        return _Arrays(before + self.violations + after, before + self.tags + after)


class ArrayWriter:
    def __init__(
        self, outline: Outline, sites: Sites, levels: Mapping[Option, int], trial: CheckTrial | None
    ) -> None:
        self._trial = trial
        self._levels = levels
        self._outline = outline
        self._sites = sites
        self._free_locals = FreeLocals(outline)
        self._copies = 0
        self.functions = ""  # the copies of predicates that the arrays call

    def declarations(
        self, name: str, root: ConstraintPart, option: Option, moved: list[ConstraintPart]
    ) -> str:
        """One line that declares `<name>_violations` and `<name>_tags`, for the option's rules."""
        self._option = option
        self._carried = {
            rule for part in moved for rule, carrier in _hard_rules(part, None) if carrier is option
        }
        arrays = self._arrays(root)
        # The `let` makes MiniZinc print the solver's values. Without it, it would evaluate the
        # rules again for each solution, and MiniZinc 2.6 aborts on some.
        found = "fzn_backend_found"
        violations = f"let {{array[int] of var int: {found} = {arrays.violations}}} in {found}"
        return (
            f"array[int] of var int: {name}_violations = {violations}; "
            f"array[int] of string: {name}_tags = {arrays.tags}; "
        )

    def _arrays(self, part: ConstraintPart) -> _Arrays:
        if not any(rule.option is self._option or rule in self._carried for rule in part.rules()):
            return _Arrays()
        if part in self._carried:
            return _Arrays(f"(let {{constraint {_holding(part)}}} in fzn_backend_no_rules)")
        if not part.parts:
            return self._rule(part).inside("[", "]")
        if part.generators and not part.parts[0].parts and part.parts[0].option:
            return self._rule(part.parts[0]).inside("[", f" | {part.generators}]")
        inner = [self._arrays(each) for each in part.parts]
        if part.overloads:
            return self._call(part, inner)
        if part.generators:
            each = "fzn_backend_part"
            return inner[0].inside(f"[{each} | {part.generators}, {each} in ", "]")
        if let := shapes.let_parts(part.expression):
            return _inside_let(let[0], inner[0])
        conditions = [spelled(condition) for condition, _ in shapes.branches(part.expression)]
        if conditions:
            return _Arrays(
                _branching(conditions, [each.violations for each in inner]),
                _branching(conditions, [each.tags for each in inner]),
            )
        return _Arrays(
            " ++ ".join(each.violations for each in inner), " ++ ".join(each.tags for each in inner)
        ).inside("(", ")")

    def _rule(self, rule: ConstraintPart) -> _Arrays:
        """The violation and the tag of one rule."""
        place = self._sites.place(rule.scope.file, rule.expression)
        graded = measures.graded_violation(rule.expression, rule.scope, self._outline)
        source = self._free_locals.source_in(rule.expression)
        if (trial := self._trial) and trial.tries != "nothing":
            is_tried = trial.is_tried(rule.expression) and not graded
            if is_tried or source or (rule.is_definition and not graded):
                tag = self._tag(rule)
                return _Arrays(trial.violation(_holding(rule), tag), tag)
        if graded and source:
            raise self._option.error(
                f"the rule at {place} cannot be measured, as `{source}` has a local variable "
                "without a definition: define it, or move it to a function that is :: promise_total"
            )
        measure = measures.claimed_violation if source else measures.plain_violation
        factors = [f"bool2int({spelled(each)})" for each in rule.scope.conditions]
        return _Arrays(" * ".join([*factors, graded or measure(rule.expression)]), self._tag(rule))

    def _tag(self, part: ConstraintPart) -> str:
        names = spellings([*tokens(part.scope.name)]) or [spelled(part.expression)]
        heading = (names[0], self._sites.place(part.scope.file, part.expression))
        scope = replace(part.scope, heading=heading, level=self._levels[self._option])
        return self._sites.add(part.expression, scope, True, "rule")

    def _call(self, call: ConstraintPart, bodies: list[_Arrays]) -> _Arrays:
        self._copies += 1
        name = f"fzn_backend_call_{self._copies}"
        for predicate, body in zip(call.overloads, bodies, strict=True):
            signature = signature_of_copy(predicate)
            self.functions += (
                f"function array[int] of var int: {name}_violations({signature}) = "
                f"{body.violations};\n"
                f"function array[int] of string: {name}_tags({signature}) = {body.tags};\n"
            )
        arguments = "".join(f", {spelled(each)}" for each in shapes.arguments_of(call.expression))
        return _Arrays(
            f'{name}_violations(""{arguments})', f'{name}_tags({self._tag(call)} ++ ","{arguments})'
        )


def _holding(rule: ConstraintPart) -> str:
    unless = "".join(f"not ({spelled(each)}) \\/ " for each in rule.scope.conditions)
    return f"{unless}({spelled(rule.whole)})"


def _hard_rules(
    part: ConstraintPart, carrier: Option | None
) -> Iterator[tuple[ConstraintPart, Option | None]]:
    """Each hard rule in a moved part, with the option of its nearest soft rule, which posts it."""
    carrier = next(iter(part.options()), carrier)
    if not (part.parts or part.option or part.is_dropped):
        yield part, carrier
    for each in part.parts:
        yield from _hard_rules(each, carrier)


def _inside_let(items: list[Expression], body: _Arrays) -> _Arrays:
    """Wrap both arrays in a `let`. The tags get only the items that they read, to save work."""
    needed: list[str] = []
    for item in reversed(items):
        read = " ".join([body.tags, *needed])
        if re.search(rf"(?<!\w){re.escape(spelled(Declared.read('', item).name))}(?!\w)", read):
            needed.insert(0, spelled(item))
    return _Arrays(
        f"(let {{{'; '.join(map(spelled, items))}}} in {body.violations})",
        f"(let {{{'; '.join(needed)}}} in {body.tags})" if needed else body.tags,
    )


def _branching(conditions: list[str], results: list[str]) -> str:
    cases = [f"{each} then {result}" for each, result in zip(conditions, results) if each]
    return f"if {' elseif '.join(cases)} else {'[]' if conditions[-1] else results[-1]} endif"
