"""The steps of `explain`: solve, find a conflict or reasons, confirm them, and suggest changes."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.planning.compiling import blame
from fzn_backend.workbench.planning.explain import conflict, scores
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.confirming import Confirmer
from fzn_backend.workbench.planning.explain.costs import Breakdown, wanted_by_breakdown
from fzn_backend.workbench.planning.explain.cut_models import CutModels
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.explain.findings import Suggestion
from fzn_backend.workbench.planning.explain.flatten import Flattener, Marked
from fzn_backend.workbench.planning.explain.parts import Loss, solve_rules
from fzn_backend.workbench.planning.explain.proofs import floor_of, forced_by
from fzn_backend.workbench.planning.explain.reasons import Prover
from fzn_backend.workbench.planning.explain.report.phrases import listed
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.solves import Answer, find_best, model_output
from fzn_backend.workbench.planning.explain.suggestions import Adviser
from fzn_backend.workbench.planning.explain.terms import as_number
from fzn_backend.workbench.planning.task import Task

_LEAST_SECONDS = 5.0
_SHARE_FOR_THE_REPORT = 0.1
_SHARE_FOR_FINDING = 0.75  # the rest is for confirming what was found
_MORE_TIME = "--explain-limit allows more"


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
    scratch = tempfile.TemporaryDirectory(prefix="fzn-backend-")
    with scratch as folder, stop_on_signal(is_guest) as stop:
        inquiry = _Inquiry(task, request, Path(folder), tell)
        notes = inquiry.result.notes
        try:
            inquiry.run(Budget(stop))
        except OutOfTime:
            if not stop.is_set():
                notes.append(f"The time ran out before the rules were read: {_MORE_TIME}.")
        if stop.is_set():
            inquiry.result.was_interrupted = True
            notes.append("Interrupted: this is what was known by then.")
        return inquiry.result


class _Inquiry:
    def __init__(
        self, task: Task, request: Request, scratch: Path, tell: Callable[[str], None]
    ) -> None:
        self.result = Explanation(Path(task.problem.arguments[0]).name)
        self._task = task
        self._request = request
        self._scratch = scratch
        self._tell = tell
        self._flattener = Flattener(task, scratch)
        self._cut_models = CutModels(self._flattener)
        self._confirmer = Confirmer(self._cut_models, [])
        self._refusal = ""  # why there is no rulebook
        # Reasons and suggestions are about the first goal. Times this sign, it is minimised.
        self._sign = next((goal.sign for goal in task.goals.levels), 1)

    def run(self, solving: Budget) -> None:
        request = self._request
        self._tell("Solving")
        try:
            marked = self._flattener.with_costs(solving)
        except UserError as error:
            raise blame(self._task, str(error), solving.stop) from None
        answer = self._solve(marked, solving)
        seconds = max(_LEAST_SECONDS, solving.seconds_used()) * (1 - _SHARE_FOR_THE_REPORT)
        if request.explain_ms is not None:
            seconds = request.explain_ms / 1000
        budget = Budget(solving.stop, seconds)
        self._tell("Explaining")
        if answer.status == "unsatisfiable" and request.wants_conflict:
            self._find_conflict(self._rulebook(budget), budget)
        elif answer.has_solution:
            breakdown = self._break_down(marked, answer)
            has_terms = request.wants_reasons and scores.may_have_reasons(
                self.result, self._task.goals, breakdown
            )
            if has_terms and (book := self._rulebook(budget)):
                suspects = self._find_reasons(book, breakdown, budget)
                arrays = marked.names.declarations
                best = {a.name: [int(answer.value(x)) for x in a.entries] for a in arrays}
                self._suggest(book, suspects, best, budget)
            elif has_terms:
                self.result.notes.append(self._refusal)
        self._tell_doubts()

    def _solve(self, marked: Marked, budget: Budget) -> Answer:
        if marked.is_inconsistent:
            answer = Answer("unsatisfiable")
        else:
            flags = [*self._request.flags, "-t", str(self._request.time_ms)]
            wanted = wanted_by_breakdown(marked)
            answer = find_best(marked.flatzinc, wanted, flags, self._scratch, budget.stop)
        if self._task.optimises:
            self.result.goal = "maximize" if self._sign < 0 else "minimize"
        scores.record_answer(self.result, self._task.goals, answer)
        return answer

    def _break_down(self, marked: Marked, answer: Answer) -> Breakdown:
        result, breakdown = self.result, Breakdown(marked, answer)
        if self._request.wants_output:
            result.output, as_data = model_output(answer, self._flattener.output_model)
            result.take_solution(self._task.decisions, as_data)
        result.arrays, result.other_misses = breakdown.arrays(), breakdown.other_misses()
        result.broken = marked.broken(answer.value)
        result.violation = sum(each.violation for each in result.broken)
        scores.record_costs(result, self._task.goals, breakdown)
        return breakdown

    def _rulebook(self, budget: Budget) -> Rulebook | None:
        """Build the rulebook, or return None if MiniZinc rejects or refutes the marked model."""
        try:
            marked = self._flattener.with_rules(budget)
        except UserError as error:
            self._refusal = f"MiniZinc cannot flatten the rules one by one: {error}"
            return None
        if marked.is_inconsistent:
            self._refusal = conflict.refutation(marked)
            return None
        book = Rulebook(marked, budget)
        self._confirmer = Confirmer(self._cut_models, book.rules)
        return book

    def _all_rules(self, book: Rulebook) -> list[SourceRule]:
        return [*conflict.definitions(book, self._flattener.outline), *book.rules]

    def _find_conflict(self, book: Rulebook | None, budget: Budget) -> None:
        if book is None:
            self._find_conflict_by_deleting(None, None, budget)
            return
        confirmer, finding = self._confirmer, budget.share(_SHARE_FOR_FINDING)
        solve = partial(solve_rules, book)
        rules, is_minimal = conflict.find_conflict(self._all_rules(book), solve, finding)
        is_stuck = not is_minimal and not finding.is_spent()  # the solver refused a check
        if confirmer.refutes_conflict(rules, budget):
            self._find_conflict_by_deleting(book, None, budget)
        elif is_stuck or (is_minimal and confirmer.refutes_minimality(rules, budget)):
            self._find_conflict_by_deleting(book, rules, budget)
        else:
            self.result.notes += [] if is_minimal else [self._why_not_minimal(finding)]
            self._report_conflict(book, rules, is_minimal, budget)

    def _find_conflict_by_deleting(
        self, book: Rulebook | None, among: list[SourceRule] | None, budget: Budget
    ) -> None:
        """The slow fallback: flatten for each check, so that no deleted rule stays in force."""
        result, outline = self.result, self._flattener.outline
        try:
            bare = self._cut_models.without_rules(budget)
        except UserError as error:
            result.notes.append(f"MiniZinc cannot flatten the model without its rules: {error}")
            return
        if bare.is_inconsistent:
            result.conflict = conflict.refuted_declaration(bare, outline)
            result.conflict_is_minimal = bool(result.conflict)
            result.notes.append(conflict.refutation(bare))
            return
        rules, is_minimal = self._confirmer.own_conflict(among, budget)
        if not rules:  # the declarations alone have no solution
            book = Rulebook(bare, budget)
            declarations = list(conflict.definitions(book, outline))
            solve = partial(solve_rules, book)
            rules, is_minimal = conflict.find_conflict(declarations, solve, budget)
        result.notes += [] if is_minimal else [self._why_not_minimal(budget)]
        self._report_conflict(book, rules, is_minimal, budget)

    def _why_not_minimal(self, budget: Budget) -> str:
        if budget.is_spent():
            return f"The time ran out, so some of these rules may not be needed: {_MORE_TIME}."
        doubt = "Some of these rules may not be needed, but"
        if error := self._cut_models.error:
            return f"{doubt} MiniZinc cannot flatten the model without them: {error}"
        return f"{doubt} the solver cannot decide the model without them."

    def _report_conflict(
        self, book: Rulebook | None, rules: list[SourceRule], is_minimal: bool, budget: Budget
    ) -> None:
        result = self.result
        result.conflict, result.conflict_is_minimal = [rule.excerpt for rule in rules], is_minimal
        outline = self._flattener.outline
        domains = [] if book is None else conflict.declared_domains(book, rules, outline)
        unnamed = conflict.unnamed_restrictions(rules, outline)
        result.domains = conflict.given(domains, self._confirmer.relied_on(rules, unnamed, budget))
        if book is not None:
            self._suggest(book, rules, {}, budget)

    def _tell_doubts(self) -> None:
        if doubts := list(dict.fromkeys(self._confirmer.doubts)):
            error = self._cut_models.error
            cause = f"MiniZinc cannot flatten it: {error}" if error else f"{_MORE_TIME} time."
            self.result.notes.append(
                f"Not confirmed on the model with only the named rules: {listed(doubts)}; {cause}"
            )

    def _find_reasons(
        self, book: Rulebook, breakdown: Breakdown, budget: Budget
    ) -> list[SourceRule]:
        """Put the confirmed reasons in the result, and return the rules that they name."""
        result, sign, goals = self.result, self._sign, self._task.goals
        value, bound = scores.first_goal(result, goals)
        assert value is not None
        constant = sign * (value - breakdown.total_of(0))
        known = None if bound is None else sign * bound - constant
        prover = Prover(book, breakdown.groups_of(0), sign)
        proofs = self._confirmer.reasons(
            prover.proofs(known, budget.share(_SHARE_FOR_FINDING)), budget
        )
        reasons = (proof.as_reason(sign) for proof in proofs)
        # That a cost is not negative needs no saying, even if its declaration would allow it.
        result.reasons = [reason for reason in reasons if reason.bound or sign < 0]
        explained = floor_of(prover.stakes) + forced_by(proofs)
        if not prover.has_guessed_floors and (known is None or explained > known):
            known = explained
            scores.raise_first_bound(result, goals, as_number(sign * (known + constant)))
        if known is not None:
            result.unexplained = as_number(max(Fraction(), known - explained).limit_denominator())
        if prover.was_cut_short:
            result.notes.append(f"With more time the reasons may be sharper: {_MORE_TIME}.")
        return [rule for proof in proofs for rule in proof.rules]

    def _suggest(
        self,
        book: Rulebook,
        suspects: list[SourceRule],
        best: dict[str, list[int]],
        earlier: Budget,
    ) -> None:
        if not self._request.suggest:
            return
        self._tell("Trying relaxations")
        result, sign = self.result, self._sign
        value, _ = scores.first_goal(result, self._task.goals)
        now = None if value is None else sign * value
        loss = Loss([(Fraction(sign), book.marked.model.objective)], now)
        adviser = Adviser(
            book,
            self._all_rules(book),
            None if result.goal == "satisfy" else loss,
            best,
            is_proved=result.status != "solution",
        )
        budget = earlier.again()
        advice = adviser.advise(suspects, budget.share(_SHARE_FOR_FINDING))
        result.suggestions = [
            Suggestion(
                rule.excerpt,
                None if least is None else as_number(sign * least),
                None if least is None or now is None else as_number(now - least),
            )
            for rule, least in advice
            if not self._confirmer.refutes_relaxation(rule, sign, least, budget.share(1 / 3))
        ]
