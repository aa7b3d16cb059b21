"""The terms of the objective as expressions to evaluate, and the trails of the dearest."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Sequence

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.driver.source.tokens import Expression, read_nodes, spelled, split
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.findings import Cost, CostTrail, Step, Term
from fzn_backend.workbench.planning.explain.tracing import parts, wording
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound, Locals
from fzn_backend.workbench.planning.explain.tracing.trails import Tracer
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import MISMATCHES, Slot, Unknown, is_set
from fzn_backend.workbench.planning.marking.sites import Scope, Sites

_MOST_TRAILS = 4
_MOST_TRIED = 12
_MOST_ALIKE = 2  # trails through the same lines to a blocked choice
_MOST_ABOUT = 3
_SHARE_OF_THE_DEAREST = 1 / 50  # a term that costs less than this is not worth a trail


class TermReader:
    def __init__(self, solution: Valuation, sites: Sites) -> None:
        self._solution = solution
        self._sites = sites
        self._scopes: dict[tuple[str, str], Scope] = {}

    def add(self, term: Term, scope: Scope) -> None:
        self._scopes[term.place, term.text] = scope

    def readings(self, term: Term) -> list[str]:
        """The values of the variables and of the data that the term names."""
        return _settings(term, self._named_by(term))

    def description(self, term: Term, index: str) -> list[str]:
        """For a missed reward that names no data, what the data says of its item or its `index`."""
        read = self._named_by(term)
        if len(read) == 1 and read[0].symbol.is_variable and (index or len(read[0].indices) == 1):
            with contextlib.suppress(Unknown, *MISMATCHES):
                subscripts = map(spelled, split(read_nodes(term.pattern)[-1].inner, ","))
                axis = next((n for n, each in enumerate(subscripts) if each == index), None)
                data = wording.data_about(self._solution, read[0], axis)
                read += sorted(data, key=lambda e: (not e.value, is_set(e.value)))[:_MOST_ABOUT]
        return _settings(term, read)

    def _named_by(self, term: Term) -> list[Slot]:
        """The variables come first."""
        with contextlib.suppress(Unknown, *MISMATCHES):
            bound = self._bound(term)
            read = wording.readings(self._solution, bound)
            if not read and term.text.startswith(("max(", "min(")):  # name what attains it
                found = list(parts.summands(self._solution.evaluator, bound))
                read = [] if found[1:] else wording.readings(self._solution, found[0].bound)
            data = [entry for entry in read if not entry.symbol.is_variable]
            if isinstance(own := self._solution.evaluator.item(bound), Slot):
                data = [entry for entry in data if entry.symbol.axes and entry != own]
            return [entry for entry in read if entry.symbol.is_variable] + data
        return []

    def number(self, expression: Expression) -> Number | None:
        with contextlib.suppress(Unknown, *MISMATCHES):
            value: Number = self._solution.evaluator.value(Bound(expression, {})) + 0
            return value
        return None

    def trails(self, costs: Sequence[Cost], sign: int, budget: Budget) -> list[CostTrail]:
        """Those of the dearest terms, with a turn for each cost. Times `sign`, less is better."""
        tracer, found = Tracer(self._solution, self._sites, budget), list[CostTrail]()
        told: set[str] = set()
        for term in _worth_tracing(costs, sign)[:_MOST_TRIED]:
            if len(found) < _MOST_TRAILS and not budget.is_spent():
                with contextlib.suppress(Unknown, OutOfTime, *MISMATCHES):
                    steps = tracer.steps_behind(
                        self._bound(term), 1 if sign * term.weight > 0 else -1
                    )
                    is_new = told.isdisjoint(each.text for each in steps[:2])
                    if steps and is_new and not _repeats(steps, found):
                        found.append(CostTrail(term, _until_told(steps, told)))
                        told.update(step.text for step in steps)
        self._solution.budget = None
        return found

    def _bound(self, term: Term) -> Bound:
        locals_: Locals = {}
        for name, text in term.indices.items():
            with contextlib.suppress(Unknown, *MISMATCHES):
                locals_[name] = self._solution.parsed(text)
        scope = self._scopes[term.place, term.text]
        # A local name that has no value here must not pass for a top-level one.
        locals_ = {name: Bound((), {}) for name in scope.locals_} | locals_
        for name, definition in scope.definitions:
            locals_ = locals_ | {name: Bound(definition, locals_)}
        bound = Bound(read_nodes(term.text), locals_)
        value = self._solution.evaluator.value(bound)
        if not isinstance(value, int | float) or not math.isclose(value, term.value):
            raise Unknown
        return bound


def _settings(term: Term, entries: list[Slot]) -> list[str]:
    facts = wording.facts(entries)
    settings = (f"{label} = {value}" for label, value in facts.items() if label != term.text)
    return [each for each in settings if each != term.text]


def _repeats(steps: list[Step], found: list[CostTrail]) -> bool:
    places = [step.place for step in steps]
    alike = sum([step.place for step in trail.steps] == places for trail in found)
    return bool(steps[-1].blocks) and alike >= _MOST_ALIKE


def _until_told(steps: list[Step], told: set[str]) -> list[Step]:
    """A trail ends where it joins an earlier one."""
    return steps[:1] + list(itertools.takewhile(lambda step: step.text not in told, steps[1:]))


def _worth_tracing(costs: Sequence[Cost], sign: int) -> list[Term]:
    def stake(term: Term) -> float:
        return abs(term.cost or term.weight)

    lists = [cost.missed or sorted(cost.terms, key=lambda t: -sign * t.cost) for cost in costs]
    terms: Iterable[Term | None] = itertools.chain(*itertools.zip_longest(*lists))
    in_turn = [term for term in terms if term is not None]
    dearest = max(map(stake, in_turn), default=0)
    return [term for term in in_turn if stake(term) >= _SHARE_OF_THE_DEAREST * dearest]
