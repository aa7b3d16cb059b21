"""Cut-down models: the model as it would be if the user deleted all but some of its rules.

A conflict or a reason is a statement about such a model. A `Rulebook` is much faster, but only
approximates it: MiniZinc flattens all the rules together, and may simplify one with another.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from fzn_backend.errors import UserError
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.flatten import Flattener, Marked
from fzn_backend.workbench.planning.explain.parts import Loss, solve_rules
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule, tagged_rule
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.explain.terms import terms_of
from fzn_backend.workbench.planning.marking.definitions import SOLVE_ITEM
from fzn_backend.workbench.planning.marking.rules import Cut
from fzn_backend.workbench.planning.marking.sites import Excerpt

OBJECTIVE = "objective"  # in a `Target`, the tag of the whole objective


@dataclass(frozen=True)
class Target:
    """A solution counts only if these terms, each a weight and a tag, sum to less than `below`.

    A variable's name, such as `end[3]`, can stand for a tag.
    """

    terms: Sequence[tuple[Fraction, str]]
    below: Fraction | None


def only(rules: Iterable[SourceRule]) -> Cut:
    return Cut(frozenset(rule.tag for rule in rules if rule.tag))


def all_but(rules: Sequence[SourceRule]) -> Cut:
    """Among them, a definition's variable stays declared."""
    lifted = {rule.excerpt.name for rule in rules if not rule.tag}
    lifted |= {SOLVE_ITEM} if OBJECTIVE in lifted else set()
    return Cut(only(rules).tags, is_inverted=True, lifted=frozenset(lifted))


class CutModels:
    """Flattens and solves cut-down models. The declarations and their definitions hold in each."""

    def __init__(self, flattener: Flattener) -> None:
        self._flattener = flattener
        self._last: tuple[Cut, Marked] | None = None  # several reasons may name the same rules
        self._bare: Marked | None = None
        self.error: str | None = None  # MiniZinc's message, if it failed to flatten one

    def without_rules(self, budget: Budget) -> Marked:
        if self._bare is None:
            self._bare = self._flattener.without_rules(budget)
        return self._bare

    def take_constraints_whole(self) -> None:
        self._flattener.take_constraints_whole()
        self._last = self._bare = None

    def every_rule(self, bare: Marked) -> list[SourceRule]:
        """The rules that `without_rules` lists. They have a text and a tag, but no constraints."""
        tags = dict.fromkeys(str(mark.arguments[0]) for mark in bare.marks("rule"))
        return sorted((tagged_rule(bare, tag) for tag in tags), key=lambda rule: rule.site)

    def solve(
        self, cut: Cut, budget: Budget, target: Target | None = None, any_will_do: bool = True
    ) -> Answer:
        cut = replace(cut, has_terms=target is not None)
        try:
            budget.check()
            if self._last is None or self._last[0] != cut:
                self._last = (cut, self._flattener.cut_down(cut, budget))
            return _solve(self._last[1], budget, target, any_will_do)
        except UserError as error:  # a global may assert a bound that only another rule gives
            self.error = str(error)
        except OutOfTime:
            pass
        return Answer("unknown")


def _solve(marked: Marked, budget: Budget, target: Target | None, any_will_do: bool) -> Answer:
    if marked.is_inconsistent:
        return Answer("unsatisfiable")
    loss = None
    if target is not None:
        terms = {term.tag: term.term for term in terms_of(marked)}
        terms[OBJECTIVE] = marked.model.objective
        for _, label in target.terms:
            if label not in terms and (entry := marked.names.entry(label)) is not None:
                terms[label] = entry
        if any(tag not in terms for _, tag in target.terms):  # a loop depends on the rules
            return Answer("unknown")
        loss = Loss([(weight, terms[tag]) for weight, tag in target.terms], target.below)
    book = Rulebook(marked, budget)
    # Here MiniZinc has folded rules into the domains of defined variables, so all are needed.
    everything = SourceRule(
        Excerpt("", "", "", "", {}, {}), (), True, needs=marked.model.variables[:]
    )
    everything.needs += marked.model.floats
    return solve_rules(book, [everything], budget, loss, any_will_do=any_will_do)
