"""`explain` under the terms of a run. What is required is priced against the run without it."""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.compiling import check_types
from fzn_backend.workbench.planning.explain import inquiry
from fzn_backend.workbench.planning.explain.explanation import Explanation
from fzn_backend.workbench.planning.replanning.planned import changed_cells
from fzn_backend.workbench.planning.replanning.price import LevelPrice, Price, TermDifference
from fzn_backend.workbench.planning.replanning.saving import Saver, save_in_full
from fzn_backend.workbench.planning.replanning.terms import CHANGES, REQUIRED
from fzn_backend.workbench.planning.solve.running import SECONDS_TO_EVALUATE
from fzn_backend.workbench.planning.task import Task

_Tell = Callable[[str], None]


def explain(
    task: Task,
    request: inquiry.Request,
    save: Path | None = None,
    tell: _Tell = lambda step: None,
    is_guest: bool = True,
) -> Explanation:
    saver = Saver(task, save) if save else None
    found = (_priced if task.terms.required else _explained)(task, request, tell, is_guest)
    found.changes = found.changes_from(task.terms.start)
    if task.fixed_by_data():
        found.notes.append(task.advice_on_data())
    if task.fixed_by_data() and found.has_plan:
        _claim_no_bound(found)
    found.saves_by(partial(save_in_full, task))
    if saver and found.has_plan:
        saver.finish(found.plan)
    elif saver:
        found.notes.append(f"{save} is not written, as there is no solution.")
    return found


def _explained(task: Task, request: inquiry.Request, tell: _Tell, is_guest: bool) -> Explanation:
    if task.fixed_by_data():  # that a fixed plan cannot cost less needs no reason
        request = dataclasses.replace(request, wants_reasons=False)
    found = inquiry.explain(task, request, tell, is_guest)
    if found.status != "unknown" or not task.terms.has_whole_start or found.was_interrupted:
        return found
    # The time ran out before the solver had read the plan, which may well be a solution.
    only_start = task.under(task.terms.keeping_all())
    brief = inquiry.Request(SECONDS_TO_EVALUATE * 1000, ["-f"], wants_reasons=False)
    start = inquiry.explain(only_start, dataclasses.replace(brief, wants_conflict=False))
    _claim_no_bound(start)
    return start if start.has_plan else found


def _claim_no_bound(found: Explanation) -> None:
    found.status, found.bound = "solution", None
    found.levels = [dataclasses.replace(level, bound=None) for level in found.levels]


def _priced(task: Task, request: inquiry.Request, tell: _Tell, is_guest: bool) -> Explanation:
    terms = task.terms
    check_types(task)  # or a slip in a requirement would show only after the first run
    without = _explained(
        task.under(dataclasses.replace(terms, required=())),
        dataclasses.replace(request, wants_reasons=False, wants_conflict=False, suggest=False),
        lambda step: tell(f"{step} without what is required"),
        is_guest,
    )
    if without.was_interrupted:
        without.notes.append("This is the run without what is required.")
        return without
    near = task
    if without.has_plan and terms.decisions and not terms.start:
        # From there the search changes little, so what differs is mostly due to the requirement.
        near = task.under(dataclasses.replace(terms, start=without.plan))
    found = _explained(near, request, tell, is_guest)
    found.reasons.sort(key=lambda reason: all(rule.name != REQUIRED for rule in reason.rules))
    found.requirement = price = Price(list(terms.required), without.status, found.status)
    if found.has_plan and without.has_plan:
        price.objective_without = without.objective
        price.cost = _worse_by(task, task.goals.objective, without.objective, found.objective)
        price.levels = list(_level_prices(task, without, found))
        price.differences = _differences(without, found)
        price.changes = changed_cells(without.plan, found.plan) if terms.decisions else []
    return found


def _worse_by(
    task: Task, level: int | None, without: Number | None, within: Number | None
) -> Number | None:
    if level is None or without is None or within is None:
        return None
    return round(task.goals.levels[level].sign * (within - without), 9)


def _level_prices(task: Task, without: Explanation, found: Explanation) -> Iterator[LevelPrice]:
    before, after = ({x.name: x.objective for x in each.levels} for each in (without, found))
    for number, goal in enumerate(task.goals.levels):
        old, new = before.get(goal.name), after.get(goal.name)
        if number == task.goals.objective:
            old, new = without.objective, found.objective
        if old is not None and new is not None:
            yield LevelPrice(goal.name, old, new, _worse_by(task, number, old, new) or 0)


def _differences(without: Explanation, found: Explanation) -> list[TermDifference]:
    """The terms that differ between the two solutions, the largest rise first."""

    def paid(each: Explanation) -> dict[tuple[str, str, str], Number]:
        amounts: dict[tuple[str, str, str], Number] = {}
        costs = [cost for level in each.levels for cost in level.costs]
        for cost in costs + [cost for cost in each.costs if cost not in costs]:
            for term in cost.terms:
                # The changed cells are listed by themselves.
                key = (cost.name, term.place, CHANGES if cost.name == CHANGES else term.text)
                amounts[key] = amounts.get(key, 0) + term.cost
        return amounts

    before, after = paid(without), paid(found)
    rows = (TermDifference(*key, before.get(key, 0), after.get(key, 0)) for key in before | after)
    differing = [row for row in rows if row.without != row.required]
    return sorted(differing, key=lambda row: row.without - row.required)
