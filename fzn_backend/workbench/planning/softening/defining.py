"""Telling the constraints that define a variable from the rules, for `--soften all`.

To break a definition would change what a count or a cost means, and not what the plan may do.
"""

from collections.abc import Collection

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, walk
from fzn_backend.workbench.planning.marking.definitions import has_domain
from fzn_backend.workbench.planning.marking.sites import Scope

# The globals that are equations in effect, and which of their arguments is the result.
RESULTS = {
    **dict.fromkeys(("bin_packing_load", "nvalue", "among", "distribute", "maximum", "minimum"), 0),
    **dict.fromkeys(("global_cardinality", "global_cardinality_closed", "count", "count_eq"), -1),
    **dict.fromkeys(("element", "cost_regular", "cost_mdd", "inverse", "int_set_channel"), -1),
    **dict.fromkeys(("link_set_to_booleans", "soft_gcc", "soft_gcc_var", "soft_gcc_weighted"), -1),
    **dict.fromkeys(("soft_at_least", "soft_at_most", "soft_all_different"), -1),
    **dict.fromkeys(("soft_sliding_count", "soft_run_lengths"), -1),
}


class DefinitionFinder:
    """Judges the conjuncts of a model in their order, since a variable is defined only once."""

    def __init__(self, outline: Outline, decided: Collection[str] = ()) -> None:
        """Nothing defines the variables in `decided`, as they have their values already."""
        self._outline = outline
        self._decided = dict.fromkeys(decided, False)
        self._defined = {
            name for name, each in outline.declared.items() if _is_whole(each.definition)
        }
        self._defined.update(decided)

    def includes(self, conjunct: Expression, scope: Scope) -> bool:
        callee = shapes.callee(conjunct)
        if callee in RESULTS and (arguments := shapes.arguments_of(conjunct)):
            result = arguments[RESULTS[callee]]
            return not self._outline.is_fixed(result, self._decided | scope.locals_)
        if self._decided and (branches := list(shapes.branches(conjunct))):
            targets = {self._assigned(result, scope) for _, result in branches}
            return len(targets) == 1 and not targets & {None, *self._decided}
        sides = shapes.equation_sides(conjunct)
        if not sides:
            return False
        left, right = (shapes.unwrapped(side)[0] for side in sides)
        return self._defines(left, right, scope) or self._defines(right, left, scope)

    def _assigned(self, branch: Expression, scope: Scope) -> str | None:
        """The variable on the left of an equation."""
        sides = shapes.equation_sides(shapes.unwrapped(branch)[0])
        return self._variable(sides[0], scope) if sides else None

    def _defines(self, target: Expression, value: Expression, scope: Scope) -> bool:
        name = self._variable(target, scope)
        if name is None:
            return False
        is_local = name in scope.locals_
        if not is_local and (name in self._defined or spelled(target) in self._defined):
            return False
        # `x[1] = x[2] + 1` relates decisions, and `run[d] = works[d] * (run[d - 1] + 1)` defines.
        if self._outline.is_fixed(value, scope.locals_ | {name: False}):
            return False
        declared = self._outline.declared.get(name)
        if self._variable(value, scope) and (is_local or (declared and has_domain(declared))):
            return False  # two decisions are to be the same
        if not is_local and not scope.locals_:
            self._defined.add(spelled(target))
        return True

    def _variable(self, expression: Expression, scope: Scope) -> str | None:
        """The name, if this is a variable or an array's entry at fixed indices."""
        is_fixed = self._outline.is_fixed
        is_entry = is_fixed(expression[1:], scope.locals_)
        is_variable = is_entry and not is_fixed(expression[:1], scope.locals_)
        return shapes.accessed_name(expression) if is_variable else None


def _is_whole(definition: Expression) -> bool:
    """Whether it defines every entry. `[1, _, _]` leaves two open."""
    return bool(definition) and all(node.text != "_" for node in walk(definition))
