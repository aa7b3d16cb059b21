"""For a model with no solution: how near a solution gets to one limit, if all other rules hold.

The limit is deleted, and what it limits becomes the objective. So the answer is a solution, which
is quicker to find than a conflict is to shrink, and its cost can be explained like any other.
"""

import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Item, Outline
from fzn_backend.workbench.driver.source.tokens import Expression, partition, spelled, walk
from fzn_backend.workbench.planning.explain.attempt import Attempt
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.causes import FEW_RULES
from fzn_backend.workbench.planning.explain.findings import Conflict, Nearest
from fzn_backend.workbench.planning.marking.sites import OURS, Excerpt
from fzn_backend.workbench.planning.task import Task

_GOALS = {"<=": "minimize", "<": "minimize", ">=": "maximize", ">": "maximize"}
_MOST_TRIED = 3
_SHARE_FOR_SOLVING = 0.7


@dataclass(frozen=True)
class Limit:
    """A whole constraint that keeps a quantity above or below a number."""

    problem: Problem
    outline: Outline
    item: Item
    excerpt: Excerpt
    quantity: Expression
    number: Expression
    goal: str
    is_on_objective: bool

    def problem_without(self) -> Problem:
        """The goal takes the place of the limit, so that its terms are told at that line."""
        outline, head = self.outline, "solve"
        edits = edits_for(outline.texts)
        if solve := outline.solve:
            head = spelled(partition(solve.expression, "satisfy", "minimize", "maximize")[0])
            # The old objective stays defined, as `price[x]` keeps x in range.
            old = spelled(outline.objective.expression) if outline.objective else "0"
            edits[solve.file].replace(solve.expression, f"any: {OURS}old_objective = {old}")
        whole = [*self.item.keyword, *self.item.expression]
        edits[self.item.file].replace(whole, f"{head} {self.goal} {spelled(self.quantity)}")
        return self.problem.edited(edits)


def limits_of(task: Task, outline: Outline) -> list[Limit]:
    """The likeliest to be the odd one out come first: those on the objective, then the latest."""
    found = [] if task.is_rewritten or task.goals.is_hierarchy else list(_limits(task, outline))
    found.reverse()
    return sorted(found, key=lambda limit: not limit.is_on_objective)


def _limits(task: Task, outline: Outline) -> Iterator[Limit]:
    objective = outline.objective.expression if outline.objective else ()
    variables = {node.text for node in walk(objective)} & outline.variable_words
    for item in outline.constraints:
        expression, name = shapes.unwrapped(item.expression)
        sides = shapes.operands(expression)
        if len(sides) == 2 and (goal := _GOALS.get(sides[1][0])):
            free = [side for _, side in sides if not outline.is_fixed(side, {})]
            if len(free) == 1:
                if free[0] is sides[1][1]:
                    goal = "maximize" if goal == "minimize" else "minimize"
                text, place = spelled(expression), task.sites.place(item.file, expression)
                own = spelled(name or item.name).strip('"')
                excerpt = Excerpt(own or text, place, text, text, {}, {})
                number = next(side for _, side in sides if side is not free[0])
                is_on_objective = any(node.text in variables for node in walk(free[0]))
                yield Limit(
                    task.problem,
                    outline,
                    item,
                    excerpt,
                    shapes.unwrapped(free[0])[0],
                    number,
                    goal,
                    is_on_objective,
                )


def worth_trying(limits: Sequence[Limit], conflicts: Sequence[Conflict]) -> list[Limit]:
    """Those that are in every conflict, unless the conflict says enough by itself."""
    places = [{rule.place for rule in conflict.rules} for conflict in conflicts]
    found = [each for each in limits if all(each.excerpt.place in own for own in places)]
    is_short = any(len(each.rules) <= FEW_RULES for each in conflicts)
    return [] if is_short else found[:_MOST_TRIED]


def find_nearest(
    limits: Sequence[Limit], flags: Sequence[str], time_ms: int, scratch: Path, budget: Budget
) -> Nearest | None:
    """For the first of the limits whose deletion is enough. `flags` are the solver's."""
    for limit in limits:
        share = budget.share(1 if limit is limits[-1] else 1 / 2)
        # Without its limit, the quantity may be unbounded.
        with contextlib.suppress(UserError, OutOfTime):
            share.check()
            attempt = Attempt(Task(limit.problem_without()), Path(tempfile.mkdtemp(dir=scratch)))
            marked = attempt.flattener.with_costs(share, wants_data=True)
            left_ms = min(time_ms, 1000 * _SHARE_FOR_SOLVING * share.seconds_left())
            answer, it = (
                attempt.solve(marked, flags, max(1, int(left_ms)), share.stop),
                attempt.result,
            )
            if it.objective is not None:
                breakdown = attempt.break_down(marked, answer, wants_output=False)
                attempt.trace(breakdown, share.again())
                number = breakdown.reader.number(limit.number)
                asked = (limit.excerpt, spelled(limit.quantity), limit.goal, number)
                return Nearest(*asked, it.objective, it.bound, it.costs, it.constant, it.trails)
    return None
