"""The figures of the best solution: its levels, their costs, and the rules that it breaks."""

from dataclasses import replace
from fractions import Fraction

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.costs import Breakdown
from fzn_backend.workbench.planning.explain.findings import CostedLevel, Findings
from fzn_backend.workbench.planning.explain.report.phrases import has_a_wide_gap
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.explain.terms import as_number
from fzn_backend.workbench.planning.goals import Goals
from fzn_backend.workbench.planning.outcome import objective_of, read_levels


def record_answer(result: Findings, goals: Goals, answer: Answer) -> None:
    objective, bound = (
        None if each is None else as_number(each) for each in (answer.objective, answer.bound)
    )
    levels = read_levels(goals, answer.statistics, objective, bound, answer.status == "optimal")
    result.status = answer.status
    result.levels = [CostedLevel(**vars(level), costs=[], constant=0) for level in levels]
    result.objective, result.bound = objective_of(goals, levels, objective, bound)


def record_costs(result: Findings, goals: Goals, breakdown: Breakdown) -> None:
    def constant(level: int, value: Number | None) -> Number:
        rest = Fraction(str(value)) - breakdown.total_of(level) if value is not None else Fraction()
        return as_number(rest.limit_denominator())

    if goals.objective is not None:
        result.costs = breakdown.costs_of(goals.objective)
        result.constant = constant(goals.objective, result.objective)
    for number, (goal, level) in enumerate(zip(goals.levels, result.levels)):
        if goal.name == level.name:
            costs, rest = breakdown.costs_of(number), constant(number, level.objective)
            result.levels[number] = replace(level, costs=costs, constant=rest)


def first_goal(result: Findings, goals: Goals) -> tuple[Fraction | None, Fraction | None]:
    """The value and the bound of the goal that outranks the others, which reasons are about."""
    first = result if goals.objective == 0 or not result.levels else result.levels[0]
    value, bound = (
        None if each is None else Fraction(str(each)) for each in (first.objective, first.bound)
    )
    return value, bound


def may_have_reasons(result: Findings, goals: Goals, breakdown: Breakdown) -> bool:
    """Whether the first goal has terms to explain. A note says what is left out."""
    if goals.is_computed and not goals.ranks:
        result.notes.append("For costs and reasons, list the goals of goal_hierarchy one by one.")
        return False
    is_free = goals.ranks > 0 and first_goal(result, goals)[0] == 0
    if len(goals.levels) > 1:
        advice = " Its rules all hold, so for the next level do not soften them." * is_free
        result.notes.append(f"Reasons are about the first level: {goals.levels[0].name}.{advice}")
    return not is_free and bool(breakdown.groups_of(0))


def raise_first_bound(result: Findings, goals: Goals, bound: Number) -> None:
    """The reasons may prove more than the search did."""
    if goals.objective == 0:
        result.bound = bound
    if result.levels and result.levels[0].name == goals.levels[0].name:
        result.levels[0] = replace(result.levels[0], bound=bound)
    if not goals.is_hierarchy and Fraction(str(bound)) == first_goal(result, goals)[0]:
        result.status = "optimal"
        result.levels = [replace(level, bound=level.objective) for level in result.levels]


def advice(result: Findings) -> list[str]:
    """What to try if the search ended with too little to explain."""
    if result.status == "unknown":
        return ["-t allows more time, and --soften lets rules give way."]
    is_open = result.status == "solution" and result.goal != "satisfy"
    is_open &= result.bound is None or result.bound != result.objective
    if (
        is_open
        and not has_a_wide_gap(result)
        and not any(reason.rules for reason in result.reasons)
    ):
        return ["No rule is known to force this result, so a longer search (-t) may improve it."]
    return []
