"""From a term back to the data: its definitions, and the rules that keep it from being better."""

import contextlib
from enum import IntEnum

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.findings import Step
from fzn_backend.workbench.planning.explain.tracing import moves, parts, wording
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound
from fzn_backend.workbench.planning.explain.tracing.rules import Breach, Conjunct, Rules
from fzn_backend.workbench.planning.explain.tracing.steps import StepWriter
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import (
    MISMATCHES,
    ArrayValue,
    Slot,
    Unknown,
    Value,
)
from fzn_backend.workbench.planning.marking.sites import Sites
from fzn_backend.workbench.planning.softening.defining import RESULTS

_MOST_STEPS = 40
_MOST_BRANCHES = 3
_MOST_SUMMANDS = 60
_FEW_SUMMANDS = 4
_RESOURCES = ("cumulative", "disjunctive")


class Hold(IntEnum):
    """How a rule holds a variable. The first kinds tell most about its value."""

    DATA = 0  # it reads no other variable
    EQUATION = 1  # it is one side
    LIMIT = 2  # it is one side of an inequality
    SUM = 3  # it is inside an inequality or an equation
    COPY = 4  # it equals another variable
    OTHER = 5
    INPUT = 6  # the rule only sets another variable from it


class Tracer:
    """Each step is a definition, or a rule that breaks if one variable alone gets better."""

    def __init__(self, solution: Valuation, sites: Sites, budget: Budget) -> None:
        self._solution = solution
        self._evaluator = solution.evaluator
        self._rules = Rules(solution, sites, budget)
        self._writer = StepWriter(solution, sites)
        self._budget = solution.budget = budget
        self._steps: list[Step] = []
        self._length = 0  # up to the last step that reaches the data
        self._seen: set[Slot] = set()
        self._used: set[Conjunct] = set()
        self._term = Bound((), {})

    def steps_behind(self, term: Bound, sign: int) -> list[Step]:
        """`sign` times the term is to be small. The last step reaches the data, or none is told."""
        self._length = 0
        self._steps, self._seen, self._used, self._term = [], set(), set(), term
        with contextlib.suppress(Unknown, OutOfTime, *MISMATCHES):
            self._follow(list(parts.summands(self._evaluator, term, sign)), 0)
        steps = self._steps[: self._length]
        return [] if [step.figures for step in steps] in (["true"], ["false"]) else steps

    def _add(self, step: Step, has_data: bool = False) -> None:
        self._steps.append(step)
        if has_data or self._writer.names_data(step):
            self._length = len(self._steps)

    def _follow(self, summands: list[parts.Summand], depth: int) -> None:
        """Go on with the summands that cost most, or that gain least."""
        is_first, leads = not self._steps, list[tuple[Slot, list[Value]]]()
        numbers = [each for each in summands if isinstance(each.value, int | float)]
        for each in sorted(numbers, key=lambda each: -each.sign * each.value)[:_MOST_SUMMANDS]:
            if len(leads) < _MOST_BRANCHES:
                self._budget.check()
                found = moves.improving(self._solution, each.bound, each.sign, is_first)
                # Of a long sum's many choices, one that the data rules out is no lead.
                is_any = is_first or not each.is_listed
                found = (m for m in found if is_any or not self._is_a_closed_choice(m[0]))
                leads += [move for move in found if move[0] not in self._seen][:2]
        for entry, values in leads[:_MOST_BRANCHES]:
            self._hold(entry, values, depth + bool(leads[1:] and not is_first))

    def _is_a_closed_choice(self, entry: Slot) -> bool:
        return not entry.value and self._solution.is_fixed(entry)

    def _hold(self, entry: Slot, values: list[Value], depth: int) -> None:
        """Add what keeps the entry from taking one of these values."""
        if entry in self._seen or len(self._steps) >= _MOST_STEPS:
            return
        self._seen.add(entry)
        with contextlib.suppress(Unknown, *MISMATCHES):
            if self._solution.cells(entry.symbol.name):
                self._define(entry, 1 if values[0] < entry.value else -1, depth)
            elif allowed := moves.allowed(self._solution, entry, values):
                self._block(entry, allowed, depth)
            else:
                self._declare(entry, values[0], depth)

    def _define(self, entry: Slot, sign: int, depth: int) -> None:
        bound = self._solution.definition(entry)
        value, read = self._solution.reading(bound)
        # One that only restates a choice, as `works = (shift != Off)` does, starts no trail.
        is_channel = isinstance(value, bool) or isinstance(self._evaluator.item(bound), Slot)
        is_channel &= sum(each.symbol.is_variable for each in read) == 1
        if value == entry.value and (self._steps or not is_channel):
            compared = parts.sides(bound)
            summands = list(
                parts.summands(self._evaluator, compared[0] if compared else bound, sign)
            )
            self._add(self._writer.definition(entry, bound, summands, depth))
            self._follow([] if compared else summands, depth)

    def _declare(self, entry: Slot, value: int, depth: int) -> None:
        """The declared range holds it. That is worth a step if data sets the end of the range."""
        written = moves.declared_domain(self._solution, entry)[0]
        ends = shapes.operands(written)
        if [symbol for symbol, _ in ends] == ["", ".."]:
            read = wording.readings(self._solution, Bound(ends[value > entry.value][1], {}))
            if read:
                self._add(self._writer.declaration(entry, written, read, depth))
                if self._solution.cells(read[0].symbol.name):
                    self._define(read[0], 1, depth)

    def _block(self, entry: Slot, values: list[Value], depth: int) -> None:
        """The nearest value shows what an amount rests on. Of choices, take the least blocked."""
        breaches = self._breaches(entry, values[0])
        if (
            not breaches
            or self._kind(breaches[0]) > Hold.LIMIT
            or not parts.sides(breaches[0].part)
        ):
            tries = [breaches, *(self._breaches(entry, value) for value in values[1:])]
            breaches = min(tries, key=lambda each: (not each, self._is_ruled_out(each), len(each)))
        if not breaches:
            return
        breach, kind = breaches[0], self._kind(breaches[0])
        if _is_an_amount(breach) and shapes.operands(breach.part.expression)[-1][0] == "in":
            return  # that the next number is not among its values says nothing
        summands = self._summands(breach)
        others = [e for e in summands if entry not in self._solution.reading(e.bound)[1]]
        has_data = kind == Hold.DATA or self._has_a_limit(breach)
        is_link = kind in (Hold.EQUATION, Hold.LIMIT, Hold.COPY) or (
            kind == Hold.SUM and len(summands) <= _FEW_SUMMANDS and _is_an_amount(breach)
        )
        if is_link or (kind == Hold.DATA and _is_an_amount(breach)):
            self._used.add(breach.rule)
            self._add(self._writer.tight(breach, others, len(breaches) - 1, depth), has_data)
            self._follow(others, depth)
            return
        compared = parts.sides(breach.part)
        if kind == Hold.SUM and compared and compared[1] in parts.EQUATIONS and self._steps:
            return  # any change of one variable breaks an equation, whatever the data
        if kind not in (Hold.DATA, Hold.INPUT) and self._solution.is_fixed(entry):
            return  # the choice is closed whatever the other variables do
        partners = [] if summands else self._partners(breach)
        step = self._writer.in_the_way(breach, others, partners, len(breaches) - 1, depth)
        self._add(
            step if self._steps else self._writer.with_price(step, self._term, breach), has_data
        )
        if partners and shapes.callee(breach.part.expression) in _RESOURCES:
            shift = breach.value - entry.value
            nearest = min(partners, key=lambda each: shift * each.value)
            self._hold(nearest, [nearest.value + shift], depth)
        elif kind == Hold.INPUT:
            self._pass_on(breach, depth)

    def _is_ruled_out(self, breaches: list[Breach]) -> bool:
        return any(self._kind(each) == Hold.DATA for each in breaches[:1])

    def _has_a_limit(self, breach: Breach) -> bool:
        """Whether its data is written into it, as one side of a comparison or in a global."""
        compared = parts.sides(breach.part)
        if compared is None:
            return shapes.callee(breach.part.expression) is not None
        return not all(self._solution.variables_in(side) for side in compared[::2])

    def _pass_on(self, breach: Breach, depth: int) -> None:
        """The variable that the rule sets could follow the change, unless another rule holds it."""
        self._used.add(breach.rule)
        compared = parts.sides(breach.part)
        for own, other in (compared[::2], compared[::-2]) if compared else ():
            if isinstance(result := self._evaluator.item(own), Slot) and result.symbol.is_variable:
                with self._solution.changed(breach.entry, breach.value):
                    value = self._evaluator.value(other)
                if any(self._kind(each) != Hold.INPUT for each in self._breaches(result, value)):
                    self._hold(result, [value], depth)

    def _breaches(self, entry: Slot, value: Value) -> list[Breach]:
        self._budget.check()
        found = self._rules.broken_by(entry, value)
        found = [each for each in found if each.rule not in self._used and not self._counts(each)]
        return sorted(found, key=self._kind)

    def _counts(self, breach: Breach) -> bool:
        """Whether it is a global that only counts into variables, which any change breaks."""
        call = breach.part.expression
        if RESULTS.get(shapes.callee(call) or "") != -1 or len(call) != 2:
            return False
        result = Bound(shapes.arguments_of(call)[-1], breach.part.locals_)
        found = self._evaluator.item(result)
        items = found.items if isinstance(found, ArrayValue) else [found]
        return any(isinstance(each, Slot) and each.symbol.is_variable for each in items)

    def _kind(self, breach: Breach) -> Hold:
        with contextlib.suppress(Unknown):
            with self._solution.changed(breach.entry, breach.value):
                if self._solution.variables_in(breach.rule.bound) == {breach.entry}:
                    return Hold.DATA
            if compared := parts.sides(breach.part):
                if len(self._solution.variables_in(breach.part)) == 1:
                    return Hold.DATA
                items = (self._evaluator.item(side) for side in compared[::2])
                alone = [e for e in items if isinstance(e, Slot) and e.symbol.is_variable]
                if compared[1] in parts.EQUATIONS and alone:
                    own = Hold.COPY if alone[1:] else Hold.EQUATION
                    return own if breach.entry in alone else Hold.INPUT
                return Hold.LIMIT if breach.entry in alone else Hold.SUM
        return Hold.OTHER

    def _summands(self, breach: Breach) -> list[parts.Summand]:
        """Those of a comparison, signed so that less would leave room for the change."""
        if (compared := parts.sides(breach.part)) is None:
            return []
        left, symbol, right = compared
        if symbol in parts.EQUATIONS:
            with self._solution.changed(breach.entry, breach.value), contextlib.suppress(TypeError):
                symbol = "<" if self._evaluator.value(left) > self._evaluator.value(right) else ">"
        sign = 1 if symbol in ("<", "<=") else -1
        return [
            *parts.summands(self._evaluator, left, sign),
            *parts.summands(self._evaluator, right, -sign),
        ]

    def _partners(self, breach: Breach) -> list[Slot]:
        """The variables of a global without any one of which the change would be allowed."""
        solution, entry, found = self._solution, breach.entry, []
        read = solution.reading(breach.part)[1] if shapes.callee(breach.part.expression) else {}
        with solution.changed(entry, breach.value):
            for other in [e for e in read if e.symbol is entry.symbol and e != entry][
                :_MOST_SUMMANDS
            ]:
                with solution.changed(other, None):
                    found += [other] * bool(self._rules.truth(breach.part))
        return found


def _is_an_amount(breach: Breach) -> bool:
    """Whether the change is a step of one in a number, and not another choice."""
    return type(breach.value) is int and abs(breach.value - breach.entry.value) == 1
