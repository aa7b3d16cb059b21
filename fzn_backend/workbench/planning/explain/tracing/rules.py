"""The rules of the source that one changed value would break."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Item
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, walk
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound
from fzn_backend.workbench.planning.explain.tracing.parts import logical_parts
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import Slot, Unknown, Value
from fzn_backend.workbench.planning.marking.conjuncts import REDUNDANT, SYMMETRY_BREAKING
from fzn_backend.workbench.planning.marking.sites import OURS, Sites

_SHARE_OF_ONE_CONSTRAINT = 0.3  # of the time left, so that a huge one leaves time for the others
_MOST_INDIRECT = 200  # rules that read a variable only through a definition


@dataclass(frozen=True, eq=False)
class Conjunct:
    """One conjunct of a constraint, for one value of each loop around it."""

    bound: Bound
    file: str
    item: Item
    name: Expression


@dataclass(frozen=True)
class Breach:
    """The rule breaks if the entry alone takes this value, and so does this part of it."""

    rule: Conjunct
    part: Bound
    entry: Slot
    value: Value
    is_alternative: bool = False  # the part is one side of an `or`


class Rules:
    """A constraint is read when a variable that it mentions is first asked about."""

    def __init__(self, solution: Valuation, sites: Sites, budget: Budget) -> None:
        self._sites = sites
        self._solution = solution
        self._budget = budget
        # What an option such as `--soften` has rewritten is no longer in the modeller's words.
        own = (i for i in solution.outline.constraints if OURS not in spelled(i.expression))
        self._unread = [(item, self._words(item)) for item in own]
        self._readers: dict[Slot, list[Conjunct]] = defaultdict(list)
        self._by_name: dict[str, dict[Conjunct, None]] = defaultdict(dict)

    def broken_by(self, entry: Slot, value: Value) -> list[Breach]:
        """Not all of them: those that cannot be evaluated are missed, and so are search aids."""
        name = entry.symbol.name
        for item, words in self._unread:
            if name in words:
                self._read(item)
        self._unread = [pair for pair in self._unread if name not in pair[1]]
        followers = sorted(self._solution.followers(name))
        indirect = [rule for each in followers for rule in self._by_name[each]]
        candidates = dict.fromkeys(self._readers[entry] + indirect[:_MOST_INDIRECT])
        with self._solution.changed(entry, value):
            broken = [rule for rule in candidates if self.truth(rule.bound) is False]
        return [self._narrowed(Breach(rule, rule.bound, entry, value)) for rule in broken]

    def _narrowed(self, breach: Breach) -> Breach:
        """To the smallest part that holds now, and not after the change."""
        with contextlib.suppress(Unknown):
            parts, are_alternatives = logical_parts(self._solution.evaluator, breach.part)
            for part in filter(self.truth, parts):
                with self._solution.changed(breach.entry, breach.value):
                    breaks = self.truth(part) is False
                if breaks:
                    is_one = breach.is_alternative or are_alternatives
                    return self._narrowed(replace(breach, part=part, is_alternative=is_one))
        return breach

    def truth(self, bound: Bound) -> bool | None:
        try:
            return bool(self._solution.evaluator.value(bound))
        except Unknown:
            return None

    def _words(self, item: Item) -> set[str]:
        words = {node.text for node in walk(item.expression) if node.is_word}
        return words.union(*map(self._solution.words_behind, words))

    def _read(self, item: Item) -> None:
        solution = self._solution
        solution.budget = self._budget.share(_SHARE_OF_ONE_CONSTRAINT)
        with contextlib.suppress(OutOfTime):
            for rule in self._split(
                Conjunct(Bound(item.expression, {}), item.file, item, item.name)
            ):
                solution.step()
                with contextlib.suppress(Unknown):
                    holds, read = solution.reading(rule.bound)
                    for entry in read if holds is True else ():
                        if entry.symbol.is_variable:
                            self._readers[entry].append(rule)
                            self._by_name[entry.symbol.name][rule] = None
        solution.budget = self._budget

    def _split(self, whole: Conjunct) -> Iterator[Conjunct]:
        expression, name = shapes.unwrapped(whole.bound.expression)
        if not expression or shapes.callee(expression) in (*REDUNDANT, SYMMETRY_BREAKING):
            return
        rule = replace(whole, bound=Bound(expression, whole.bound.locals_), name=name or whole.name)
        before = self._solution.variables_read
        try:
            parts, file = self._conjuncts(rule.bound)
        except Unknown:
            return
        # A loop or an `if` that depends on variables has other parts after a change.
        if parts is None or self._solution.variables_read > before:
            if not self._sites.has_term_in(rule.file, expression):  # it only adds up the cost
                yield rule
            return
        for part in parts:
            yield from self._split(replace(rule, bound=part, file=file or rule.file))

    def _conjuncts(self, bound: Bound) -> tuple[list[Bound] | None, str]:
        evaluator, expression, locals_ = self._solution.evaluator, bound.expression, bound.locals_
        operands = shapes.operands(expression)
        if len(operands) > 1:
            is_conjunction = operands[1][0] == "/\\"
            return [Bound(part, locals_) for _, part in operands] if is_conjunction else None, ""
        if shapes.callee(expression) == "forall" and (loop := shapes.loop_of(expression)):
            return [Bound(loop.body, each) for each in evaluator.iterations(loop, locals_)], ""
        for condition, result in shapes.branches(expression):
            if not condition or evaluator.value(Bound(condition, locals_)):
                return [Bound(result, locals_)], ""
        inside = evaluator.inside(bound)
        return ([inside[0]], inside[1]) if inside else (None, "")
