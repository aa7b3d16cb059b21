"""The steps of `check`. Most plans take one run, and each further step is for a rarer kind."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.messages import messages_in
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.planning.check import domains
from fzn_backend.workbench.planning.check.findings import LevelCosts
from fzn_backend.workbench.planning.check.verdict import Verdict
from fzn_backend.workbench.planning.compiling import check_types, flatten
from fzn_backend.workbench.planning.explain import inquiry
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.outcome import Broken
from fzn_backend.workbench.planning.plans.decisions import Decisions, given_as_data
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.replanning.planned import changed_cells
from fzn_backend.workbench.planning.replanning.terms import GivenPlan, given_plan
from fzn_backend.workbench.planning.softening.trial import TRIED_SECTION, CheckTrial
from fzn_backend.workbench.planning.solve import running
from fzn_backend.workbench.planning.task import Changes, Task

DEFAULT_MS = running.SECONDS_TO_EVALUATE * 1000
_STALL_MS = 1000  # for the costs of open cells
_DECLARATIONS = "The declarations cannot hold with these values, so nothing else can be worked out"


def check(problem: Problem, changes: Changes, plan: Plan, time_ms: int = DEFAULT_MS) -> Verdict:
    """Judge a plan. `time_ms` limits each search for the values that the plan does not give."""
    verdict = Verdict(Path(problem.arguments[0]).name, plan, open_cells=plan.open_count)
    verdict.broken = list(domains.outside_domains(problem, plan))
    if changes.terms.start is not None:
        verdict.changes = changed_cells(changes.terms.start, plan)
    checker = _Checker(problem, changes, time_ms)
    if found := checker.run(plan):
        checker.record(found, verdict)
    else:
        verdict.broken.append(Broken("declarations", verdict.model, _DECLARATIONS, "", {}, {}, 1))
    verdict.violation = sum(each.violation for each in verdict.broken)
    return verdict


def plan_to_check(problem: Problem, changes: Changes, given: "GivenPlan | None") -> Plan:
    """Read the given plan. None need be given if the data fixes every decision."""
    fixed = given_as_data(problem)
    if given is None and not fixed:
        raise UserError("give the plan to check with --plan")
    if given is not None and fixed:
        raise UserError(f"the data already fixes {', '.join(fixed)}: give either that or a plan")
    decisions = changes.terms.decisions or Decisions(problem)
    return Plan(decisions, {}) if given is None else given_plan(given, decisions, problem.encoding)


class _Checker:
    def __init__(self, problem: Problem, changes: Changes, time_ms: int) -> None:
        self._problem = problem
        self._time_ms = time_ms
        self._own = Task(problem, changes)  # this refuses what is wrong in the options
        self._adds_all = not any(option.is_all for option in self._own.options)
        soften = ["all"] * self._adds_all + list(changes.soften)
        terms = changes.terms
        if terms.change_cost is None:
            terms = dataclasses.replace(terms, start=None)
        self._changes = Changes(soften, dataclasses.replace(terms, decisions=None))
        self._open_cells = 0

    def run(self, plan: Plan) -> Explanation | None:
        """Evaluate the model on the plan. Returns None if not even the declarations can hold."""
        error = None
        for problem, trial in self._attempts(plan):
            try:
                found = self._evaluate(problem, trial)
                if found.status == "unsatisfiable" and trial.tries != "nothing":
                    found = self._evaluate(problem, self._posting_what_holds(problem, trial))
            except UserError as failure:
                if error is None:  # the model's own errors come first
                    check_types(self._own)
                    flatten(self._problem)
                error = failure
                continue
            if found.status == "unknown":
                raise UserError("the time ran out before the plan could be checked: -t allows more")
            if found.status != "unsatisfiable":
                return found
            error = None
        if error is not None:
            raise UserError(f"the plan cannot be checked: {error}")
        return None

    def _attempts(self, plan: Plan) -> Iterator[tuple[Problem, CheckTrial]]:
        """Ways to evaluate the plan. Each lets more of the model give way than the one before."""
        decided = frozenset([*plan.decisions, *self._own.fixed_by_data()])
        numbers = domains.without_odd_cells(plan, ("float", "enum"))
        yield self._given(domains.widened(self._problem, plan), numbers), CheckTrial(decided)
        lifted = domains.lifted(self._problem, decided)
        wide = self._given(domains.widened(lifted, plan), numbers)
        yield wide, CheckTrial(decided, "calls")
        yield wide, CheckTrial(decided, "definitions")
        if (allowed := domains.without_odd_cells(numbers, ("int",))) != numbers:
            yield self._given(lifted, allowed), CheckTrial(decided, "definitions")

    def _given(self, problem: Problem, plan: Plan) -> Problem:
        self._open_cells = plan.open_count
        filled = (shape for name, shape in plan.decisions.items() if plan.values[name])
        text = "".join(shape.assignment(plan.values[shape.name]) for shape in filled)
        return problem.with_file("the plan.dzn", text)

    def _task(self, problem: Problem, trial: CheckTrial) -> Task:
        return Task(problem, dataclasses.replace(self._changes, trial=trial))

    def _evaluate(self, problem: Problem, trial: CheckTrial) -> Explanation:
        task = self._task(problem, trial)
        found = self._search(task, ["-f", "--stall", str(_STALL_MS)])
        # To say that a rule must be broken, or what a whole plan costs, takes a proof.
        if found.status == "solution" and (not self._open_cells or _may_break_less(found)):
            found = self._search(task, ["-f"])
        return found

    def _search(self, task: Task, flags: list[str]) -> Explanation:
        request = inquiry.Request(self._time_ms, flags, wants_reasons=False, wants_conflict=False)
        found = inquiry.explain(task, dataclasses.replace(request, wants_output=False))
        if found.was_interrupted:
            raise KeyboardInterrupt
        return found

    def _posting_what_holds(self, problem: Problem, trial: CheckTrial) -> CheckTrial:
        """Post as many of the tried rules as can hold, by halving each group that cannot."""
        posted: frozenset[str] = frozenset()
        if not self._has_solution(problem, dataclasses.replace(trial, posted=posted)):
            return dataclasses.replace(trial, posted=posted)
        groups = [self._tried_rules(problem, trial)]
        while groups:
            tags = groups.pop()
            if self._has_solution(problem, dataclasses.replace(trial, posted=posted | set(tags))):
                posted |= set(tags)
            elif len(tags) > 1:
                groups += [tags[len(tags) // 2 :], tags[: len(tags) // 2]]
        return dataclasses.replace(trial, posted=posted)

    def _tried_rules(self, problem: Problem, trial: CheckTrial) -> list[str]:
        task = self._task(problem, dataclasses.replace(trial, lists_tags=True))
        messages = messages_in(flatten(task.problem))
        tags = (each["message"] for each in messages if each.get("section") == TRIED_SECTION)
        return list(dict.fromkeys(tags))

    def _has_solution(self, problem: Problem, trial: CheckTrial) -> bool:
        request = running.SolveRequest(self._time_ms, ["-f", "--stall", "1"])
        return running.search(self._task(problem, trial), request).status != "unsatisfiable"

    def record(self, found: Explanation, verdict: Verdict) -> None:
        verdict.broken += found.broken
        goals = self._own.goals
        if goals.objective is not None:
            verdict.objective, verdict.costs = found.objective, found.costs
            verdict.constant = found.constant
        by_name = {level.name: level for level in found.levels}
        for number, goal in enumerate(goals.levels):
            level = by_name.get(goal.name)
            if number == goals.objective and found.objective is not None:
                own = LevelCosts(goal.name, found.objective, found.costs, found.constant)
                verdict.levels.append(own)
            elif level is not None and level.objective is not None:
                own = LevelCosts(goal.name, level.objective, level.costs, level.constant)
                verdict.levels.append(own)
        if goals.is_computed:
            verdict.notes.append("For their costs, list the goals of goal_hierarchy one by one.")
        if count := self._open_cells:
            cells = f"{count} cells are" if count > 1 else "1 cell is"
            verdict.notes.append(
                f"{cells} open. The rules and costs are those of the best way that was found "
                "to fill in the plan."
            )
        if _may_break_less(found):
            verdict.notes.append(
                "It is not proved that these rules must be broken: -t allows more."
            )
        elif found.status == "solution" and not self._open_cells and goals.levels:
            verdict.notes.append("The costs are not proved to be at their least: -t allows more.")


def _may_break_less(found: Explanation) -> bool:
    first = found.levels[0] if found.levels else None
    is_proved = found.status == "optimal" or (first is not None and first.bound == first.objective)
    return bool(found.broken) and not is_proved
