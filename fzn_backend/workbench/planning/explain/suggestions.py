"""What would help: single rules without which there is a solution, or a better one.

The model is solved again without each candidate. If there is an incumbent, a first pass searches
only a neighbourhood of it, in which the rows that the rule does not read stay fixed.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from fzn_backend.flatzinc.items import Variable
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.names import Declaration
from fzn_backend.workbench.planning.explain.parts import Loss, solve_rules
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.solves import Answer

_MOST_SUGGESTIONS = 5
_TOLERANCE = Fraction(1, 1000)
_LEAST_TRIES = 12  # the time left is divided by this, or by the candidates left if fewer


class Adviser:
    """Tries to drop each of `rules`. `best` has each array's values in the incumbent, if any."""

    def __init__(
        self,
        book: Rulebook,
        rules: list[SourceRule],
        loss: Loss | None,
        best: Mapping[str, list[int]],
        is_proved: bool,
    ) -> None:
        self._book = book
        self._rules = rules
        self._loss = loss
        self._best = best
        self._is_proved = is_proved
        self._found: dict[SourceRule, Fraction | None] = {}

    def advise(
        self, suspects: Sequence[SourceRule], budget: Budget
    ) -> list[tuple[SourceRule, Fraction | None]]:
        """The best relaxations, each with the least loss that was found without it."""
        candidates = list(_in_turn([rule for rule in suspects if not rule.is_definition]))
        if not self._best:  # a conflict may have nothing but definitions
            candidates = candidates or list(suspects)
        else:
            others = [rule for rule in self._rules if not rule.is_definition]
            nearby = dict.fromkeys([*candidates, *_in_turn(others)])
            self._try_each(list(nearby), budget.share(0.5), is_local=True)
            candidates = list(dict.fromkeys([*self._ranking(), *candidates]))
        self._try_each(candidates, budget, is_local=False)
        return [(rule, self._found[rule]) for rule in self._ranking()]

    def _ranking(self) -> list[SourceRule]:
        """The best rules so far. Ties are spread over different constraints of the source."""
        in_turn = _in_turn(sorted(self._found, key=lambda rule: self._found[rule] or 0))
        return sorted(in_turn, key=lambda rule: self._found[rule] or 0)[:_MOST_SUGGESTIONS]

    def _try_each(self, candidates: list[SourceRule], budget: Budget, is_local: bool) -> None:
        for number, rule in enumerate(candidates):
            has_enough = self._loss is None and len(self._found) >= _MOST_SUGGESTIONS
            if budget.is_spent() or has_enough:
                return
            share = budget.share(1 / min(_LEAST_TRIES, len(candidates) - number))
            loss = self._loss
            if loss is not None and rule in self._found:
                loss = replace(loss, below=self._found[rule])
            rest = [each for each in self._rules if each is not rule]
            fixed = self._far_from(rule) if is_local else {}
            answer = solve_rules(self._book, rest, share, loss, any_will_do=not loss, fixed=fixed)
            if answer.has_solution and not self._is_only_more_search(answer, fixed, share.again()):
                self._found[rule] = answer.objective

    def _is_only_more_search(
        self, answer: Answer, fixed: dict[Variable, int], budget: Budget
    ) -> bool:
        """Whether the gain is also found with the rule, as the incumbent may not be optimal."""
        if self._is_proved or self._loss is None or answer.objective is None:
            return False
        as_good = replace(self._loss, below=answer.objective + _TOLERANCE)
        return solve_rules(self._book, self._rules, budget, as_good, fixed=fixed).has_solution

    def _far_from(self, rule: SourceRule) -> dict[Variable, int]:
        """The values to fix: in each array that the rule reads, the rows that it does not read."""
        names = self._book.marked.names
        rows: dict[Declaration, set[str]] = defaultdict(set)
        for variable in self._book.variables_of([rule]):
            for place in names.places_of(variable):
                if place.declaration.axes and not place.declaration.is_derived:
                    rows[place.declaration].add(place.declaration.indices(place.position)[0])
        return {
            entry: value
            for array, near in rows.items()
            for position, (entry, value) in enumerate(zip(array.entries, self._best[array.name]))
            if isinstance(entry, Variable) and array.indices(position)[0] not in near
        }


def _in_turn(rules: Sequence[SourceRule]) -> Iterator[SourceRule]:
    """The rules in round-robin order over the constraints of the source."""
    by_site = defaultdict(list)
    for rule in rules:
        by_site[rule.site].append(rule)
    return filter(None, itertools.chain(*itertools.zip_longest(*by_site.values())))
