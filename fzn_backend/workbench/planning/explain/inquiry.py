"""The steps of `explain`: solve, find a conflict or reasons, confirm them, and suggest changes."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.process import scratch_folder, stop_on_signal
from fzn_backend.workbench.planning.compiling import blame
from fzn_backend.workbench.planning.explain import conflict, nearest, scores
from fzn_backend.workbench.planning.explain.attempt import Attempt
from fzn_backend.workbench.planning.explain.budget import MORE_TIME, Budget, OutOfTime
from fzn_backend.workbench.planning.explain.capacities import capacities_of, try_raising
from fzn_backend.workbench.planning.explain.causes import (
    MANY_RULES,
    reasons_with_causes,
    trails_beside,
)
from fzn_backend.workbench.planning.explain.confirming import SHARE_FOR_FINDING, Confirmer
from fzn_backend.workbench.planning.explain.conflict_search import OTHERS_UNKNOWN, ConflictSearch
from fzn_backend.workbench.planning.explain.costs import Breakdown
from fzn_backend.workbench.planning.explain.cut_models import CutModels
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.explain.findings import Suggestion
from fzn_backend.workbench.planning.explain.flatten import Marked
from fzn_backend.workbench.planning.explain.levers import find_levers
from fzn_backend.workbench.planning.explain.parts import Loss
from fzn_backend.workbench.planning.explain.proofs import floor_of, forced_by
from fzn_backend.workbench.planning.explain.reasons import Prover
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.explain.suggestions import Adviser
from fzn_backend.workbench.planning.explain.terms import as_number
from fzn_backend.workbench.planning.task import Task

_LEAST_SECONDS = 5.0
_SHARE_FOR_THE_REPORT = 0.1
_SHARE_FOR_THE_NEAREST = 0.5
_SHARE_FOR_LEVERS = 0.3
_SHARE_FOR_CAPACITIES = 0.25
_QUICK = 0.15  # of the time, the most that reading the rules may take if levers are to be found
_HUGE = 40_000  # flat constraints


@dataclass(frozen=True)
class Request:
    time_ms: int
    flags: Sequence[str]  # the solver's
    explain_ms: int | None = None  # else as long as the solving took
    suggest: bool = False
    wants_reasons: bool = True
    wants_conflict: bool = True
    wants_output: bool = True  # the model's own, and the solution as a plan


def explain(
    task: Task,
    request: Request,
    tell: Callable[[str], None] = lambda step: None,
    is_guest: bool = True,
) -> Explanation:
    """Explain a problem, calling `tell` as each step starts. Ctrl-C returns what is known."""
    with scratch_folder() as folder, stop_on_signal(is_guest) as stop:
        inquiry = _Inquiry(task, request, folder, tell)
        notes = inquiry.result.notes
        try:
            inquiry.run(Budget(stop))
        except OutOfTime:
            if not stop.is_set():
                notes.append(f"The time ran out before the rules were read: {MORE_TIME}.")
        if stop.is_set():
            inquiry.result.was_interrupted = True
            notes.append("Interrupted: this is what was known by then.")
        return inquiry.result


class _Inquiry:
    def __init__(
        self, task: Task, request: Request, scratch: Path, tell: Callable[[str], None]
    ) -> None:
        self._attempt = attempt = Attempt(task, scratch)
        self.result, self._flattener, self._sign = attempt.result, attempt.flattener, attempt.sign
        self._task = task
        self._request = request
        self._scratch = scratch
        self._tell = tell
        self._cut_models = CutModels(self._flattener)
        self._confirmer = Confirmer(self._cut_models, [])
        self._refusal = ""  # why there is no rulebook

    def run(self, solving: Budget) -> None:
        request, attempt = self._request, self._attempt
        self._tell("Solving")
        try:
            marked = self._flattener.with_costs(solving, request.wants_reasons)
        except UserError as error:
            raise blame(self._task, str(error), solving.stop) from None
        answer = attempt.solve(marked, request.flags, request.time_ms, solving.stop)
        seconds = max(_LEAST_SECONDS, solving.seconds_used()) * (1 - _SHARE_FOR_THE_REPORT)
        if request.explain_ms is not None:
            seconds = request.explain_ms / 1000
        breakdown = None
        if answer.has_solution:
            breakdown = attempt.break_down(marked, answer, request.wants_output)
        budget = Budget(solving.stop, seconds)
        self._tell("Explaining")
        if answer.status == "unsatisfiable" and request.wants_conflict:
            self._find_conflicts(budget)
        elif breakdown and request.wants_reasons:
            attempt.trace(breakdown, budget)
            if self.result.status == "optimal":
                found = capacities_of(self._task, self._flattener.outline, breakdown)
                share = budget.share(_SHARE_FOR_CAPACITIES)
                self.result.capacities += try_raising(
                    attempt, found, request.flags, request.time_ms, share
                )
            self._explain_cost(marked, answer, breakdown, budget)
            self.result.trails = trails_beside(self.result.reasons, self.result.trails)
        self.result.notes += self._confirmer.notes()
        if request.wants_reasons and not solving.stop.is_set():
            self.result.notes += scores.advice(self.result)

    def _rulebook(self, budget: Budget, without_deepest: bool = False) -> Rulebook | None:
        """Build the rulebook, or return None if MiniZinc rejects or refutes the marked model."""
        try:
            marked = self._flattener.with_rules(budget, without_deepest)
        except UserError as error:
            self._refusal = f"MiniZinc cannot flatten the rules one by one: {error}"
            return None
        if marked.is_inconsistent:
            self._refusal = conflict.refutation(marked)
            return None
        book = Rulebook(marked, budget)
        self._confirmer = Confirmer(self._cut_models, book.rules)
        return book

    def _find_nearest(self, limits: list[nearest.Limit], budget: Budget) -> None:
        flags, time_ms = self._request.flags, self._request.time_ms
        self.result.nearest = nearest.find_nearest(limits, flags, time_ms, self._scratch, budget)

    def _find_conflicts(self, budget: Budget) -> None:
        result, limits = self.result, nearest.limits_of(self._task, self._flattener.outline)
        # A limit on the objective is tried first, as reading the rules may take all the time.
        first = [limit for limit in limits if limit.is_on_objective][:1]
        self._find_nearest(first, budget.share(_SHARE_FOR_THE_NEAREST))
        others = [] if result.nearest else [limit for limit in limits if limit not in first]
        book = self._rulebook(budget)
        search = ConflictSearch(result, self._flattener, self._cut_models, self._confirmer)
        search.run(book, budget.share(1 - _SHARE_FOR_THE_NEAREST * bool(others)))
        if others := nearest.worth_trying(others, result.conflicts):
            self._find_nearest(others, budget)
        if result.nearest and OTHERS_UNKNOWN in result.notes:
            result.notes.remove(OTHERS_UNKNOWN)
        if self._request.suggest and search.book is not None and search.found:
            budget = budget.again()
            result.suggestions = []
            if len(search.found) == 1:  # or no one rule is in them all
                rules = search.all_rules(search.book)
                self._suggest(search.book, rules, search.found[0], {}, budget.share(0.6))
            if not result.suggestions:
                result.removal = search.removal(search.book, budget)

    def _explain_cost(
        self, marked: Marked, answer: Answer, breakdown: Breakdown, budget: Budget
    ) -> None:
        request = self._request
        if not scores.may_have_reasons(self.result, self._task.goals, breakdown):
            return
        if len(marked.model.constraints) > _HUGE and not request.suggest:
            # Reading all the rules may take all the time, so first see what the others explain.
            with contextlib.suppress(OutOfTime):
                if book := self._rulebook(share := budget.share(1 / 3), without_deepest=True):
                    self._find_reasons(book, breakdown, share, is_whole=False)
            if self.result.unexplained == 0 or budget.is_spent():
                return
        book = self._rulebook(budget)
        if book is None:
            self.result.notes.append(self._refusal)
            return
        is_quick = budget.seconds_used() < _QUICK * budget.seconds_left()
        is_quick &= len(marked.model.constraints) < _HUGE // 4
        wants_levers = is_quick and len(book.rules) > MANY_RULES
        suspects = self._find_reasons(
            book, breakdown, budget.share(1 - _SHARE_FOR_LEVERS * wants_levers)
        )
        if wants_levers:
            self._find_levers(book, suspects, budget)
        if request.suggest:
            arrays = marked.names.declarations
            best = {a.name: [int(answer.value(x)) for x in a.entries] for a in arrays}
            rules = [*conflict.definitions(book, self._flattener.outline), *book.rules]
            self._suggest(book, rules, suspects, best, budget.again())

    def _find_levers(self, book: Rulebook, suspects: list[SourceRule], budget: Budget) -> None:
        """Only where the reasons are too long to act on, or leave much unexplained."""
        result, sign = self.result, self._sign
        value, bound = scores.first_goal(result, self._task.goals)
        is_long = any(len(r.rules) > MANY_RULES and not r.bottlenecks for r in result.reasons)
        if value is not None and bound is not None and (is_long or result.unexplained):
            candidates = book.rules if result.unexplained else suspects
            # A trail shows the rules that add up the cost, and without those it is of course less.
            trails = trails_beside(result.reasons, result.trails)
            adding = {step.place for trail in trails for step in trail.steps if not step.blocks}
            candidates = [rule for rule in candidates if rule.excerpt.place not in adding]
            goal = (sign, sign * value, sign * bound)
            result.levers = find_levers(book, self._cut_models, candidates, goal, budget)

    def _find_reasons(
        self, book: Rulebook, breakdown: Breakdown, budget: Budget, is_whole: bool = True
    ) -> list[SourceRule]:
        """Put the confirmed reasons in the result, and return the rules that they name."""
        result, sign, goals = self.result, self._sign, self._task.goals
        value, bound = scores.first_goal(result, goals)
        assert value is not None
        constant = sign * (value - breakdown.total_of(0))
        known = None if bound is None else sign * bound - constant
        prover = Prover(book, breakdown.groups_of(0), sign)
        # The solver's bound holds only under all the rules.
        proofs = prover.proofs(known if is_whole else None, budget.share(SHARE_FOR_FINDING))
        proofs = self._confirmer.reasons(proofs, budget)
        reasons = reasons_with_causes(
            proofs, sign, book, self._flattener, budget.again().share(0.1)
        )
        for number, proof in enumerate(proofs):
            groups = {stake.group for stake in proof.stakes}
            count = sum(stake.group in groups for stake in prover.stakes)
            reasons[number] = replace(reasons[number], other_terms=count - len(proof.stakes))
        # That a cost is not negative needs no saying, even if its declaration would allow it.
        result.reasons = [reason for reason in reasons if reason.bound or sign < 0]
        result.reasons.sort(key=lambda reason: -reason.bound * (sign > 0))
        if not prover.has_guessed_floors:
            named = floor_of(stake for proof in proofs for stake in proof.stakes)
            result.inherent = as_number(sign * (floor_of(prover.stakes) - named))
            in_reasons = {stake for proof in proofs for stake in proof.stakes}
            others = (s.excerpt for s in prover.stakes if s.floor and s not in in_reasons)
            result.inherent_domains = conflict.declarations_of(others, self._flattener.outline)
        explained = floor_of(prover.stakes) + forced_by(proofs)
        if not prover.has_guessed_floors and (known is None or explained > known):
            known = explained
            scores.raise_first_bound(result, goals, as_number(sign * (known + constant)))
        if known is not None:
            result.unexplained = as_number(max(Fraction(), known - explained).limit_denominator())
        if prover.was_cut_short and is_whole:
            result.notes.append(f"With more time the reasons may be sharper: {MORE_TIME}.")
        return [rule for proof in proofs for rule in proof.rules]

    def _suggest(
        self,
        book: Rulebook,
        rules: list[SourceRule],
        suspects: list[SourceRule],
        best: dict[str, list[int]],
        budget: Budget,
    ) -> None:
        self._tell("Trying relaxations")
        result, sign = self.result, self._sign
        value, _ = scores.first_goal(result, self._task.goals)
        now = None if value is None else sign * value
        loss = Loss([(Fraction(sign), book.marked.model.objective)], now)
        adviser = Adviser(
            book,
            rules,
            None if result.goal == "satisfy" else loss,
            best,
            is_proved=result.status != "solution",
        )
        advice = adviser.advise(suspects, budget.share(SHARE_FOR_FINDING))
        result.suggestions = [
            Suggestion(
                rule.excerpt,
                None if least is None else as_number(sign * least),
                None if least is None or now is None else as_number(now - least),
            )
            for rule, least in advice
            if not self._confirmer.refutes_relaxation(rule, sign, least, budget.share(1 / 3))
        ]
