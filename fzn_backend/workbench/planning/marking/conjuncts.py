"""What a rule is: one conjunct of a constraint, also inside loops, `let`s and predicates."""

from dataclasses import replace

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Declared, Predicate
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, split
from fzn_backend.workbench.planning.marking.definitions import has_domain
from fzn_backend.workbench.planning.marking.marker import Marker
from fzn_backend.workbench.planning.marking.partiality import may_be_undefined
from fzn_backend.workbench.planning.marking.sites import Index, Scope

REDUNDANT = ("redundant_constraint", "implied_constraint")
SYMMETRY_BREAKING = "symmetry_breaking_constraint"
_CALLER = "fzn_backend_caller"


class Splitter(Marker):
    """Takes constraints apart, so that `explain` and `--soften` agree on what the rules are."""

    def conjuncts(self, expression: Expression, scope: Scope) -> tuple[list[Expression], Scope]:
        """The conjuncts of a conjunction, `forall`, `let` or fixed `if`, and their scope."""
        operands, callee = shapes.operands(expression), shapes.callee(expression)
        if len(operands) > 1:
            return [part for _, part in operands if operands[1][0] == "/\\"], scope
        if callee in (*REDUNDANT, SYMMETRY_BREAKING):
            return shapes.arguments_of(expression), scope
        if callee == "forall":
            loop = shapes.loop_of(expression)
            if loop and any(self._may_be_undefined(each.source, scope) for each in loop.generators):
                return [], scope
            if loop and (inner := self.inside_loop(loop, scope, keeps_conditions=False)):
                return [loop.body], inner
            return shapes.listed_in(expression), scope
        let = shapes.let_parts(expression)
        if let:
            inner = self.inside_let(let[0], scope)
            if inner is None or any(self._restricts(item, inner) for item in let[0]):
                return [], scope
            return [let[1]], inner
        return self.fixed_branches(expression, scope), scope

    def _restricts(self, item: Expression, scope: Scope) -> bool:
        """Whether an item of a `let` is part of the rule, as `var 0..5: total = sum(x)` is."""
        if item[0].text == "constraint":
            return True
        declared = Declared.read(scope.file, item)
        is_confined = declared.has("var") and has_domain(declared) and bool(declared.definition)
        return is_confined or self._may_be_undefined(declared.definition, scope)

    def _may_be_undefined(self, expression: Expression, scope: Scope) -> bool:
        """A partial expression restricts its variables, so it must stay inside its rule."""
        return may_be_undefined(expression, lambda part: self.is_fixed(part, scope))

    def can_enter(self, call: Expression, scope: Scope) -> bool:
        """Whether this calls a predicate of the user's, whose conjuncts can be rules."""
        overloads = self.outline.predicates.get(shapes.callee(call) or "", [])
        if not overloads or scope.conditions or len(call) != 2:
            return False
        if self._may_be_undefined(call[1].inner, scope):
            return False
        parameters = (
            Declared.read(each.file, parameter)
            for each in overloads
            for parameter in split(each.parameters, ",")
        )
        # The domain of a parameter holds wherever the predicate is called.
        if any(each.has("var") and self._confines(each) for each in parameters):
            return False
        return all(each.body for each in overloads)

    def _confines(self, parameter: Declared) -> bool:
        """Whether the parameter's type restricts its argument. An enum does not."""
        last = parameter.kind[-1].text
        is_name = parameter.kind[-2].text in ("var", "of", "opt") and parameter.kind[-1].is_word
        return has_domain(parameter) and not (is_name and last not in self.outline.declared)

    def inside_predicate(self, predicate: Predicate) -> Scope:
        """The scope of the body, in a copy that has the signature of `signature_of_copy`."""
        scope = Scope(predicate.file, caller=f"{_CALLER} ++ ")
        for declared in (Declared.read(predicate.file, each) for each in _parameters(predicate)):
            is_variable = self.outline.declares_variable(declared.kind)
            for word in (node.text for node in declared.name):
                is_shown = not (is_variable or declared.is_array)
                indices = scope.indices + (Index(word, f"show({word})"),) * is_shown
                scope = replace(scope, indices=indices, locals_=scope.locals_ | {word: is_variable})
        return scope


def signature_of_copy(predicate: Predicate) -> str:
    """A copy first takes the tag of its call, and a comma."""
    return ", ".join([f"string: {_CALLER}", *map(spelled, _parameters(predicate))])


def _parameters(predicate: Predicate) -> list[Expression]:
    return [each for each in split(predicate.parameters, ",") if each]
